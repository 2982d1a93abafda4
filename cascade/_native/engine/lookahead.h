#pragma once

#include <utility>
#include <vector>

#include "engine/reach.h"
#include "support/numbering.h"

namespace cascade {

// Looks from a state of one component into a state of the next. It keeps tables for the states
// that it has met, so each thread has its own.
class Lookahead {
 public:
  struct Outlook {
    // A lower bound on the right component's next step. Infinite at a dead end.
    float cost;
    // Where failure arcs are sure to lead before that step. Taking them early changes no path's
    // cost, and merges hypotheses whose histories no longer matter.
    StateId state;
  };

  Lookahead(const Reach& reach, const Component& right);

  Outlook Look(StateId left_state, StateId right_state) {
    return LookUp(reach_.SetOf(left_state), right_state);
  }

 private:
  static constexpr size_t kMemoSize = 1 << 15;

  struct Memo {
    uint64_t key = ~uint64_t{0};
    Outlook outlook{};
  };

  // A state's arcs by rank: `size` ranks at `offset`, and a tree of minima at twice that.
  struct Table {
    uint32_t offset, size;
  };

  Outlook LookUp(int32_t set, StateId q) {
    const uint64_t key = Pack(set, q);
    Memo& memo = memos_[Mix(key) % kMemoSize];
    if (memo.key != key) memo = {key, Compute(set, q)};
    return memo.outlook;
  }

  Outlook Compute(int32_t set, StateId q);
  float Cheapest(Span<Interval> intervals, Table table) const;
  float RangeMinimum(Table table, size_t begin, size_t end) const;
  Table TableOf(StateId q);

  const Reach& reach_;
  const Component& right_;
  std::vector<Memo> memos_;
  Numbering tabled_;
  std::vector<Table> tables_;
  std::vector<int32_t> ranks_;
  std::vector<float> minima_;
  std::vector<std::pair<int32_t, float>> entries_;
};

}  // namespace cascade
