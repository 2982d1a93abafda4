// Tells from a sample that a composition is too large to expand.
//
// Random walks from the start count their states' arcs. If Q1 arcs belong to states that one walk
// met, and Q2 to states that two met, at least Q1^2 / 2 Q2 are expected to be unseen, however
// unevenly the states are drawn (Chao's bound, from the counting of species).
#pragma once

#include "engine/composition/cascade.h"
#include "support/interrupt.h"

namespace cascade {

// True only with a wide margin. It does a small share of the work that `arcs` would take.
bool SurelyHasMoreArcs(const Cascade& cascade, size_t arcs, Interrupt& interrupt);

}  // namespace cascade
