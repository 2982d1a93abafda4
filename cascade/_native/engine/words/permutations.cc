#include "engine/words/permutations.h"

#include <algorithm>

namespace cascade {

void Permutations::Start() {
  arcs_.clear();
  expanded_.clear();
  if (!limits_) return StartInOrder();
  distances_.resize(lattice_.size());
  for (auto& distances : distances_) distances.clear();
  states_.Clear();
  const int32_t start[] = {kNoState, 0, 0, 0};
  Number({start, std::size(start)});
}

// The states are the lattice's own nodes.
void Permutations::StartInOrder() {
  for (int32_t node = 0; node < lattice_.size(); ++node) {
    const uint32_t first = arcs_.size();
    float best = kInfinity;
    for (const Phrase& phrase : lattice_.From(node)) {
      const float outlook = phrase.outlook() + lattice_.ToEnd(phrase.target);
      arcs_.push_back({&phrase, 0, phrase.target, outlook, phrase.target, kMonotone});
      best = std::min(best, outlook);
    }
    expanded_.push_back(
        {first, uint32_t(arcs_.size()), {best, kInfinity, kInfinity, lattice_.Ending(node).cost}});
  }
}

int32_t Permutations::FindTarget(int32_t state, uint32_t arc) {
  const State from = states_[state];
  const Phrase& phrase = *arcs_[arc].phrase;
  size_t hole = kHoles;
  while (hole + 1 < from.size() && from[hole + 1] <= phrase.source) hole += 2;
  const int32_t target = Number(Advance(from, hole, phrase, target_));
  return arcs_[arc].target = target;
}

PhraseLattice::Stretch Permutations::Ending(int32_t state) const {
  if (!limits_) return lattice_.Ending(state);
  const State own = states_[state];
  return own.size() == kHoles + 1 ? lattice_.Ending(own[kHoles]) : PhraseLattice::Stretch();
}

void Permutations::FindDistances(int32_t node) {
  std::vector<Distance>& distances = distances_[node];
  distances.push_back({0, 0, 0});
  for (size_t k = 0; k < distances.size(); ++k) {
    const Distance here = distances[k];
    // A jump may cross the end of one block and the start of the next.
    if (!here.exists() || here.phrases >= 2 * limits_->block) continue;
    for (const Phrase& phrase : lattice_.From(node + k)) {
      if (here.words + phrase.words > limits_->distance) continue;
      distances.resize(std::max<size_t>(distances.size(), phrase.target - node + 1));
      Distance& there = distances[phrase.target - node];
      there = {std::min(there.words, here.words + phrase.words),
               std::min(there.phrases, here.phrases + 1),
               std::min(there.outlook, here.outlook + phrase.outlook())};
    }
  }
}

int32_t Permutations::Number(State state) {
  const int32_t known = states_.size(), number = states_.Number(state);
  if (number < known) return number;
  expanded_.push_back(
      {uint32_t(arcs_.size()), 0, {kInfinity, kInfinity, kInfinity, Ending(number).cost}});
  int32_t progress = state[state.size() - 1];
  for (size_t k = kHoles; k + 1 < state.size(); k += 2) progress -= state[k + 1] - state[k];
  for (size_t hole = kHoles; hole < state.size(); hole += 2) {
    const Span<Distance> distances = DistancesFrom(state[hole]);
    // What lies too far from the first gap could not return to it.
    int32_t end = std::min(state[hole] + distances.size(),
                           state[kHoles] + DistancesFrom(state[kHoles]).size());
    if (hole + 1 < state.size()) end = std::min(end, state[hole + 1]);
    for (int32_t source = state[hole]; source < end; ++source) {
      if (distances[source - state[hole]].phrases < limits_->block) {
        AddArcs(state, hole, source, progress);
      }
    }
  }
  expanded_.back().last_arc = arcs_.size();
  return number;
}

void Permutations::AddArcs(State state, size_t hole, int32_t source, int32_t progress) {
  const Distance jump = Between(state[kLastTarget], source);
  if (!jump.exists()) return;
  for (const Phrase& phrase : lattice_.From(source)) {
    if (hole + 1 < state.size() && phrase.target > state[hole + 1]) continue;
    const Orientation orientation = !is_oriented_ || source == state[kLastTarget] ? kMonotone
                                    : phrase.target == state[kLastSource]         ? kSwap
                                                                                  : kDiscontinuous;
    const float outlook = jump_cost_ * jump.words + phrase.cost + phrase.estimates[orientation] +
                          Future(Advance(state, hole, phrase, next_));
    if (!(outlook < kInfinity)) continue;
    arcs_.push_back(
        {&phrase, jump.words, progress + phrase.target - source, outlook, kNoState, orientation});
    float& best = expanded_.back().outlooks[orientation];
    best = std::min(best, outlook);
  }
}

// The phrase lies in the gap, or after the frontier, that starts at `hole`.
Permutations::State Permutations::Advance(State state, size_t hole, const Phrase& phrase,
                                          std::vector<int32_t>& room) const {
  if (room.size() < state.size() + 2) room.resize(state.size() + 2);
  int32_t* next = room.data();
  size_t size = kHoles;
  for (; size < hole; ++size) next[size] = state[size];
  const bool leaves_gap_before = phrase.source != state[hole];
  if (leaves_gap_before) {
    next[size++] = state[hole];
    next[size++] = phrase.source;
  }
  const bool fills_gap = hole + 1 < state.size() && phrase.target == state[hole + 1];
  if (!fills_gap) next[size++] = phrase.target;
  for (size_t k = hole + (fills_gap ? 2 : 1); k < state.size(); ++k) next[size++] = state[k];

  // What can no longer matter is forgotten, so that more hypotheses merge.
  next[kLastSource] = is_oriented_ && leaves_gap_before ? phrase.source : kNoState;
  next[kLastTarget] = phrase.target;
  const bool is_in_block = size > kHoles + 1 && limits_->block != Limits::kNone;
  next[kInBlock] = is_in_block ? state[kInBlock] + 1 : 0;
  return {next, size};
}

// The cheapest way to read the rest: each gap in turn, with the jumps between them (Moore and Quirk
// 2007). Infinite if the limits rule it out.
float Permutations::Future(State state) {
  const int32_t frontier = state[state.size() - 1];
  float future = lattice_.ToEnd(frontier);
  int32_t here = state[kLastTarget], phrases = state[kInBlock], jumps = 0;
  for (size_t hole = kHoles; hole + 1 < state.size(); hole += 2) {
    const Distance jump = Between(here, state[hole]), gap = Between(state[hole], state[hole + 1]);
    if (!jump.exists() || !gap.exists()) return kInfinity;
    jumps += jump.words;
    phrases += gap.phrases;
    future += gap.outlook;
    here = state[hole + 1];
  }
  if (phrases > limits_->block) return kInfinity;
  if (here != frontier && lattice_.Ending(frontier).cost == kInfinity) {
    const Distance jump = Between(here, frontier);
    if (!jump.exists()) return kInfinity;
    jumps += jump.words;
  }
  return future + jump_cost_ * jumps;
}

}  // namespace cascade
