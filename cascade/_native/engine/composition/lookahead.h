#pragma once

#include <algorithm>

#include "engine/composition/ranked_arcs.h"
#include "engine/fst/memo.h"

namespace cascade {

// Looks from a state of one component into a state of the next. It keeps tables for the states
// that it has met, so each thread has its own.
class Lookahead {
 public:
  struct Outlook {
    // The outlook from a state that fails to this one at a cost, and has arcs of its `own`.
    Outlook Behind(float failure, Outlook own) const {
      return {std::min(own.cost, failure + cost), own.cost == kInfinity ? state : own.state};
    }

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

  RankedArcs& ranked() { return ranked_; }

 private:
  Outlook LookUp(int32_t set, StateId q) {
    return memo_.Get(set, q, [&] { return Compute(set, q); });
  }

  Outlook Compute(int32_t set, StateId q);

  const Reach& reach_;
  const Component& right_;
  Memo<Outlook, 1 << 15> memo_;
  RankedArcs ranked_;
};

}  // namespace cascade
