#pragma once

#include <vector>

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// In the place of an arc: the path ends here, and takes the final weight.
constexpr ArcId kStop = -1;

// The best way to finish a path from each state that the start reaches. Weights may be negative.
class Completions {
 public:
  // Refuses a negative cycle that lies on a complete path. `fst` must outlive this.
  Completions(const Fst& fst, Interrupt& interrupt);

  // Zero if there is no way.
  const TupleWeight& distance(StateId q) const { return distances_[q]; }
  // Following these always comes to kStop.
  ArcId best_arc(StateId q) const { return best_arcs_[q]; }

  // What it costs to take `id` from q, over the best way on. It is never less than One.
  TupleWeight Detour(StateId q, ArcId id) const { return Divide(Through(q, id), distances_[q]); }
  // Its cost alone, which is much quicker.
  double DetourCost(StateId q, ArcId id) const {
    if (id == kStop) return fst_.final(q).cost() - distances_[q].cost();
    const Arc& arc = fst_.arc(id);
    return arc.weight.cost() + distances_[arc.target].cost() - distances_[q].cost();
  }

 private:
  TupleWeight Through(StateId q, ArcId id) const;
  bool Relax(StateId q);
  bool BestArcsFormCycle() const;

  const Fst& fst_;
  std::vector<TupleWeight> distances_;
  std::vector<ArcId> best_arcs_;
};

}  // namespace cascade::tuples
