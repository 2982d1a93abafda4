#include "arrays/grouping.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/error.h"
#include "support/numbering.h"

namespace cascade::arrays {
namespace {

void CheckColumn(Span<int32_t> column, size_t rows) {
  if (column.size() != rows) throw DataError("columns differ in length");
  if (rows > INT32_MAX) throw DataError("a table has over 2^31 rows");
}

}  // namespace

// The table has row numbers and no keys, which keeps it small enough for the cache.
Numbered NumberPairs(Span<int32_t> left, Span<int32_t> right) {
  CheckColumn(right, left.size());
  size_t capacity = 2;
  while (capacity < 2 * left.size()) capacity *= 2;
  std::vector<int32_t> slots(capacity, -1);
  Numbered result{std::vector<int32_t>(left.size()), {}};
  for (size_t row = 0; row < left.size(); ++row) {
    const auto differs = [&](int32_t at) {
      return left[at] != left[row] || right[at] != right[row];
    };
    size_t i = Mix(Mix(Pack(left[row], right[row]))) & (capacity - 1);
    while (slots[i] >= 0 && differs(slots[i])) i = (i + 1) & (capacity - 1);
    if (slots[i] >= 0) {
      result.numbers[row] = result.numbers[slots[i]];
    } else {
      slots[i] = row;
      result.numbers[row] = result.firsts.size();
      result.firsts.push_back(row);
    }
  }
  return result;
}

Grouped Group(Span<int32_t> groups, size_t count) {
  CheckColumn(groups, groups.size());
  Grouped result{std::vector<int32_t>(groups.size()), std::vector<int64_t>(count + 1)};
  for (const size_t group : groups) {
    if (group >= count) throw DataError("a row belongs to a group that is not there");
    ++result.bounds[group];
  }
  std::partial_sum(result.bounds.begin(), result.bounds.end(), result.bounds.begin());
  for (size_t row = groups.size(); row-- > 0;) result.order[--result.bounds[groups[row]]] = row;
  return result;
}

void SortGroups(Span<int32_t> left, Span<int32_t> right, Grouped& grouped) {
  CheckColumn(left, grouped.order.size());
  CheckColumn(right, grouped.order.size());
  std::vector<std::pair<uint64_t, int32_t>> keyed;
  for (size_t group = 0; group + 1 < grouped.bounds.size(); ++group) {
    int32_t* rows = grouped.order.data() + grouped.bounds[group];
    keyed.resize(grouped.bounds[group + 1] - grouped.bounds[group]);
    for (size_t i = 0; i < keyed.size(); ++i) {
      keyed[i] = {Pack(left[rows[i]], right[rows[i]]), rows[i]};
    }
    if (std::is_sorted(keyed.begin(), keyed.end())) continue;
    std::sort(keyed.begin(), keyed.end());
    for (size_t i = 0; i < keyed.size(); ++i) rows[i] = keyed[i].second;
  }
}

}  // namespace cascade::arrays
