#pragma once

#include <vector>

#include "engine/words/stacks.h"
#include "engine/words/word_search.h"

namespace cascade {

// Takes the input in its own order, with a stack for each of its states.
class MonotoneSearch final : public WordSearch {
 public:
  MonotoneSearch(const Cascade& cascade, Interrupt interrupt,
                 Composition::Chains chains = Composition::Chains::kInOneMove);

  const Trellis* Search(const Component& input, Beam beam,
                        std::optional<float> lattice_width) override;

 private:
  void Read(const Component& input, StateId from, const Arc& arc);
  void Finish(const Component& input);

  const Cascade& cascade_;
  Interrupt interrupt_;
  Composition composition_;
  Stacks stacks_;
  std::vector<std::vector<int32_t>> survivors_;  // for each state of the input
};

}  // namespace cascade
