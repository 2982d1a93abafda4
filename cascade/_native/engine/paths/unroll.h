#pragma once

#include <optional>

#include "engine/paths/trellis.h"

namespace cascade {

// An acyclic trellis with the paths that are within `width` of the best. Empty if there are no
// cycles on those paths.
//
// A node on a cycle is copied for each lap that a path has made since it entered the cycle's
// strongly connected part. Where the width sets no end to that, because it is infinite or the laps
// are free, there are at most `laps`. Past `budget` copies of links, the worst paths are left out.
std::optional<Trellis> Unroll(const Trellis& trellis, float width, int laps, size_t budget);

}  // namespace cascade
