#pragma once

#include <algorithm>
#include <vector>

#include "engine/composition/reach.h"

namespace cascade {

// The arcs of a component's states in the order of their labels' ranks, where those that a state of
// the component before can reach lie together. It is a cache of bounded size, for one thread.
class RankedArcs {
 public:
  // Ranks that someone asks about.
  struct Segment {
    bool operator<(const Segment& other) const { return ranks.begin < other.ranks.begin; }

    Interval ranks;
    int32_t asker;
  };

  // A label has its cheapest arc, and the end of the input has the final weight.
  struct Table {
    // The first entry from `begin` on whose rank is at least `rank`. It is mostly near.
    size_t Seek(size_t begin, int32_t rank) const {
      size_t step = 1;
      for (; begin + step <= size && ranks[begin + step - 1] < rank; step *= 2) begin += step;
      return Bisect(begin, std::min(step - 1, size - begin), rank);
    }
    size_t Find(int32_t rank) const { return Bisect(0, size, rank); }

    float Cheapest(size_t begin, size_t end) const;

    // Calls `found(asker, cheapest cost, first target)` for each of the sorted segments that has
    // any entries.
    template <class Found>
    void Match(Span<Segment> segments, Found found) const {
      size_t entry = segments.empty() ? 0 : Find(segments[0].ranks.begin);
      for (const auto& [wanted, asker] : segments) {
        entry = Seek(entry, wanted.begin);
        if (entry == size) return;
        if (ranks[entry] >= wanted.end) continue;
        found(asker, Cheapest(entry, Seek(entry + 1, wanted.end)), targets[entry]);
      }
    }

    size_t size;
    const int32_t* ranks;
    const StateId* targets;
    const float* costs;
    const float* minima;  // a binary tree over the whole blocks of costs

   private:
    size_t Bisect(size_t begin, size_t count, int32_t rank) const {
      if (count == 0) return begin;
      for (; count > 1; count -= count / 2) {
        begin += ranks[begin + count / 2 - 1] < rank ? count / 2 : 0;
      }
      return begin + (ranks[begin] < rank);
    }
  };

  RankedArcs(const Reach& reach, const Component& right)
      : reach_(reach), right_(right), numbers_(right.fst().states().size(), kAbsent) {}

  // Valid until the next call.
  Table Of(StateId q) {
    const int32_t number = numbers_[q] == kAbsent ? Add(q) : numbers_[q];
    const size_t offset = offsets_[number];
    return {offsets_[number + 1] - offset, ranks_.data() + offset, targets_.data() + offset,
            costs_.data() + offset, minima_.data() + 2 * (offset / kBlock)};
  }

 private:
  static constexpr int32_t kAbsent = -1;
  static constexpr size_t kBlock = 16;

  struct Entry {
    int32_t rank;
    float cost;
    StateId target;
  };

  int32_t Add(StateId q);
  void Gather(StateId q);
  void Sort();

  const Reach& reach_;
  const Component& right_;
  std::vector<int32_t> numbers_;  // of each state's table
  std::vector<uint32_t> offsets_ = {0};
  std::vector<int32_t> ranks_;
  std::vector<StateId> targets_;
  std::vector<float> costs_, minima_;
  size_t largest_ = 0;
  std::vector<Entry> entries_, spare_;
};

}  // namespace cascade
