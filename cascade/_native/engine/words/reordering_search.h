// Searches any cascade with R in it. The components before R make a lattice of the input's phrases,
// and those after it read that lattice's permutations.
#pragma once

#include <vector>

#include "engine/words/agenda.h"
#include "engine/words/phrase_cascade.h"
#include "engine/words/phrase_finder.h"

namespace cascade {

class ReorderingSearch final : public WordSearch, private MoveSink {
 public:
  ReorderingSearch(const PhraseCascade& cascade, Interrupt interrupt);

  const Trellis* Search(const Component& input, Beam beam,
                        std::optional<float> lattice_width) override;

 private:
  PhraseLattice::Estimates Estimate(int i, Word phrase);
  PhraseLattice::Estimates EstimateEntries(Label label);
  void Fill(size_t progress);
  void Try(const Agenda::Candidate& candidate);
  void Accept(const Move& move) override;
  void Close();

  const PhraseCascade& cascade_;
  Interrupt interrupt_;
  PhraseFinder finder_;
  Composition composition_;
  Stacks stacks_;
  PhraseLattice lattice_;
  Permutations permutations_;
  Agenda agenda_;
  Numbering estimated_;
  std::vector<PhraseLattice::Estimates> estimates_;
  Beam beam_{};

  // The candidate that is being tried.
  int32_t source_ = 0, target_state_ = 0;
  int orientation_ = kMonotone;
  float unseen_ = 0;  // the part of its outlook that the composition does not know of
  std::vector<Step> steps_;
};

}  // namespace cascade
