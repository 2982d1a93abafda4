#include "engine/frames/ctc_topology.h"

#include "engine/composition/expand.h"

namespace cascade {
namespace {

bool IsFreeLoop(const Component& h, StateId q, const Arc& arc) {
  return arc.target == q && arc.olabel == kEpsilon && h.Cost(arc) == 0;
}

bool RepeatsOrFails(const Component& h, StateId q, Label label) {
  const Fst& fst = h.fst();
  const Span<Arc> arcs = fst.Arcs(q);
  return q != fst.start() && h.FinalCost(q) == 0 && arcs.size() == 2 && arcs[0].ilabel == label &&
         IsFreeLoop(h, q, arcs[0]) && fst.IsFailure(arcs[1]) && arcs[1].target == fst.start() &&
         h.Cost(arcs[1]) == 0;
}

}  // namespace

std::shared_ptr<const CtcTopology> CtcTopology::Of(const Component& h) {
  const Fst& fst = h.fst();
  if (fst.inputs()->failure() != fst.inputs()->size() - 1 || fst.fails_on_pairs() ||
      fst.has_input_epsilons() || h.FinalCost(fst.start()) != 0) {
    return nullptr;
  }
  const auto topology = std::make_shared<CtcTopology>();
  State state{0, 0, 0, 0, 0};
  std::vector<Arc> arcs;
  for (const Arc& arc : fst.Arcs(fst.start())) {
    if (topology->blank < 0 && IsFreeLoop(h, fst.start(), arc)) {
      topology->blank = arc.ilabel - 1;
      continue;
    }
    if (h.Cost(arc) != 0 || !RepeatsOrFails(h, arc.target, arc.ilabel)) return nullptr;
    CountArc(arcs.emplace_back(Arc{arc.ilabel, arc.olabel, 0, 0}), state);
    topology->rows.push_back(fst.Row(arc));
  }
  if (topology->blank < 0 || fst.ArcsReading(fst.start(), topology->blank + 1).size() > 1) {
    return nullptr;
  }
  topology->rows.push_back(fst.FinalRow(fst.start()));
  topology->tokens =
      std::make_shared<Fst>(0, std::vector{state}, std::move(arcs), fst.inputs(), fst.outputs());
  return topology;
}

}  // namespace cascade
