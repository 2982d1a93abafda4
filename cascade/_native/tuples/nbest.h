#pragma once

#include <vector>

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// Path i is arcs[offsets[i]] up to arcs[offsets[i + 1]].
struct Paths {
  size_t size() const { return offsets.size() - 1; }

  std::vector<ArcId> arcs;
  std::vector<int64_t> offsets = {0};
};

// The n least paths in the semiring's order. If `unique`, only the least for each output string.
// Refuses to go on once the paths are too many to hold.
Paths NBest(const Fst& fst, size_t n, bool unique, Interrupt& interrupt);

}  // namespace cascade::tuples
