#pragma once

#include <vector>

#include "engine/monotone_search.h"
#include "engine/phrase_lattice.h"

namespace cascade {

// Composes an input with the front of a cascade, and notes the phrases that it writes. The words of
// a phrase are those that the front's last component reads.
class PhraseFinder {
 public:
  PhraseFinder(const Cascade& front, Interrupt& interrupt) : front_(front), interrupt_(interrupt) {}

  // False if the front cannot read the input.
  bool Find(const Component& input, Beam beam, PhraseLattice& lattice);

 private:
  static constexpr int32_t kNone = -1;

  // The beginning of a phrase, at some state of the input.
  struct Prefix : PhraseLattice::Stretch {
    int32_t origin;
    StateId state;  // of the trie
    int32_t next;   // at the same state of the input
  };

  // Where the front is one trie, as M is, it is walked directly.
  void WalkTrie(const Component& input, Beam beam, PhraseLattice& lattice);
  void Collect(StateId q, Beam beam);
  void Continue(const Component& input, const Arc& arc, PhraseLattice& lattice);
  void Push(StateId q, Prefix prefix);

  const Cascade& front_;
  Interrupt& interrupt_;
  std::optional<MonotoneSearch> search_;

  // What is known of each state of the input.
  struct Place {
    int32_t first_prefix = kNone;
    int32_t arrivals = 0;
    float cost = kInfinity;  // of the cheapest way there
    bool is_origin = false;
  };
  std::vector<Place> places_;
  std::vector<Prefix> waiting_, here_;
};

}  // namespace cascade
