#pragma once

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// Keeps what lies on a complete path. The start stays even if there is none.
Fst Connect(const Fst& fst);

// Keeps what lies on a complete path that costs within `beam` of the best.
Fst Prune(const Fst& fst, double beam, Interrupt& interrupt);

}  // namespace cascade::tuples
