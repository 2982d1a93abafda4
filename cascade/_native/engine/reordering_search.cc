#include "engine/reordering_search.h"

#include <algorithm>
#include <tuple>

namespace cascade {
namespace {

// A phrase may do better in its context than its estimate says, by this share of the beam.
constexpr float kHopeShare = 0.15;
constexpr size_t kOptionsEstimated = 20;

int FirstOriented(const Cascade& cascade) {
  for (int i = 0; i < cascade.size(); ++i) {
    if (cascade[i].is_oriented()) return i;
  }
  return -1;
}

}  // namespace

ReorderingSearch::ReorderingSearch(const ReorderingCascade& cascade, Interrupt interrupt)
    : WordSearch(cascade.components()),
      cascade_(cascade),
      table_(FirstOriented(cascade.back())),
      jump_feature_(cascade.FirstFeature(cascade.position())),
      table_feature_(cascade.FirstFeature(cascade.position() + 1 + table_)),
      jump_cost_(cascade.components()[cascade.position()].weights()[0]),
      interrupt_(interrupt),
      front_(cascade.front(), interrupt, Composition::Chains::kArcByArc),
      composition_(cascade.back(), Composition::Chains::kInOneMove, interrupt_),
      stacks_(cascade.back(), composition_, cascade.position() + 1),
      permutations_(lattice_, cascade.limits(), jump_cost_, table_ >= 0) {}

const Trellis* ReorderingSearch::Search(const Component& input, Beam beam, bool keep_all_links) {
  const Trellis* phrases = front_.Search(input, {kInfinity, 0}, true);
  if (!phrases) return nullptr;
  lattice_.Build(
      *phrases, Replayer(&input, cascade_.front().components()), cascade_.front().size() - 1,
      [&](Word phrase) { return Estimate(phrase); }, beam.width);
  permutations_.Start();

  beam_ = beam;
  candidates_.resize(lattice_.size());
  for (auto& candidates : candidates_) candidates.clear();
  best_candidates_.assign(lattice_.size(), kInfinity);
  furthest_ = 0;
  complete_.clear();
  stacks_.Start(beam, keep_all_links);
  stacks_.Open();
  stacks_.AddStart(kGuesses * Permutations::kStart);
  for (const int32_t node : stacks_.Close()) Propose(node);
  for (size_t progress = 1; progress <= furthest_; ++progress) Fill(progress);

  stacks_.OpenEnd();
  for (const int32_t node : complete_) {
    const PhraseLattice::Stretch ending = permutations_.Ending(stacks_.place(node) / kGuesses);
    stacks_.Finish({node, lattice_.StepsOf(ending)}, ending.cost);
  }
  return stacks_.HasPath() ? &stacks_.trellis() : nullptr;
}

PhraseLattice::Estimates ReorderingSearch::Estimate(Word phrase) {
  const Component& reader = cascade_.back()[0];
  const Label label = reader.InputLabel(phrase);
  const auto [number, is_new] = estimated_.Insert(label);
  if (!is_new) return estimates_[number];
  PhraseLattice::Estimates& estimates = estimates_.emplace_back();
  const Span<Ranking::Option> options = composition_.Options(label);
  const bool may_read_in_context = label != kNoLabel && reader.fst().states().size() > 1;
  estimates.fill(options.empty() && may_read_in_context ? 0 : kInfinity);
  for (size_t k = 0; k < std::min(options.size(), kOptionsEstimated); ++k) {
    const uint32_t row = reader.fst().Row(*options[k].arc);
    for (int guess = 0; guess < kOrientations; ++guess) {
      const float more = table_ == 0 ? Exchange(row, kPrevious, guess, nullptr) : 0;
      estimates[guess] = std::min(estimates[guess], options[k].estimate + more);
    }
  }
  return estimates;
}

// What an entry of the table costs more, or less, than if it were monotone. The last phrase has no
// neighbour after it, and pays nothing for one.
float ReorderingSearch::Exchange(uint32_t row, Neighbour neighbour, int guess,
                                 std::vector<Step>* steps) const {
  if (guess == kMonotone) return 0;
  const Component& table = cascade_.back()[table_];
  const auto add = [&](int orientation, float sign) {
    const size_t column = table.Column(Orientation(orientation), neighbour);
    const float amount = sign * table.Feature(row, column);
    if (steps) steps->push_back(Step::Amount(table_feature_ + column, amount));
    return table.weights()[column] * amount;
  };
  const float refund = add(kMonotone, -1);
  return guess == kEnd ? refund : refund + add(guess, 1);
}

void ReorderingSearch::FindGuesses(int32_t state) {
  guesses_.clear();
  for (int guess = 0; guess < kOrientations; ++guess) {
    const auto [first, last] = permutations_.Arcs(state, Orientation(guess));
    if (first == last) continue;
    guesses_.push_back({kGuesses * state + guess, permutations_.arc(first).outlook});
  }
  const float ending = permutations_.Ending(state).cost;
  if (ending != kInfinity) guesses_.push_back({kGuesses * state + kEnd, ending});
}

// A lattice's stacks may lie on different paths, so the later ones bound this one too.
float ReorderingSearch::BestWaiting(size_t progress) const {
  return *std::min_element(best_candidates_.begin() + progress,
                           best_candidates_.begin() + furthest_ + 1);
}

void ReorderingSearch::Fill(size_t progress) {
  std::vector<Candidate>& candidates = candidates_[progress];
  const float hope = kHopeShare * beam_.width;
  std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.outlook, a.node, a.arc) < std::tie(b.outlook, b.node, b.arc);
  });
  const float waiting = BestWaiting(progress);
  if (candidates.empty() || candidates[0].outlook > waiting + beam_.width) return;
  stacks_.Open();
  for (const Candidate& candidate : candidates) {
    if (candidate.outlook > std::min(stacks_.bound() + hope, waiting + beam_.width)) break;
    Try(candidate);
  }
  for (const int32_t node : stacks_.Close()) Propose(node);
}

void ReorderingSearch::Try(const Candidate& candidate) {
  source_ = candidate.node;
  const int32_t state = stacks_.place(source_) / kGuesses;
  FindGuesses(permutations_.Target(state, candidate.arc));
  const Permutations::Arc& arc = permutations_.arc(candidate.arc);
  const PhraseLattice::Phrase& phrase = *arc.phrase;
  orientation_ = stacks_.place(source_) % kGuesses;
  if (state == Permutations::kStart && phrase.source != 0) orientation_ = kDiscontinuous;

  const Span<Step> steps = lattice_.StepsOf(phrase);
  steps_.assign(steps.begin(), steps.end());
  if (arc.jump) steps_.push_back(Step::Amount(jump_feature_, arc.jump));
  const float cost = stacks_.cost(source_) + phrase.cost + jump_cost_ * arc.jump;
  unseen_ = beam_.width == kInfinity
                ? 0
                : candidate.outlook - cost - phrase.estimates[kMonotone] - kHopeShare * beam_.width;
  limit = stacks_.bound() - unseen_;
  const Label label = cascade_.back()[0].InputLabel(phrase.word);
  composition_.MoveOn(phrase.word, label, stacks_.tuple(source_), cost, *this);
}

void ReorderingSearch::Accept(const Move& move) {
  const auto is_entry = [&](const Step& step) { return step.component == table_; };
  const Step* entry = std::find_if(move.steps.begin(), move.steps.end(), is_entry);
  const auto exchange = [&](Neighbour neighbour, int guess) {
    return entry == move.steps.end() ? 0 : Exchange(entry->row, neighbour, guess, &steps_);
  };
  const size_t own_steps = steps_.size();
  const float cost = move.cost + exchange(kPrevious, orientation_);
  const size_t common_steps = steps_.size();
  Move guessed = move;
  for (const auto& [place, future] : guesses_) {
    guessed.cost = cost + exchange(kNext, place % kGuesses);
    stacks_.Add({source_, steps_, place, future}, guessed);
    steps_.resize(common_steps);
  }
  steps_.resize(own_steps);
  limit = stacks_.bound() - unseen_;
}

// No phrase came before the start, so it makes no guess and any may follow it.
void ReorderingSearch::Propose(int32_t node) {
  const int32_t state = stacks_.place(node) / kGuesses, guess = stacks_.place(node) % kGuesses;
  const bool is_start = state == Permutations::kStart;
  if (guess == kEnd || is_start) complete_.push_back(node);
  if (guess == kEnd) return;
  auto [first, last] = permutations_.Arcs(state, Orientation(guess));
  if (is_start) last = permutations_.Arcs(state, kDiscontinuous).second;
  for (uint32_t number = first; number < last; ++number) {
    const Permutations::Arc& arc = permutations_.arc(number);
    const float outlook = stacks_.cost(node) + arc.outlook;
    float& best = best_candidates_[arc.progress];
    if (outlook > best + beam_.width) continue;
    best = std::min(best, outlook);
    candidates_[arc.progress].push_back({outlook, node, number});
    furthest_ = std::max<size_t>(furthest_, arc.progress);
  }
}

}  // namespace cascade
