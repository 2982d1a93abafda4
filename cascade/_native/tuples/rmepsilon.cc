// Mohri's epsilon removal: a state takes over the arcs of all that it reaches by epsilons.
#include "tuples/rmepsilon.h"

#include <queue>
#include <string>
#include <utility>

#include "support/error.h"
#include "support/numbering.h"
#include "tuples/budget.h"
#include "tuples/distance.h"
#include "tuples/prune.h"
#include "tuples/subset.h"

namespace cascade::tuples {
namespace {

// The epsilon arcs alone. Every state is final, and a new start leads to each.
Fst EpsilonGraph(const Fst& fst) {
  const StateId start = fst.num_states();
  std::vector<Arc> arcs;
  for (const Arc& arc : fst.arcs()) {
    if (arc.IsEpsilon()) arcs.push_back(arc);
  }
  for (StateId q = 0; q < start; ++q) arcs.push_back({start, q, kEpsilon, kEpsilon, {}});
  return {start, std::move(arcs), std::vector<TupleWeight>(start + 1)};
}

// Johnson's algorithm: Dijkstra's over detours, which unlike weights are never negative.
class Closures {
 public:
  Closures(const Fst& fst, Interrupt& interrupt)
      : graph_(EpsilonGraph(fst)), potentials_(graph_, interrupt), interrupt_(interrupt) {}

  Subset Of(StateId origin) {
    const auto worse = [](const Member& a, const Member& b) { return b.weight < a.weight; };
    std::priority_queue<Member, std::vector<Member>, decltype(worse)> queue(worse);
    Subset closure;
    settled_.Clear();
    queue.push({origin, potentials_.distance(origin)});
    while (!queue.empty()) {
      interrupt_.Poll();
      const auto [q, estimate] = queue.top();
      queue.pop();
      if (!settled_.Insert(q).second) continue;
      closure.push_back({q, Divide(estimate, potentials_.distance(q))});
      for (const ArcId id : graph_.Leaving(q)) {
        queue.push({graph_.arc(id).target, Times(estimate, potentials_.Detour(q, id))});
      }
    }
    return closure;
  }

 private:
  const Fst graph_;
  const Completions potentials_;
  Interrupt& interrupt_;
  Numbering settled_;
};

Fst RmEpsilonConnected(const Fst& fst, size_t max_arcs, Interrupt& interrupt) {
  Closures closures(fst, interrupt);
  Budget budget(fst, max_arcs, interrupt);
  Renumbering states(fst);
  std::vector<Arc> arcs;
  std::vector<TupleWeight> finals;
  for (StateId source = 0; source < states.size(); ++source) {
    const Subset closure = closures.Of(states.Old(source));
    for (const Member& member : closure) {
      if (budget.Visit(fst, member.state)) continue;
      throw DataError(
          "epsilon removal passed its budget of " + std::to_string(max_arcs) +
          " arcs: too many states reach each other by epsilons; prune first, or raise max_arcs");
    }
    finals.push_back(FinalWeight(fst, closure));
    for (Arc& arc : ArcsLeaving(fst, closure)) {
      arcs.push_back(
          {source, states.New(arc.target), arc.ilabel, arc.olabel, std::move(arc.weight)});
    }
    if (arcs.size() > max_arcs) {
      throw DataError("without epsilons the FST has more than " + std::to_string(max_arcs) +
                      " arcs; prune it first, or raise max_arcs");
    }
  }
  return {0, std::move(arcs), std::move(finals)};
}

}  // namespace

Fst RmEpsilon(const Fst& fst, size_t max_arcs, Interrupt& interrupt) {
  return RmEpsilonConnected(Connect(fst), max_arcs, interrupt);
}

}  // namespace cascade::tuples
