#include "tuples/prune.h"

#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "tuples/distance.h"

namespace cascade::tuples {
namespace {

// What the start reaches by the arcs, and kStop, for which `keep(state, id)` is true.
template <class Keep>
Fst Restrict(const Fst& fst, Keep keep) {
  Renumbering states(fst);
  std::vector<Arc> arcs;
  std::vector<TupleWeight> finals;
  for (StateId source = 0; source < states.size(); ++source) {
    const StateId q = states.Old(source);
    finals.push_back(keep(q, kStop) ? fst.final(q) : TupleWeight::Zero());
    for (const ArcId id : fst.Leaving(q)) {
      if (!keep(q, id)) continue;
      const Arc& arc = fst.arc(id);
      arcs.push_back({source, states.New(arc.target), arc.ilabel, arc.olabel, arc.weight});
    }
  }
  return {0, std::move(arcs), std::move(finals)};
}

// The arcs turned round, without weights. A new start leads to every final state.
Fst ReversedShape(const Fst& fst) {
  const StateId start = fst.num_states();
  std::vector<Arc> arcs;
  for (const Arc& arc : fst.arcs()) arcs.push_back({arc.target, arc.source, 0, 0, {}});
  for (StateId q = 0; q < fst.num_states(); ++q) {
    if (!fst.final(q).IsZero()) arcs.push_back({start, q, 0, 0, {}});
  }
  return {start, std::move(arcs), std::vector<TupleWeight>(start + 1)};
}

// For each state, how much more than the best path the best one through it costs. Detours are
// never negative, so Dijkstra's algorithm applies.
std::vector<double> Excesses(const Fst& fst, const Completions& completions) {
  using Entry = std::pair<double, StateId>;
  std::vector<double> excesses(fst.num_states(), INFINITY);
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(excesses[fst.start()] = 0, fst.start());
  while (!queue.empty()) {
    const auto [excess, q] = queue.top();
    queue.pop();
    if (excess > excesses[q]) continue;
    for (const ArcId id : fst.Leaving(q)) {
      const double through = excess + completions.DetourCost(q, id);
      const StateId target = fst.arc(id).target;
      if (through < excesses[target]) queue.emplace(excesses[target] = through, target);
    }
  }
  return excesses;
}

}  // namespace

Fst Connect(const Fst& fst) {
  std::vector<bool> can_finish(fst.num_states() + 1);
  for (const StateId q : Postorder(ReversedShape(fst))) can_finish[q] = true;
  return Restrict(fst,
                  [&](StateId, ArcId id) { return id == kStop || can_finish[fst.arc(id).target]; });
}

Fst Prune(const Fst& fst, double beam, Interrupt& interrupt) {
  const Completions completions(fst, interrupt);
  if (completions.distance(fst.start()).IsZero()) return Connect(fst);
  const std::vector<double> excesses = Excesses(fst, completions);
  return Restrict(fst, [&](StateId q, ArcId id) {
    const double excess = excesses[q] + completions.DetourCost(q, id);
    return std::isfinite(excess) && excess <= beam;
  });
}

}  // namespace cascade::tuples
