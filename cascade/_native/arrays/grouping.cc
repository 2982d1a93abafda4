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

Numbered NumberPairs(Span<int32_t> left, Span<int32_t> right) {
  CheckColumn(right, left.size());
  return NumberRows(
      left.size(), [&](size_t row) { return Mix(Mix(Pack(left[row], right[row]))); },
      [&](size_t a, size_t b) { return left[a] == left[b] && right[a] == right[b]; });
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
