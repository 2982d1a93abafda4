#include "arrays/grouping.h"
#include "support/results.h"

namespace cascade::arrays {

using Column = InArray<int32_t>;

NB_MODULE(_arrays, m) {
  TranslateErrors();

  m.def("number_pairs", [](Column left, Column right) {
    Numbered found = WithoutGil([&] { return NumberPairs(AsSpan(left), AsSpan(right)); });
    return ToArrays(found.numbers, found.firsts);
  });
  m.def("group", [](Column groups, size_t count) {
    Grouped found = Group(AsSpan(groups), count);
    return ToArrays(found.order, found.bounds);
  });
  m.def("sorted_groups", [](Column groups, size_t count, Column left, Column right) {
    Grouped found = Group(AsSpan(groups), count);
    WithoutGil([&] { SortGroups(AsSpan(left), AsSpan(right), found); });
    return ToArrays(found.order, found.bounds);
  });
}

}  // namespace cascade::arrays
