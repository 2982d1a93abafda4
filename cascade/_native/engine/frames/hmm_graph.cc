#include "engine/frames/hmm_graph.h"

#include <algorithm>

namespace cascade {
namespace {

// Most states are only ever reached near the edge of the beam, where few arcs matter. A margin
// spares the others from being worked out again at every frame.
constexpr float kMargin = 2;

}  // namespace

HmmGraph::HmmGraph(const SpeechCascade& cascade, Composition& composition)
    : hmms_(cascade.hmms()),
      composition_(composition),
      numbers_(cascade.searched()),
      tuples_(cascade.searched()) {}

// What is kept depends on the budgets so far, which must not reach from one utterance to the next.
Place HmmGraph::Start() {
  Clear();
  return Add(composition_.start(), 0);
}

Place HmmGraph::Add(Tuple tuple, float potential) {
  const auto [q, is_new] = numbers_.Insert(tuple);
  if (is_new) {
    tuples_.Append(tuple);
    states_.push_back({potential});
  }
  return {tuple[0], q};
}

void HmmGraph::Clear() {
  numbers_.Clear();
  tuples_.Clear();
  states_.clear();
  choices_.clear();
  links_.clear();
}

void HmmGraph::Grow(int32_t q, float budget) {
  limit = budget + kMargin;
  Outlet outlet;
  outlet.first = choices_.size();
  composition_.MoveOnEpsilon(tuples_[q], -states_[q].potential, *this);
  outlet.first_emitting = choices_.size();
  composition_.MoveOnAny(tuples_[q], -states_[q].potential, *this);
  outlet.last = choices_.size();
  std::sort(choices_.begin() + outlet.first_emitting, choices_.end(),
            [](const Choice& a, const Choice& b) { return a.cost < b.cost; });
  states_[q].budget = limit;
  states_[q].outlet = outlet;
}

void HmmGraph::Accept(const Move& move) {
  const Hmms::Hmm& hmm = hmms_.by_label[move.input];
  if (move.input != kEpsilon && hmm.transitions == kNoLabel) return;
  const Place target = Add(move.target, move.potential);
  choices_.push_back(
      {move.cost + Potential(target), target.rest, static_cast<uint32_t>(links_.size())});
  links_.push_back({move.input, uint32_t(hmm.columns[0]), false, target.first});
}

}  // namespace cascade
