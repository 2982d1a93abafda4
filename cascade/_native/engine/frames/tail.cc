#include "engine/frames/tail.h"

#include <algorithm>

#include "engine/paths/beam.h"

namespace cascade {
namespace {

constexpr int32_t kMostKept = 1 << 17;  // of states, and of remembered moves

}  // namespace

Tail::Tail(const Cascade& components, int first, Interrupt& interrupt)
    : components_(components),
      first_(first),
      composition_(components, Composition::Chains::kArcByArc, interrupt),
      numbers_(components),
      tuples_(components) {}

void Tail::Start(float width) {
  if (width == width_ && size_ < kMostKept) return;
  width_ = width;
  numbers_.Clear();
  tuples_.Clear();
  size_ = 0;
  NumberOf(composition_.start());
  known_.Clear();
  bounds_.resize(1);
  nexts_.clear();
}

void Tail::Trim() {
  if (known_.size() + nexts_.size() < 2 * kMostKept) return;
  known_.Clear();
  bounds_.resize(1);
  nexts_.clear();
}

int32_t Tail::NumberOf(Tuple tuple) {
  const auto [state, is_new] = numbers_.Insert(tuple);
  if (is_new) tuples_.Append(tuple);
  size_ += is_new;
  return state;
}

void Tail::Remember(int32_t state, Word word) {
  if (word.label == kEpsilon) {
    nexts_.push_back({0, state});
  } else {
    Explore(state, word);
    for (const Reached& each : read_) {
      if (each.next.cost <= limit) nexts_.push_back(each.next);
    }
  }
  bounds_.push_back(nexts_.size());
}

// As in Bellman and Ford's algorithm, a state that gains is queued again.
void Tail::Close(int32_t state) {
  steps_.clear();
  closure_.assign(1, {{0, state}, -1, 0, 0, 0});
  if (!composition_.HasEpsilonMoves(tuples_[state])) return;
  growing_ = &closure_;
  places_.Clear();
  places_.Insert(state);
  limit = width_;
  queue_.assign(1, 0);
  for (size_t k = 0; k < queue_.size(); ++k) {
    const Next next = closure_[source_ = queue_[k]].next;
    composition_.MoveOnEpsilon(tuples_[next.state], next.cost, *this);
  }
}

void Tail::Explore(int32_t state, Word word) {
  Close(state);
  read_.clear();
  growing_ = &read_;
  places_.Clear();
  limit = kInfinity;
  const Label label = components_[0].InputLabel(word);
  for (source_ = 0; label != kNoLabel && source_ < int32_t(closure_.size()); ++source_) {
    const Next next = closure_[source_].next;
    composition_.MoveOn(word, label, tuples_[next.state], next.cost, *this);
  }
}

void Tail::Accept(const Move& move) {
  const int32_t state = NumberOf(move.target), moves = closure_[source_].moves + 1;
  const auto [place, is_new] = places_.Insert(state);
  if (is_new) growing_->push_back({{kInfinity, state}, -1, 0, 0, 0});
  if (!(move.cost < (*growing_)[place].next.cost - kRounding)) return;
  const uint32_t first_step = steps_.size();
  steps_.insert(steps_.end(), move.steps.begin(), move.steps.end());
  (*growing_)[place] = {{move.cost, state}, source_, moves, first_step, uint32_t(steps_.size())};
  if (growing_ == &read_) {
    limit = std::min(limit, move.cost + width_);
    return;
  }
  if (place == 0 || size_t(moves) >= closure_.size()) RefuseNegativeCycle();
  queue_.push_back(place);
}

void Tail::AppendSteps(const Reached& reached, std::vector<Step>& steps) const {
  std::vector<const Reached*> way = {&reached};
  while (way.back()->previous >= 0) way.push_back(&closure_[way.back()->previous]);
  for (auto each = way.rbegin(); each != way.rend(); ++each) {
    for (uint32_t k = (*each)->first_step; k < (*each)->last_step; ++k) {
      steps.push_back({first_ + steps_[k].component, steps_[k].row});
    }
  }
}

float Tail::WayTo(int32_t target, int32_t state, Word word, std::vector<Step>& steps) {
  if (word.label == kEpsilon) return target == state ? 0 : kInfinity;
  Explore(state, word);
  const int32_t place = places_.Find(target);
  if (place == Numbering::kAbsent) return kInfinity;
  AppendSteps(read_[place], steps);
  return read_[place].next.cost;
}

float Tail::Finish(int32_t state, std::vector<Step>& steps) {
  Close(state);
  std::vector<Step> ending, best_ending;
  const Reached* best = nullptr;
  float best_cost = kInfinity;
  for (const Reached& each : closure_) {
    ending.clear();
    const float cost = each.next.cost + composition_.Finish(tuples_[each.next.state], ending);
    if (!(cost < best_cost)) continue;
    best = &each;
    best_cost = cost;
    best_ending = ending;
  }
  if (best) AppendSteps(*best, steps);
  for (const Step step : best_ending) steps.push_back({first_ + step.component, step.row});
  return best_cost;
}

}  // namespace cascade
