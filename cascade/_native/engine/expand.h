#pragma once

#include <memory>
#include <vector>

#include "engine/cascade.h"
#include "support/interrupt.h"

namespace cascade {

// A lookahead composition as one static FST, with pushed weights and no failure arcs.
struct Expansion {
  // The components' steps behind a row of the FST.
  Span<Step> Origin(uint32_t row) const {
    return Span(steps).subspan(origins[row].first, origins[row].size);
  }

  // For each row in turn, the features of all the components: unweighted, and not pushed.
  std::vector<double> Features() const;

  struct Range {
    size_t first, size;
  };

  const Cascade* cascade = nullptr;
  std::shared_ptr<Fst> fst;
  std::vector<Range> origins;
  std::vector<Step> steps;
};

// Refuses a composition of more than `max_arcs` arcs.
Expansion Expand(const Cascade& cascade, size_t max_arcs, Interrupt& interrupt);

}  // namespace cascade
