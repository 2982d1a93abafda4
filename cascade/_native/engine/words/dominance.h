// An n-gram model forgets: what one history costs more than another, whatever follows, is bounded.
// So of hypotheses that differ only in their histories, those far behind can never win. Dropping
// them keeps a search for the best path exact, and makes it many times faster.
#pragma once

#include <vector>

#include "engine/composition/tuple_table.h"

namespace cascade {

// It remembers its work, so each thread has its own.
class Dominance {
 public:
  explicit Dominance(const Cascade& cascade);

  struct Hypothesis {
    int32_t place;  // in the input
    Tuple tuple;
    float cost;
  };

  // For each hypothesis, whether another beats it on every way to the end.
  std::vector<bool> Beaten(const std::vector<Hypothesis>& hypotheses);

 private:
  struct Range {
    float low = 0, high = 0;

    Range operator+(Range other) const { return {low + other.low, high + other.high}; }
  };
  static constexpr Range kUnbounded = {-kInfinity, kInfinity};

  // Of what any ending costs from `q` more than from `ancestor`, which q's failure arcs lead to.
  Range Excess(int i, StateId q, StateId ancestor, int depth);
  Range ExcessOverParent(int i, StateId q, int depth);
  Range Compute(int i, StateId q, int depth);

  const Cascade& cascade_;
  std::vector<int> models_;  // the components that are deterministic acceptors with failure arcs
  Numbering known_;
  std::vector<Range> excesses_;
  TupleNumbering forgetful_;
  Numbering groups_;
};

}  // namespace cascade
