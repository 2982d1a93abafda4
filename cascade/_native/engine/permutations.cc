#include "engine/permutations.h"

#include <algorithm>

namespace cascade {

void Permutations::Start() {
  distances_.resize(lattice_.size());
  for (auto& distances : distances_) distances.clear();
  states_.Clear();
  arcs_.clear();
  first_arcs_ = {0};
  Number({kNoState, 0, 0, 0});
}

int32_t Permutations::Target(int32_t state, uint32_t arc) {
  if (arcs_[arc].target == kNoState) {
    const Span<int32_t> from = states_[state];
    const Phrase& phrase = *arcs_[arc].phrase;
    size_t hole = kHoles;
    while (hole + 1 < from.size() && from[hole + 1] <= phrase.source) hole += 2;
    Advance(from, hole, phrase, target_);
    const int32_t target = Number(target_);
    arcs_[arc].target = target;
  }
  return arcs_[arc].target;
}

PhraseLattice::Stretch Permutations::Ending(int32_t state) const {
  const Span<int32_t> own = states_[state];
  return own.size() == kHoles + 1 ? lattice_.Ending(own[kHoles]) : PhraseLattice::Stretch();
}

Span<Permutations::Distance> Permutations::DistancesFrom(int32_t node) {
  std::vector<Distance>& distances = distances_[node];
  if (!distances.empty()) return distances;
  distances.push_back({0, 0, 0});
  for (size_t k = 0; k < distances.size(); ++k) {
    const Distance here = distances[k];
    // A jump may cross the end of one block and the start of the next.
    if (!here.exists() || here.phrases >= 2 * limits_.block) continue;
    for (const Phrase& phrase : lattice_.From(node + k)) {
      if (here.words + phrase.words > limits_.distance) continue;
      distances.resize(std::max<size_t>(distances.size(), phrase.target - node + 1));
      Distance& there = distances[phrase.target - node];
      there = {std::min(there.words, here.words + phrase.words),
               std::min(there.phrases, here.phrases + 1),
               std::min(there.outlook, here.outlook + phrase.outlook())};
    }
  }
  return distances;
}

Permutations::Distance Permutations::Between(int32_t a, int32_t b) {
  const Span<Distance> distances = DistancesFrom(std::min(a, b));
  const size_t k = std::abs(a - b);
  return k < distances.size() ? distances[k] : Distance();
}

int32_t Permutations::Number(const State& state) {
  const int32_t known = states_.size(), number = states_.Number(state);
  if (number < known) return number;
  for (size_t hole = kHoles; hole < state.size(); hole += 2) {
    const Span<Distance> distances = DistancesFrom(state[hole]);
    size_t size = distances.size();
    if (hole + 1 < state.size()) size = std::min<size_t>(size, state[hole + 1] - state[hole]);
    for (size_t k = 0; k < size; ++k) {
      if (distances[k].phrases < limits_.block) AddArcs(state, hole, state[hole] + k);
    }
  }
  for (std::vector<Arc>& arcs : found_) {
    std::sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) {
      return std::pair(a.outlook, a.phrase) < std::pair(b.outlook, b.phrase);
    });
    arcs_.insert(arcs_.end(), arcs.begin(), arcs.end());
    first_arcs_.push_back(arcs_.size());
    arcs.clear();
  }
  return number;
}

void Permutations::AddArcs(const State& state, size_t hole, int32_t source) {
  const Distance jump = Between(state[kLastTarget], source);
  if (!jump.exists()) return;
  for (const Phrase& phrase : lattice_.From(source)) {
    if (!Advance(state, hole, phrase, next_)) continue;
    const Orientation orientation = !is_oriented_ || source == state[kLastTarget] ? kMonotone
                                    : phrase.target == state[kLastSource]         ? kSwap
                                                                                  : kDiscontinuous;
    const float outlook =
        jump_cost_ * jump.words + phrase.cost + phrase.estimates[orientation] + Future(next_);
    if (!(outlook < kInfinity)) continue;
    int32_t progress = next_.back();
    for (size_t k = kHoles; k + 1 < next_.size(); k += 2) progress -= next_[k + 1] - next_[k];
    found_[orientation].push_back({&phrase, jump.words, progress, outlook, kNoState});
  }
}

// The phrase lies in the gap, or after the frontier, that starts at `hole`. False if it cannot.
bool Permutations::Advance(Span<int32_t> state, size_t hole, const Phrase& phrase, State& next) {
  const bool is_gap = hole + 1 < state.size();
  if (is_gap && phrase.target > state[hole + 1]) return false;
  const bool leaves_gap_before = phrase.source != state[hole];
  next.assign(state.begin(), state.begin() + hole);
  if (leaves_gap_before) next.insert(next.end(), {state[hole], phrase.source});
  const bool fills_gap = is_gap && phrase.target == state[hole + 1];
  if (!fills_gap) next.push_back(phrase.target);
  next.insert(next.end(), state.begin() + hole + (fills_gap ? 2 : 1), state.end());

  // What can no longer matter is forgotten, so that more hypotheses merge.
  next[kLastSource] = is_oriented_ && leaves_gap_before ? phrase.source : kNoState;
  next[kLastTarget] = phrase.target;
  const bool is_in_block = next.size() > kHoles + 1 && limits_.block != Limits::kNone;
  next[kInBlock] = is_in_block ? state[kInBlock] + 1 : 0;
  return true;
}

// The cheapest way to read the rest: each gap in turn, with the jumps between them (Moore and Quirk
// 2007). Infinite if the limits rule it out.
float Permutations::Future(const State& state) {
  float future = lattice_.ToEnd(state.back());
  int32_t here = state[kLastTarget], phrases = state[kInBlock], jumps = 0;
  for (size_t hole = kHoles; hole + 1 < state.size(); hole += 2) {
    const Distance jump = Between(here, state[hole]), gap = Between(state[hole], state[hole + 1]);
    if (!jump.exists() || !gap.exists()) return kInfinity;
    jumps += jump.words;
    phrases += gap.phrases;
    future += gap.outlook;
    here = state[hole + 1];
  }
  if (phrases > limits_.block) return kInfinity;
  if (lattice_.Ending(state.back()).cost == kInfinity) {
    const Distance jump = Between(here, state.back());
    if (!jump.exists()) return kInfinity;
    jumps += jump.words;
  }
  return future + jump_cost_ * jumps;
}

}  // namespace cascade
