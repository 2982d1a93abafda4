// Numbering and ordering in linear time, where NumPy would sort by comparison.
#pragma once

#include <cstdint>
#include <vector>

#include "arrays/distinct.h"
#include "support/span.h"

namespace cascade::arrays {

// Numbers the distinct pairs (left[i], right[i]) as they first appear.
Numbered NumberPairs(Span<int32_t> left, Span<int32_t> right);

// Group g has the rows order[bounds[g]:bounds[g + 1]].
struct Grouped {
  std::vector<int32_t> order;
  std::vector<int64_t> bounds;
};

// The rows of a group keep their order.
Grouped Group(Span<int32_t> groups, size_t count);

// Sorts each group by (left, right). Equal rows keep their order.
void SortGroups(Span<int32_t> left, Span<int32_t> right, Grouped& grouped);

}  // namespace cascade::arrays
