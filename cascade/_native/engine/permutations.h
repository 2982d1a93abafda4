// R applied to one input, and expanded as it is searched: it reads the phrases of a lattice's path
// in any order that its limits allow.
//
// A state says what is left to read: the gaps that were jumped over, each a pair of the lattice's
// nodes, and everything after a frontier. For a sentence that is its coverage vector.
#pragma once

#include <vector>

#include "engine/phrase_lattice.h"
#include "support/sequences.h"

namespace cascade {

struct Limits {
  static constexpr int32_t kNone = 1 << 28;

  // In words: of a jump, and of the jump that would return to the first gap (Koehn's rule).
  int32_t distance;
  // Phrases change places only within blocks of this many (Kumar and Byrne 2005).
  int32_t block;
};

class Permutations {
 public:
  using Phrase = PhraseLattice::Phrase;
  static constexpr int32_t kStart = 0;

  struct Arc {
    const Phrase* phrase;
    int32_t jump;      // in words, from the end of the phrase before
    int32_t progress;  // that the target has made
    float outlook;     // an estimate of the whole cost from this arc on
    int32_t target;    // kNoState until it is asked for
  };

  // Unless `is_oriented`, every arc counts as monotone.
  Permutations(const PhraseLattice& lattice, Limits limits, float jump_cost, bool is_oriented)
      : lattice_(lattice), limits_(limits), jump_cost_(jump_cost), is_oriented_(is_oriented) {}

  // Call it whenever the lattice has changed.
  void Start();

  // Arcs are numbered. Those of one state and orientation are a range, the most promising first.
  std::pair<uint32_t, uint32_t> Arcs(int32_t state, Orientation orientation) const {
    const uint32_t* bounds = &first_arcs_[size_t{kOrientations} * state + orientation];
    return {bounds[0], bounds[1]};
  }
  const Arc& arc(uint32_t number) const { return arcs_[number]; }
  int32_t Target(int32_t state, uint32_t arc);
  // Infinite in cost unless the state has read a whole path.
  PhraseLattice::Stretch Ending(int32_t state) const;

 private:
  // A state is these numbers, and then the first and last node of each gap in order, and the
  // frontier.
  enum Field { kLastSource, kLastTarget, kInBlock, kHoles };
  using State = std::vector<int32_t>;

  // The least of each over the paths between two nodes.
  struct Distance {
    int32_t words = Limits::kNone, phrases = Limits::kNone;
    float outlook = kInfinity;

    bool exists() const { return phrases != Limits::kNone; }
  };

  // To `node` and the nodes after it, as far as the limits make them matter.
  Span<Distance> DistancesFrom(int32_t node);
  Distance Between(int32_t a, int32_t b);

  int32_t Number(const State& state);
  void AddArcs(const State& state, size_t hole, int32_t source);
  bool Advance(Span<int32_t> state, size_t hole, const Phrase& phrase, State& next);
  float Future(const State& state);

  const PhraseLattice& lattice_;
  const Limits limits_;
  const float jump_cost_;
  const bool is_oriented_;
  std::vector<std::vector<Distance>> distances_;
  Sequences<int32_t> states_;
  std::vector<uint32_t> first_arcs_;
  std::vector<Arc> arcs_;
  std::array<std::vector<Arc>, kOrientations> found_;
  State target_, next_;
};

}  // namespace cascade
