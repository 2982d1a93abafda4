#pragma once

#include <vector>

#include "engine/words/monotone_search.h"
#include "engine/words/phrase_cascade.h"

namespace cascade {

// Composes an input with the front of a cascade, and notes the phrases that it writes. The words of
// a phrase are those that the front's segmenter reads.
class PhraseFinder {
 public:
  PhraseFinder(const PhraseCascade& cascade, Interrupt& interrupt)
      : front_(cascade.front()),
        segmenter_(cascade.segmenter()),
        reorders_(cascade.limits()),
        interrupt_(interrupt) {}

  // False if the front cannot read the input.
  bool Find(const Component& input, Beam beam, PhraseLattice& lattice);

 private:
  // The beginning of a phrase.
  struct Prefix : PhraseLattice::Stretch {
    StateId origin, place;  // in the input
    StateId state;          // of the trie
  };

  // What is known of each state of the input.
  struct Place {
    float cost = kInfinity;  // of the cheapest way there
    size_t prefixes = 0;
    bool follows_word = false;
  };

  // Where the front is one trie, as M is, it is walked directly.
  void WalkTrie(const Component& input, Beam beam, PhraseLattice& lattice);
  bool Survey(const Component& input);
  void Lengthen(const Component& input, PhraseLattice& lattice);
  void End(const Component& input, Prefix prefix, PhraseLattice& lattice) const;
  void Thin(Beam beam);

  const Cascade& front_;
  const int segmenter_;
  const bool reorders_;
  Interrupt& interrupt_;
  std::optional<MonotoneSearch> search_;
  std::vector<Place> places_;
  std::vector<Label> labels_;  // that the trie has for the input's arcs
  std::vector<Prefix> prefixes_, longer_;
  std::vector<Fst::Query> queries_;
};

}  // namespace cascade
