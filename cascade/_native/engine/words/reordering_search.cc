#include "engine/words/reordering_search.h"

#include <algorithm>
#include <tuple>

namespace cascade {
namespace {

constexpr size_t kOptionsEstimated = 20;
constexpr float kHope = kHopeShare / 2;  // once for the phrase, and once for its translation

}  // namespace

ReorderingSearch::ReorderingSearch(const PhraseCascade& cascade, Interrupt interrupt)
    : WordSearch(cascade.components()),
      cascade_(cascade),
      interrupt_(std::move(interrupt)),
      finder_(cascade, interrupt_),
      composition_(cascade.back(), Composition::Chains::kInOneMove, interrupt_),
      stacks_(cascade.back(), composition_, cascade.first_of_back()),
      permutations_(lattice_, cascade.limits(), cascade.jump_cost(), cascade.is_oriented()),
      agenda_(permutations_) {}

const Trellis* ReorderingSearch::Search(const Component& input, Beam beam,
                                        std::optional<float> lattice_width) {
  if (!finder_.Find(input, beam, lattice_)) return nullptr;
  for (PhraseLattice::Phrase& phrase : lattice_.found())
    phrase.estimates = Estimate(0, phrase.word);
  lattice_.Prune(beam.width);
  permutations_.Start();

  beam_ = beam;
  agenda_.Start(lattice_.size(), beam.width);
  stacks_.Start(beam, lattice_width.has_value());
  stacks_.Open();
  stacks_.AddStart(PlaceOf(Permutations::kStart, kMonotone));
  Close();
  for (size_t progress = 1; progress <= agenda_.furthest(); ++progress) Fill(progress);

  stacks_.OpenEnd();
  for (const int32_t node : agenda_.complete()) {
    const PhraseLattice::Stretch ending = permutations_.Ending(StateAt(stacks_.place(node)));
    lattice_.AssignSteps(ending, steps_);
    stacks_.Finish({node, steps_}, ending.cost);
  }
  return stacks_.HasPath() ? &stacks_.trellis() : nullptr;
}

// The components before the table are taken out of context. Where they do not hand the phrase
// straight on, nothing is known of its cost.
PhraseLattice::Estimates ReorderingSearch::Estimate(int i, Word phrase) {
  const Component& reader = cascade_.back()[i];
  const Fst& fst = reader.fst();
  const Label label = reader.InputLabel(phrase);
  if (i == cascade_.table()) return EstimateEntries(label);
  PhraseLattice::Estimates best = {kInfinity, kInfinity, kInfinity};
  if (label == kNoLabel) return best;
  for (const Arc& arc : fst.ArcsReading(fst.RootOf(fst.start()), label)) {
    const PhraseLattice::Estimates rest =
        arc.olabel ? Estimate(i + 1, reader.Output(arc, phrase)) : PhraseLattice::Estimates{};
    for (int k = 0; k < kOrientations; ++k) best[k] = std::min(best[k], reader.Cost(arc) + rest[k]);
  }
  if (best[kMonotone] < kInfinity || fst.states().size() == 1) return best;
  best = Estimate(i + 1, phrase);
  return best[kMonotone] < kInfinity ? best : PhraseLattice::Estimates{};
}

PhraseLattice::Estimates ReorderingSearch::EstimateEntries(Label label) {
  const Component& reader = cascade_.back()[cascade_.table()];
  const auto [number, is_new] = estimated_.Insert(label);
  if (!is_new) return estimates_[number];
  PhraseLattice::Estimates& estimates = estimates_.emplace_back();
  const Span<Ranking::Option> options = composition_.Options(cascade_.table(), label);
  const bool may_read_in_context = label != kNoLabel && reader.fst().states().size() > 1;
  estimates.fill(options.empty() && may_read_in_context ? 0 : kInfinity);
  for (size_t k = 0; k < std::min(options.size(), kOptionsEstimated); ++k) {
    const uint32_t row = reader.fst().Row(*options[k].arc);
    for (int guess = 0; guess < kOrientations; ++guess) {
      const float more = cascade_.is_oriented() ? cascade_.Exchange(row, kPrevious, guess) : 0;
      estimates[guess] = std::min(estimates[guess], options[k].estimate + more);
    }
  }
  return estimates;
}

void ReorderingSearch::Fill(size_t progress) {
  using Candidate = Agenda::Candidate;
  std::vector<Candidate>& candidates = agenda_.candidates(progress);
  std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.outlook, a.node, a.arc) < std::tie(b.outlook, b.node, b.arc);
  });
  const float ceiling = agenda_.Ceiling(progress);
  if (candidates.empty() || candidates[0].outlook > ceiling) return;
  stacks_.Open();
  for (const Candidate& candidate : candidates) {
    if (candidate.outlook > std::min(stacks_.bound() + kHope * beam_.width, ceiling)) break;
    Try(candidate);
  }
  Close();
}

void ReorderingSearch::Try(const Agenda::Candidate& candidate) {
  source_ = candidate.node;
  target_state_ = permutations_.Target(StateAt(stacks_.place(source_)), candidate.arc);
  const Permutations::Arc& arc = permutations_.arc(candidate.arc);
  const PhraseLattice::Phrase& phrase = *arc.phrase;
  orientation_ = arc.orientation;

  lattice_.AssignSteps(phrase, steps_);
  if (arc.jump) steps_.push_back(cascade_.Jump(arc.jump));
  const float cost = stacks_.cost(source_) + phrase.cost + cascade_.jump_cost() * arc.jump;
  unseen_ = beam_.width == kInfinity
                ? 0
                : candidate.outlook - cost - phrase.estimates[kMonotone] - kHope * beam_.width;
  limit = stacks_.bound() - unseen_;
  const Label label = cascade_.back()[0].InputLabel(phrase.word);
  composition_.MoveOn(phrase.word, label, stacks_.tuple(source_), cost, *this);
}

void ReorderingSearch::Accept(const Move& move) {
  const auto is_entry = [&](const Step& step) { return step.component == cascade_.table(); };
  const Step* entry = std::find_if(move.steps.begin(), move.steps.end(), is_entry);
  const auto exchange = [&](Neighbour neighbour, int guess) {
    if (!cascade_.is_oriented() || entry == move.steps.end()) return 0.0f;
    return cascade_.Exchange(entry->row, neighbour, guess, &steps_);
  };
  const size_t own_steps = steps_.size();
  const float cost = move.cost + exchange(kPrevious, orientation_);
  const size_t common_steps = steps_.size();
  Move guessed = move;
  for (int guess = 0; guess < kGuesses; ++guess) {
    const float future = permutations_.state(target_state_).outlooks[guess];
    if (future == kInfinity) continue;
    guessed.cost = cost + exchange(kNext, guess);
    stacks_.Add({source_, steps_, PlaceOf(target_state_, guess), future}, guessed);
    steps_.resize(common_steps);
  }
  steps_.resize(own_steps);
  limit = stacks_.bound() - unseen_;
}

void ReorderingSearch::Close() {
  for (const int32_t node : stacks_.Close()) {
    agenda_.Propose(node, stacks_.place(node), stacks_.cost(node));
  }
}

}  // namespace cascade
