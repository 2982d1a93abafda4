#pragma once

#include <memory>
#include <vector>

#include "engine/composition/cascade.h"
#include "support/interrupt.h"

namespace cascade {

// A lookahead composition as one static FST, with pushed weights and no failure arcs.
struct Expansion {
  // The components' steps behind a row of the FST.
  Span<Step> Origin(uint32_t row) const {
    return {steps.data() + first_steps[row], steps.data() + first_steps[row + 1]};
  }

  // For each row in turn, the features of all the components: unweighted, and not pushed.
  std::vector<double> Features() const;

  const Cascade* cascade = nullptr;
  std::shared_ptr<Fst> fst;
  std::vector<uint32_t> first_steps = {0};  // of each row
  std::vector<Step> steps;
};

// Refuses a composition of more than `max_arcs` arcs.
Expansion Expand(const Cascade& cascade, size_t max_arcs, Interrupt& interrupt);
// The same FST, in less time and memory for having no origins.
std::shared_ptr<Fst> ExpandWithoutOrigins(const Cascade& cascade, size_t max_arcs,
                                          Interrupt& interrupt);

inline void CountArc(const Arc& arc, State& state) {
  ++state.arcs;
  state.input_epsilons += arc.ilabel == kEpsilon;
  state.output_epsilons += arc.olabel == kEpsilon;
}

}  // namespace cascade
