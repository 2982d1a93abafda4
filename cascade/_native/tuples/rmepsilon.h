#pragma once

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// An equivalent, connected FST without epsilon:epsilon arcs. Refuses a negative cycle of them, and
// a result of more than `max_arcs` arcs, or work beyond their Budget.
Fst RmEpsilon(const Fst& fst, size_t max_arcs, Interrupt& interrupt);

}  // namespace cascade::tuples
