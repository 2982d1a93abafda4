#include "engine/composition/size_estimate.h"

#include <algorithm>
#include <random>

#include "engine/composition/composition.h"
#include "support/sequences.h"

namespace cascade {
namespace {

constexpr int kWalkLength = 256;
constexpr size_t kProbes = 32;  // of a state's input labels
constexpr size_t kArcsPerMove = 10, kMostMoves = 2'000'000;
constexpr double kSafetyFactor = 3;
// Q2 may be low by chance, so it is raised as if so many more pairs of walks had met.
constexpr double kUnseenMeetings = 4;
// Failure arcs lead to the few states that every walk meets, which say little of the others.
constexpr double kChanceOfFailure = 0.01;

uint64_t TupleHash(Tuple tuple) {
  uint64_t hash = 0;
  for (const StateId q : tuple) hash = Mix(hash + q + 1);
  return hash;
}

class Sampler final : private MoveSink {
 public:
  Sampler(const Cascade& cascade, Interrupt& interrupt)
      : cascade_(cascade), composition_(cascade, Composition::Chains::kArcByArc, interrupt) {}

  size_t moves() const { return moves_; }
  double LeastArcs() const {
    if (heaviest_walk_ == 0) return 0;
    const double seen = arcs_[1] + arcs_[2] + arcs_[3];
    return seen + arcs_[1] * arcs_[1] / (2 * (arcs_[2] + kUnseenMeetings * heaviest_walk_));
  }

  void Walk() {
    ++walks_;
    on_walk_.Clear();
    double weight = 0;
    next_.assign(composition_.start().begin(), composition_.start().end());
    path_.clear();
    for (int length = 0; length < kWalkLength; ++length) {
      if (next_.empty()) path_.pop_back();  // a dead end
      if (!next_.empty()) path_.push_back(states_.Number(next_));
      if (path_.empty()) break;
      const size_t number = path_.back();
      here_.assign(states_[number].begin(), states_[number].end());
      on_walk_.Insert(TupleHash(here_));
      next_.clear();
      const double arcs = Leave();
      if (number == met_.size()) met_.push_back({arcs}), weight += arcs;
      Met& met = met_[number];
      if (std::exchange(met.last_walk, walks_) == walks_ || met.walks > 2) continue;
      arcs_[met.walks] -= met.arcs;
      arcs_[++met.walks] += met.arcs;
    }
    heaviest_walk_ = std::max(heaviest_walk_, weight);
  }

 private:
  struct Met {
    double arcs;
    int walks = 0, last_walk = 0;
  };

  // Chooses the next state, and estimates the number of this one's arcs.
  double Leave() {
    const Fst& fst = cascade_[0].fst();
    const size_t first = ++moves_;
    chances_ = 0;
    composition_.MoveOnEpsilon(here_, 0, *this);
    const size_t epsilons = moves_ - first, own_epsilons = fst.EpsilonArcs(here_[0]).size();
    const Span<Arc> arcs = fst.Arcs(here_[0]);
    const bool fails = fst.FailureArc(here_[0]);
    const size_t choices = fails ? fst.inputs()->size() - 1 : arcs.size() - own_epsilons;
    if (choices <= kProbes) {
      composition_.MoveOnAny(here_, 0, *this);
      return moves_ - first;
    }
    double found = 0;
    for (size_t probe = 0; probe < kProbes; ++probe) {
      const size_t choice = random_() % choices, before = ++moves_;
      const Label label = fails ? 1 + choice : arcs[own_epsilons + choice].ilabel;
      if (label == fst.inputs()->failure()) continue;
      composition_.MoveOn({}, label, here_, 0, *this);
      found += double(moves_ - before) / (fails ? 1 : fst.ArcsReading(here_[0], label).size());
    }
    return epsilons + found * choices / kProbes;
  }

  void Accept(const Move& move) override {
    ++moves_;
    if (on_walk_.Find(TupleHash(move.target)) != Numbering::kAbsent) return;
    double chance = 1;
    for (const auto& [i, row] : move.steps) {
      const Fst& fst = cascade_[i].fst();
      if (fst.IsFailure(fst.arcs()[row])) chance *= kChanceOfFailure;
    }
    chances_ += chance;
    if (random_() * chances_ > random_.max() * chance) return;
    next_.assign(move.target.begin(), move.target.end());
  }

  const Cascade& cascade_;
  Composition composition_;
  std::mt19937 random_;
  Sequences<StateId> states_;
  Numbering on_walk_;  // it avoids these states
  std::vector<Met> met_;
  std::vector<int32_t> path_;
  double arcs_[4] = {};  // of the states that so many walks met
  double heaviest_walk_ = 0, chances_ = 0;
  int walks_ = 0;
  size_t moves_ = 0;
  std::vector<StateId> here_, next_;
};

}  // namespace

bool SurelyHasMoreArcs(const Cascade& cascade, size_t arcs, Interrupt& interrupt) {
  Sampler sampler(cascade, interrupt);
  while (sampler.moves() < std::min(arcs / kArcsPerMove, kMostMoves)) {
    sampler.Walk();
    if (sampler.LeastArcs() > kSafetyFactor * arcs) return true;
  }
  return false;
}

}  // namespace cascade
