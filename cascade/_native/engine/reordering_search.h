// Searches a cascade with R in it. The components before R make a lattice of the input's phrases,
// and those after it read that lattice's permutations. A stack holds the hypotheses that have read
// equally much, and estimates of the future make them comparable.
//
// A phrase pair's cost depends on its orientation to the next one. So a move guesses that
// orientation and pays for it, and only such a phrase may follow. The guess is part of the place.
#pragma once

#include <vector>

#include "engine/monotone_search.h"
#include "engine/reordering_cascade.h"

namespace cascade {

class ReorderingSearch final : public WordSearch, private MoveSink {
 public:
  ReorderingSearch(const ReorderingCascade& cascade, Interrupt interrupt);

  const Trellis* Search(const Component& input, Beam beam, bool keep_all_links) override;

 private:
  static constexpr int kEnd = kOrientations, kGuesses = kEnd + 1;

  // A hypothesis, and an arc of the permutations that it may take.
  struct Candidate {
    float outlook;
    int32_t node;
    uint32_t arc;
  };

  struct Guess {
    int32_t place;
    float future;
  };

  PhraseLattice::Estimates Estimate(Word phrase);
  float Exchange(uint32_t row, Neighbour neighbour, int guess, std::vector<Step>* steps) const;
  void FindGuesses(int32_t state);
  float BestWaiting(size_t progress) const;
  void Fill(size_t progress);
  void Try(const Candidate& candidate);
  void Accept(const Move& move) override;
  void Propose(int32_t node);

  const ReorderingCascade& cascade_;
  const int table_;  // the first of the back's components that is oriented, or else -1
  const int jump_feature_, table_feature_;
  const float jump_cost_;
  Interrupt interrupt_;
  MonotoneSearch front_;
  Composition composition_;
  Stacks stacks_;
  PhraseLattice lattice_;
  Permutations permutations_;
  Numbering estimated_;
  std::vector<PhraseLattice::Estimates> estimates_;

  Beam beam_{};
  std::vector<std::vector<Candidate>> candidates_;  // by the stack that they lead to
  std::vector<float> best_candidates_;
  size_t furthest_ = 0;
  std::vector<int32_t> complete_;

  // The candidate that is being tried.
  int32_t source_ = 0;
  int orientation_ = kMonotone;
  float unseen_ = 0;  // the part of its outlook that the composition does not know of
  std::vector<Guess> guesses_;
  std::vector<Step> steps_;
};

}  // namespace cascade
