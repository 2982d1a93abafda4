#pragma once

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// Removes epsilons, and determinises as an acceptor of input:output pairs. Some cyclic FSTs have no
// deterministic form, so it stops once it holds more than `max_arcs` arcs and members of subsets,
// or has spent their Budget.
Fst Determinize(const Fst& fst, size_t max_arcs, Interrupt& interrupt);

}  // namespace cascade::tuples
