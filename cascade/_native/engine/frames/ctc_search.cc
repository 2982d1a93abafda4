#include "engine/frames/ctc_search.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace cascade {
namespace {

// Where any word can be spelled, no hypothesis runs into a dead end, so fewer must be kept.
constexpr float kOpenShare = 0.7;
// Thousands of pieces may be as unlikely as each other. A frame tries the likeliest, until it has
// made so many attempts for each place in the beam.
constexpr size_t kAttemptsPerPlace = 16;
constexpr size_t kFewHypotheses = 12;  // not worth an index

typedef float FourFloats __attribute__((vector_size(16)));

// The least of the values, and the next.
std::pair<float, float> TwoLowest(Span<float> values) {
  FourFloats first = FourFloats{} + kInfinity, second = first;
  size_t i = 0;
  for (; i + 4 <= values.size(); i += 4) {
    FourFloats each;
    std::memcpy(&each, &values[i], sizeof each);  // a row need not be aligned
    const FourFloats higher = each < first ? first : each;
    second = higher < second ? higher : second;
    first = each < first ? each : first;
  }
  float lowest = kInfinity, next = kInfinity;
  const auto add = [&](float each) {
    next = std::min(next, std::max(lowest, each));
    lowest = std::min(lowest, each);
  };
  for (int lane = 0; lane < 4; ++lane) {
    add(first[lane]);
    next = std::min(next, second[lane]);
  }
  for (; i < values.size(); ++i) add(values[i]);
  return {lowest, next};
}

uint64_t HashOfTuple(Tuple tuple) {
  uint64_t hash = 0;
  for (const StateId q : tuple) hash = Mix(hash + q + 2);
  return hash;
}

constexpr auto kByCost = [](const auto& a, const auto& b) { return a.cost < b.cost; };

}  // namespace

CtcSearch::CtcSearch(const SpeechCascade& cascade, Interrupt interrupt)
    : cascade_(cascade),
      lexicon_(*cascade.ctc_lexicon()),
      position_(cascade.lexicon()),
      blank_(cascade.ctc()->blank),
      after_epsilons_(lexicon_.AfterEpsilons(cascade.searched(), position_)),
      interrupt_(std::move(interrupt)),
      composition_(cascade.searched(), Composition::Chains::kArcByArc, interrupt_),
      history_(cascade.searched()) {}

void CtcSearch::Start(Beam beam, std::optional<float> lattice_width) {
  beam_ = {(lexicon_.is_open() ? kOpenShare : 1) * beam.width, beam.size};
  alternatives_.reset();
  if (lattice_width) alternatives_.emplace(history_, *lattice_width);
  history_.Clear();
  offset_ = first_entry_ = 0;
  making_ = &next_;
  next_.Clear();
  const Tuple start = composition_.start();
  Reach({0, 0, 0, blank_, 0, HashOfTuple(start)}, start, {History::kNone, kEpsilon});
  Prune();
}

void CtcSearch::Advance(Span<float> scores, size_t columns) {
  cascade_.CheckColumns(columns);
  const float weight = cascade_.acoustic_weight();
  for (const float* row = scores.begin(); row != scores.end() && live_ > 0; row += columns) {
    const Span<float> frame(row, columns - 1);  // H's last label is that of failure
    const auto [lowest, next] = TwoLowest(frame);
    const bool is_alone = weight * (next - lowest) > beam_.width;
    const bool is_idle = is_alone && common_last_ >= 0 && frame[common_last_] == lowest;
    if (is_idle && !alternatives_) {
      offset_ += weight * lowest;
      continue;
    }
    if (alternatives_) {
      // The history must have a frame's entries in a row, so epsilon moves cannot wait any longer.
      if (!is_idle && !(is_alone && frame[blank_] == lowest)) CloseOverEpsilons();
      EndFrame(*alternatives_);
      is_closed_ = true;
    }
    ReadFrame(frame, lowest);
    if (alternatives_) continue;
    history_.SweepIfDue([&](auto number_of) {
      for (Hypothesis& each : hypotheses_) each.history = number_of(each.history);
    });
  }
}

// Those that score from `from` to below `to`, the likeliest first.
void CtcSearch::ListCandidates(Span<float> frame, float from, float to) {
  candidates_.clear();
  for (int32_t column = 0; column < static_cast<int32_t>(frame.size()); ++column) {
    if (frame[column] < to && frame[column] >= from) candidates_.push_back({frame[column], column});
  }
  const size_t most = kAttemptsPerPlace * beam_.size;
  if (beam_.width != kInfinity && candidates_.size() > most) {
    std::nth_element(candidates_.begin(), candidates_.begin() + most, candidates_.end(), kByCost);
    candidates_.resize(most);
  }
  if (candidates_.size() > 1) std::sort(candidates_.begin(), candidates_.end(), kByCost);
}

void CtcSearch::ReadFrame(Span<float> frame, float lowest) {
  const float weight = cascade_.acoustic_weight();
  const float shift = hypotheses_[0].cost;  // keeps the floats small
  offset_ += shift;
  for (Hypothesis& each : hypotheses_) each.cost -= shift;
  for (Hypothesis& each : closure_) each.cost -= shift;
  next_.Clear();
  first_entry_ = history_.size();
  last_arc_ = beam_.width == kInfinity ? UINT64_MAX : arcs_ + kAttemptsPerPlace * beam_.size;
  const float reach = std::nextafter(lowest + beam_.width / weight, kInfinity);
  ListCandidates(frame, lowest, reach);
  TryCandidates();
  // Where the likely tokens fit the graph badly, others get their chance.
  const float further = (next_.best + beam_.width) / weight;
  if (further > reach + kRounding && beam_.width != kInfinity) {
    ListCandidates(frame, reach, further);
    TryCandidates();
    if (next_.hypotheses.empty()) Stay({weight * frame[blank_], blank_});
  }
  Prune();
}

void CtcSearch::TryCandidates() {
  for (Candidate candidate : candidates_) {
    candidate.cost *= cascade_.acoustic_weight();
    if (candidate.cost > next_.best + beam_.width) return;
    Stay(candidate);
    if (candidate.column == blank_ || arcs_ > last_arc_) continue;
    if (must_close_ || after_epsilons_[candidate.column + 1]) {
      CloseOverEpsilons();
      Emit(closure_, closure_.size(), candidate);
    }
    Emit(hypotheses_, live_, candidate);
  }
}

void CtcSearch::Stay(Candidate candidate) {
  for (size_t k = 0; k < live_; ++k) {
    Hypothesis each = hypotheses_[k];
    if (candidate.column != blank_ && candidate.column != each.last) continue;
    if (!((each.cost += candidate.cost) < next_.best + beam_.width)) return;
    each.last = candidate.column;
    Reach(each, {}, {each.history, History::kStay});
  }
}

void CtcSearch::Emit(const std::vector<Hypothesis>& sources, size_t count, Candidate candidate) {
  read_ = candidate.column + 1;
  for (size_t k = 0; k < count; ++k) {
    source_ = sources[k];
    const float cost = source_.cost + candidate.cost;
    limit = next_.best + beam_.width;
    if (!(cost < limit)) return;
    if (source_.last == candidate.column) continue;
    ++arcs_;
    composition_.MoveOn({}, read_, history_.tuple(source_.history), cost - source_.potential,
                        *this);
  }
}

// As in Bellman and Ford's algorithm, a hypothesis that gains is queued again.
void CtcSearch::CloseOverEpsilons() {
  if (std::exchange(is_closed_, true)) return;
  making_ = &closing_;
  closing_.Clear();
  read_ = kEpsilon;
  const auto move_from = [&](const Hypothesis& source) {
    source_ = source;
    const Tuple tuple = history_.tuple(source.history);
    if (!composition_.HasEpsilonMoves(tuple)) return;
    limit = closing_.best + beam_.width;
    if (source.cost - kRounding > limit) return;
    composition_.MoveOnEpsilon(tuple, source.cost - source.potential, *this);
  };
  queue_.clear();
  for (size_t k = 0; k < live_; ++k) move_from(hypotheses_[k]);
  for (size_t k = 0; k < queue_.size(); ++k) {
    if (beam_.IsOverfull(k / kAttemptsPerPlace)) break;
    move_from(closing_.hypotheses[queue_[k]]);
  }
  closure_.swap(closing_.hypotheses);
  if (closure_.size() > 1) std::sort(closure_.begin(), closure_.end(), kByCost);
  making_ = &next_;
}

void CtcSearch::Accept(const Move& move) {
  const float potential = move.potential + lexicon_.Potential(move.target[position_]);
  const float cost = move.cost + potential;
  if (!(cost < making_->best + beam_.width)) return;
  const bool reads = read_ != kEpsilon;
  Reach({cost, potential, 0, reads ? read_ - 1 : source_.last, reads ? 0 : source_.epsilons + 1,
         HashOfTuple(move.target)},
        move.target, {source_.history, read_});
}

size_t CtcSearch::Making::Find(uint64_t hash, int32_t last) {
  size_t place = 0;
  if (hypotheses.size() <= kFewHypotheses) {
    while (place < hypotheses.size() &&
           (hypotheses[place].hash != hash || hypotheses[place].last != last))
      ++place;
  } else {
    for (size_t k = numbers.size(); k < hypotheses.size(); ++k)
      numbers.Insert(Mix(hypotheses[k].hash) + hypotheses[k].last);
    place = numbers.Insert(Mix(hash) + last).first;
  }
  if (place == hypotheses.size())
    hypotheses.push_back({kInfinity, 0, History::kNone, last, 0, hash});
  return place;
}

// With no `tuple`, the hypothesis stays in that of its history.
void CtcSearch::Reach(Hypothesis reached, Tuple tuple, History::Entry entry) {
  std::vector<Hypothesis>& made = making_->hypotheses;
  const size_t number = making_->Find(reached.hash, reached.last);
  Hypothesis& known = made[number];
  const bool gains = reached.cost < known.cost - (reached.epsilons ? kRounding : 0);
  if (gains && (alternatives_ || !tuple.empty())) {
    reached.history = known.history;
    if (known.history < first_entry_) {
      reached.history = history_.Add();
      if (tuple.empty()) tuple = history_.tuple(entry.previous);
      std::copy(tuple.begin(), tuple.end(), history_.states(reached.history));
    }
    history_[reached.history] = entry;
  }
  if (gains) {
    if (static_cast<size_t>(reached.epsilons) > made.size()) RefuseNegativeCycle();
    known = reached;
    making_->best = std::min(making_->best, reached.cost);
    if (reached.epsilons) queue_.push_back(number);
  }
  if (alternatives_) alternatives_->AddArrival(entry, known.history, reached.cost);
}

void CtcSearch::Prune() {
  hypotheses_.swap(next_.hypotheses);
  if (hypotheses_.size() > 1) std::sort(hypotheses_.begin(), hypotheses_.end(), kByCost);
  closure_.clear();
  is_closed_ = must_close_ = false;
  first_entry_ = history_.size();
  for (live_ = 0; live_ < hypotheses_.size() && !beam_.IsOverfull(live_ + 1); ++live_) {
    const Hypothesis& each = hypotheses_[live_];
    if (!(each.cost < next_.best + beam_.width)) break;
    common_last_ = live_ == 0 || each.last == common_last_ ? each.last : -1;
    const Tuple tuple = history_.tuple(each.history);
    must_close_ = must_close_ || MovesBesideLexicon(tuple);
    const Component& lexicon = cascade_.searched()[position_];
    const Span<Arc> arcs = lexicon.fst().Arcs(tuple[position_]);
    if (!arcs.empty()) lexicon.Prefetch(arcs[0]);
  }
  interrupt_.Poll();
}

bool CtcSearch::MovesBesideLexicon(Tuple tuple) const {
  const Cascade& searched = cascade_.searched();
  for (int i = tuple[searched.size()]; i > 0; --i) {
    if (i != position_ && !searched[i].fst().EpsilonArcs(tuple[i]).empty()) return true;
  }
  return false;
}

// It is told of the hypotheses in the order of their entries, which end the history.
void CtcSearch::EndFrame(Alternatives& alternatives) {
  in_order_.resize(hypotheses_.size() + closure_.size());
  const int32_t first = history_.size() - in_order_.size();
  for (const Hypothesis& each : hypotheses_) in_order_[each.history - first] = &each;
  for (const Hypothesis& each : closure_) in_order_[each.history - first] = &each;
  for (const Hypothesis* each : in_order_)
    alternatives.AddToken(each->cost, offset_ - each->potential);
  alternatives.EndFrame();
}

std::optional<Path> CtcSearch::BestComplete() {
  CloseOverEpsilons();
  std::vector<Step> ending, best_ending;
  const Hypothesis* best = nullptr;
  float best_cost = kInfinity;
  for (const std::vector<Hypothesis>* list : {&hypotheses_, &closure_}) {
    for (const Hypothesis& each : *list) {
      ending.clear();
      const float finish = composition_.Finish(history_.tuple(each.history), ending);
      if (!(each.cost - each.potential + finish < best_cost)) continue;
      best = &each;
      best_cost = each.cost - each.potential + finish;
      best_ending = ending;
    }
  }
  if (!best) return std::nullopt;
  return PathOf(best->history, best_ending, best_cost);
}

std::optional<Path> CtcSearch::BestPartial() {
  if (hypotheses_.empty()) return std::nullopt;
  return PathOf(hypotheses_[0].history, {}, hypotheses_[0].cost - hypotheses_[0].potential);
}

Path CtcSearch::PathOf(int32_t last, const std::vector<Step>& ending, float cost) {
  std::vector<Step> steps = history_.StepsTo(last, composition_);
  steps.insert(steps.end(), ending.begin(), ending.end());
  return cascade_.PathOf(steps, offset_ + cost);
}

// More frames may come, so the latest is ended in a copy.
std::optional<SpeechLattice> CtcSearch::GoodPaths(const std::vector<bool>& starts_unit) {
  if (!alternatives_) RefuseLattice();
  CloseOverEpsilons();
  Alternatives ended = *alternatives_;
  EndFrame(ended);
  const std::optional<TimedTrellis> trellis = ended.ToTrellis(composition_);
  if (!trellis) return std::nullopt;
  return SpeechLattice(*trellis, ended.width(), cascade_, starts_unit);
}

}  // namespace cascade
