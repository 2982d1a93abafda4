#include "engine/lookahead.h"

#include <algorithm>
#include <utility>

namespace cascade {

Lookahead::Lookahead(const Reach& reach, const Component& right)
    : reach_(reach), right_(right), memos_(kMemoSize) {}

Lookahead::Outlook Lookahead::Compute(int32_t set, StateId q) {
  const Span<Interval> intervals = reach_.Intervals(set);
  if (!intervals.empty() && intervals[0].begin == Reach::kAnyRank) return {0, q};
  const float own = Cheapest(intervals, TableOf(q));
  const Arc* failure = right_.fst().FailureArc(q);
  if (!failure) return {own, q};
  const Outlook below = LookUp(set, failure->target);
  return {std::min(own, right_.Cost(*failure) + below.cost), own == kInfinity ? below.state : q};
}

float Lookahead::Cheapest(Span<Interval> intervals, Table table) const {
  const int32_t *begin = ranks_.data() + table.offset, *end = begin + table.size, *rank = begin;
  float cheapest = kInfinity;
  for (const Interval* interval = intervals.begin(); rank != end && interval != intervals.end();) {
    if (*rank < interval->begin) {
      rank = std::lower_bound(rank, end, interval->begin);
    } else if (*rank >= interval->end) {
      interval = std::partition_point(interval, intervals.end(),
                                      [&](Interval other) { return other.end <= *rank; });
    } else {
      const size_t room = std::min<size_t>(end - rank, interval->end - *rank);
      const int32_t* stop = std::lower_bound(rank, rank + room, interval->end);
      cheapest = std::min(cheapest, RangeMinimum(table, rank - begin, stop - begin));
      rank = stop;
    }
  }
  return cheapest;
}

float Lookahead::RangeMinimum(Table table, size_t begin, size_t end) const {
  const float* tree = &minima_[size_t{2} * table.offset];
  float minimum = kInfinity;
  for (begin += table.size, end += table.size; begin < end; begin /= 2, end /= 2) {
    if (begin % 2) minimum = std::min(minimum, tree[begin++]);
    if (end % 2) minimum = std::min(minimum, tree[--end]);
  }
  return minimum;
}

Lookahead::Table Lookahead::TableOf(StateId q) {
  const auto [number, is_new] = tabled_.Insert(q);
  if (!is_new) return tables_[number];

  entries_.clear();
  if (right_.fst().IsFinal(q)) entries_.emplace_back(Reach::kFinalRank, right_.FinalCost(q));
  const Span<Arc> arcs = right_.fst().Arcs(q);
  for (const Arc* arc = arcs.begin(); arc != arcs.end();) {
    const Label label = arc->ilabel;
    float cost = kInfinity;
    while (arc != arcs.end() && arc->ilabel == label) cost = std::min(cost, right_.Cost(*arc++));
    for (const int32_t rank : reach_.Ranks(label)) entries_.emplace_back(rank, cost);
  }
  std::sort(entries_.begin(), entries_.end(), [](auto a, auto b) { return a.first < b.first; });

  const Table table{static_cast<uint32_t>(ranks_.size()), static_cast<uint32_t>(entries_.size())};
  minima_.resize(minima_.size() + table.size);
  for (const auto& [rank, cost] : entries_) {
    ranks_.push_back(rank);
    minima_.push_back(cost);
  }
  float* tree = minima_.data() + size_t{2} * table.offset;
  for (size_t i = table.size; i-- > 1;) tree[i] = std::min(tree[2 * i], tree[2 * i + 1]);
  return tables_.emplace_back(table);
}

}  // namespace cascade
