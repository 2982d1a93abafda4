#include "engine/composition/lookahead.h"

#include <algorithm>

namespace cascade {
namespace {

float Cheapest(Span<Interval> intervals, const RankedArcs::Table& table) {
  float cheapest = kInfinity;
  if (intervals.empty()) return cheapest;
  const Interval* interval = intervals.begin();
  for (size_t entry = table.Find(interval->begin); entry < table.size;) {
    const int32_t rank = table.ranks[entry];
    if (rank < interval->end) {
      const size_t end = table.Seek(entry + 1, interval->end);
      cheapest = std::min(cheapest, table.Cheapest(entry, end));
      entry = end;
      ++interval;
    } else {
      interval = std::partition_point(interval + 1, intervals.end(),
                                      [&](Interval other) { return other.end <= rank; });
    }
    if (interval == intervals.end()) break;
    entry = table.Seek(entry, interval->begin);
  }
  return cheapest;
}

}  // namespace

Lookahead::Lookahead(const Reach& reach, const Component& right)
    : reach_(reach), right_(right), ranked_(reach, right) {}

Lookahead::Outlook Lookahead::Compute(int32_t set, StateId q) {
  const Span<Interval> intervals = reach_.Intervals(set);
  if (!intervals.empty() && intervals[0].begin == Reach::kAnyRank) return {0, q};
  const float own = Cheapest(intervals, ranked_.Of(q));
  const Arc* failure = right_.fst().FailureArc(q);
  if (!failure) return {own, q};
  return LookUp(set, failure->target).Behind(right_.Cost(*failure), {own, q});
}

}  // namespace cascade
