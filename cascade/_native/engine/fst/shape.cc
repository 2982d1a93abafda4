#include "engine/fst/shape.h"

#include "engine/fst/fst.h"

namespace cascade {
namespace {

template <class Test>
bool AllStates(const Fst& fst, StateId first, Test test) {
  for (StateId q = first; q < static_cast<StateId>(fst.states().size()); ++q) {
    if (!test(q)) return false;
  }
  return true;
}

bool IsDeterministic(Span<Arc> arcs) {
  const auto is_same = [](const Arc& a, const Arc& b) { return a.ilabel == b.ilabel; };
  return std::adjacent_find(arcs.begin(), arcs.end(), is_same) == arcs.end();
}

// Arcs are sorted, so one that writes nothing comes first among those that read its label.
bool BranchesAsTrie(Span<Arc> arcs) {
  Label last = kEpsilon;
  return std::all_of(arcs.begin(), arcs.end(), [&](const Arc& arc) {
    const bool is_first = std::exchange(last, arc.ilabel) != arc.ilabel;
    return arc.olabel == kEpsilon ? is_first && arc.target != 0 : arc.target == 0;
  });
}

bool IsScorer(const Fst& fst) {
  if (!fst.has_failures() || fst.fails_on_pairs() || fst.has_input_epsilons()) return false;
  const Span<Arc> root = fst.Arcs(fst.RootOf(fst.start()));
  if (!IsDeterministic(root) || Label(root.size()) + 2 != fst.inputs()->size()) return false;
  std::vector<Label> outputs(fst.inputs()->size());
  for (const Arc& arc : root) outputs[arc.ilabel] = arc.olabel;
  return AllStates(fst, 0, [&](StateId q) {
    Label last = kEpsilon;
    return std::all_of(fst.Arcs(q).begin(), fst.Arcs(q).end(), [&](const Arc& arc) {
      return std::exchange(last, arc.ilabel) != arc.ilabel &&
             (arc.olabel == outputs[arc.ilabel] || fst.IsFailure(arc));
    });
  });
}

bool IsRespeller(const Fst& fst) {
  if (!fst.has_failures() || fst.has_input_epsilons()) return false;
  std::vector<Label> inputs(fst.outputs()->size());
  for (const Arc& arc : fst.Arcs(fst.RootOf(fst.start()))) inputs[arc.olabel] = arc.ilabel;
  return std::all_of(fst.arcs().begin(), fst.arcs().end(), [&](const Arc& arc) {
    return fst.IsFailure(arc) || (arc.olabel != kEpsilon && inputs[arc.olabel] == arc.ilabel);
  });
}

void CountChoices(const Fst& fst, Shape& shape) {
  for (StateId q = 0; q < static_cast<StateId>(fst.states().size()); ++q) {
    shape.waiting_states += fst.Arcs(q).size() != 1 || !fst.MustTakeEpsilon(q);
    Label last = kNoLabel;
    size_t width = 0;
    for (const Arc& arc : fst.Arcs(q)) {
      width = std::exchange(last, arc.ilabel) == arc.ilabel ? width + 1 : 1;
      shape.choices += width == 1;
      shape.widest_choice = std::max(shape.widest_choice, width);
    }
  }
}

}  // namespace

Shape Shape::Of(const Fst& fst) {
  Shape shape;
  shape.is_scorer = IsScorer(fst);
  if (shape.is_scorer) return shape;
  shape.is_respeller = IsRespeller(fst);
  CountChoices(fst, shape);
  if (fst.has_failures() || fst.start() != 0 || fst.states()[0].input_epsilons) return shape;
  if (!fst.IsFinal(0) || !AllStates(fst, 1, [&](StateId q) { return !fst.IsFinal(q); })) {
    return shape;
  }
  shape.is_table = fst.states().size() == 1;
  shape.is_trie = !fst.has_input_epsilons() &&
                  AllStates(fst, 0, [&](StateId q) { return BranchesAsTrie(fst.Arcs(q)); });
  shape.is_speller = IsDeterministic(fst.Arcs(0)) && AllStates(fst, 1, [&](StateId q) {
                       return fst.Arcs(q).size() == 1 && fst.EpsilonArcs(q).size() == 1;
                     });
  return shape;
}

}  // namespace cascade
