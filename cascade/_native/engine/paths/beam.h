#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "engine/fst/fst.h"

namespace cascade {

// How much a search keeps at each frame or word. An infinite width keeps everything.
struct Beam {
  float width;  // in cost, above the best hypothesis
  size_t size;  // in hypotheses

  bool IsOverfull(size_t hypotheses) const { return width != kInfinity && hypotheses > size; }

  // The cost of the first hypothesis that does not fit. Reorders `costs`.
  float Cutoff(std::vector<float>& costs) const {
    if (!IsOverfull(costs.size())) return kInfinity;
    std::nth_element(costs.begin(), costs.begin() + size, costs.end());
    return costs[size];
  }
};

// A beam of this size is asked for to find the very best path.
constexpr size_t kLargeBeam = 200;

// An epsilon move must gain more than this, lest rounding make a free cycle look profitable.
constexpr float kRounding = 1e-5;

[[noreturn]] inline void RefuseNegativeCycle() {
  throw DataError(
      "the cascade has a cycle that reads nothing and costs less than nothing, so no path is "
      "best; check its weights");
}

}  // namespace cascade
