#include "engine/words/monotone_search.h"

#include <utility>

namespace cascade {
namespace {

using Incoming = std::vector<std::vector<std::pair<StateId, const Arc*>>>;

Incoming IncomingArcs(const Fst& fst) {
  CheckForward(fst);
  Incoming incoming(fst.states().size());
  for (StateId q = 0; q < static_cast<StateId>(incoming.size()); ++q) {
    for (const Arc& arc : fst.Arcs(q)) incoming[arc.target].emplace_back(q, &arc);
  }
  return incoming;
}

}  // namespace

MonotoneSearch::MonotoneSearch(const Cascade& cascade, Interrupt interrupt,
                               Composition::Chains chains)
    : WordSearch(cascade.components()),
      cascade_(cascade),
      interrupt_(std::move(interrupt)),
      composition_(cascade, chains, interrupt_),
      stacks_(cascade, composition_, 0) {}

const Trellis* MonotoneSearch::Search(const Component& input, Beam beam,
                                      std::optional<float> lattice_width) {
  const Incoming incoming = IncomingArcs(input.fst());
  const size_t start = input.fst().start();
  stacks_.Start(beam, lattice_width.has_value());
  survivors_.assign(incoming.size(), {});
  for (size_t q = start; q < incoming.size(); ++q) {
    stacks_.Open();
    if (q == start) stacks_.AddStart(0);
    for (const auto& [from, arc] : incoming[q]) Read(input, from, *arc);
    survivors_[q] = stacks_.Close();
  }
  Finish(input);
  return stacks_.HasPath() ? &stacks_.trellis() : nullptr;
}

void MonotoneSearch::Read(const Component& input, StateId from, const Arc& arc) {
  const Word word = input.Output(arc, {});
  const Label label = arc.olabel == kEpsilon ? kEpsilon : cascade_[0].InputLabel(word);
  if (label == kNoLabel) return;
  const Step step{Step::kInput, input.fst().Row(arc)};
  for (const int32_t node : survivors_[from]) {
    stacks_.Read({node, {&step, 1}}, word, label, input.Cost(arc));
  }
}

void MonotoneSearch::Finish(const Component& input) {
  stacks_.OpenEnd();
  for (StateId q = 0; q < static_cast<StateId>(survivors_.size()); ++q) {
    if (!input.fst().IsFinal(q)) continue;
    const Step step{Step::kInput, input.fst().FinalRow(q)};
    for (const int32_t node : survivors_[q]) stacks_.Finish({node, {&step, 1}}, input.FinalCost(q));
  }
}

}  // namespace cascade
