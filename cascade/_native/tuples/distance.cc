#include "tuples/distance.h"

#include <algorithm>
#include <utility>

#include "support/error.h"

namespace cascade::tuples {

// Bellman-Ford. One sweep in postorder settles an acyclic FST; sweeping to and fro suits cycles.
Completions::Completions(const Fst& fst, Interrupt& interrupt)
    : fst_(fst), best_arcs_(fst.num_states(), kStop) {
  distances_.reserve(fst.num_states());
  for (StateId q = 0; q < fst.num_states(); ++q) distances_.push_back(fst.final(q));
  std::vector<StateId> order = Postorder(fst);
  while (true) {
    bool improved = false;
    for (const StateId q : order) {
      interrupt.Poll();
      improved |= Relax(q);
    }
    if (!improved) return;
    if (BestArcsFormCycle()) {
      throw DataError(
          "a cycle has a negative cost (or is free, and lowers a feature), so no path is the "
          "best; change the weights or remove the cycle");
    }
    std::reverse(order.begin(), order.end());
  }
}

TupleWeight Completions::Through(StateId q, ArcId id) const {
  return id == kStop ? fst_.final(q) : Times(fst_.arc(id).weight, distances_[fst_.arc(id).target]);
}

bool Completions::Relax(StateId q) {
  bool improved = false;
  for (const ArcId id : fst_.Leaving(q)) {
    const Arc& arc = fst_.arc(id);
    const TupleWeight& rest = distances_[arc.target];
    // Most arcs lose on the cost alone.
    if (rest.IsZero() || arc.weight.cost() + rest.cost() > distances_[q].cost()) continue;
    if (TupleWeight through = Times(arc.weight, rest); through < distances_[q]) {
      distances_[q] = std::move(through);
      best_arcs_[q] = id;
      improved = true;
    }
  }
  return improved;
}

bool Completions::BestArcsFormCycle() const {
  constexpr StateId kUnseen = -1;
  std::vector<StateId> seen_from(fst_.num_states(), kUnseen);
  for (StateId first = 0; first < fst_.num_states(); ++first) {
    StateId q = first;
    while (seen_from[q] == kUnseen && best_arcs_[q] != kStop) {
      seen_from[q] = first;
      q = fst_.arc(best_arcs_[q]).target;
    }
    if (seen_from[q] == first) return true;
  }
  return false;
}

}  // namespace cascade::tuples
