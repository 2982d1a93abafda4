// R applied to one input, and expanded as it is searched: it reads the phrases of a lattice's path
// in any order that its limits allow.
//
// A state says what is left to read: the gaps that were jumped over, each a pair of the lattice's
// nodes, and everything after a frontier. For a sentence that is its coverage vector.
#pragma once

#include <optional>
#include <vector>

#include "engine/words/phrase_lattice.h"
#include "support/sequences.h"

namespace cascade {

struct Limits {
  static constexpr int32_t kNone = 1 << 28;

  // In words: of a jump, and of the jump that would return to the first gap (Koehn's rule).
  int32_t distance;
  // Phrases change places only within blocks of this many (Kumar and Byrne 2005).
  int32_t block;
};

// What follows a phrase is guessed: another in some Orientation, or the end.
constexpr int kEnd = kOrientations, kGuesses = kEnd + 1;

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
    Orientation orientation;
  };

  struct Expanded {
    uint32_t first_arc, last_arc;
    std::array<float, kGuesses> outlooks;  // the best of each; infinite where there is none
  };

  // Without `limits` the order is the input's. Unless `is_oriented`, every arc counts as monotone.
  Permutations(const PhraseLattice& lattice, std::optional<Limits> limits, float jump_cost,
               bool is_oriented)
      : lattice_(lattice), limits_(limits), jump_cost_(jump_cost), is_oriented_(is_oriented) {}

  // Call it whenever the lattice has changed.
  void Start();

  const Expanded& state(int32_t number) const { return expanded_[number]; }
  const Arc& arc(uint32_t number) const { return arcs_[number]; }
  int32_t Target(int32_t state, uint32_t arc) {
    return arcs_[arc].target != kNoState ? arcs_[arc].target : FindTarget(state, arc);
  }
  // Infinite in cost unless the state has read a whole path.
  PhraseLattice::Stretch Ending(int32_t state) const;

 private:
  // A state is these numbers, and then the first and last node of each gap in order, and the
  // frontier.
  enum Field { kLastSource, kLastTarget, kInBlock, kHoles };
  using State = Span<int32_t>;

  // The least of each over the paths between two nodes.
  struct Distance {
    int32_t words = Limits::kNone, phrases = Limits::kNone;
    float outlook = kInfinity;

    bool exists() const { return phrases != Limits::kNone; }
  };

  void StartInOrder();

  // To `node` and the nodes after it, as far as the limits make them matter.
  Span<Distance> DistancesFrom(int32_t node) {
    if (distances_[node].empty()) FindDistances(node);
    return distances_[node];
  }
  void FindDistances(int32_t node);
  Distance Between(int32_t a, int32_t b) {
    const Span<Distance> distances = DistancesFrom(std::min(a, b));
    const size_t k = std::abs(a - b);
    return k < distances.size() ? distances[k] : Distance();
  }

  int32_t FindTarget(int32_t state, uint32_t arc);
  int32_t Number(State state);
  void AddArcs(State state, size_t hole, int32_t source, int32_t progress);
  State Advance(State state, size_t hole, const Phrase& phrase, std::vector<int32_t>& room) const;
  float Future(State state);

  const PhraseLattice& lattice_;
  const std::optional<Limits> limits_;
  const float jump_cost_;
  const bool is_oriented_;
  std::vector<std::vector<Distance>> distances_;
  Sequences<int32_t> states_;
  std::vector<Expanded> expanded_;
  std::vector<Arc> arcs_;
  std::vector<int32_t> target_, next_;
};

}  // namespace cascade
