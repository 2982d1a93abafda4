#include "engine/hmm_graph.h"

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
      state_numbers_(cascade.searched()),
      tuples_(cascade.searched()) {}

int32_t HmmGraph::AddState(Tuple tuple, float potential) {
  const auto [q, is_new] = state_numbers_.Insert(tuple);
  if (is_new) {
    tuples_.Append(tuple);
    states_.push_back({potential});
  }
  return q;
}

int32_t HmmGraph::AddModel(Label label, int32_t target) {
  const auto [i, is_new] = model_numbers_.Insert(Pack(label, target));
  if (is_new) models_.push_back({label, target});
  return i;
}

void HmmGraph::Clear() {
  state_numbers_.Clear();
  tuples_.Clear();
  states_.clear();
  model_numbers_.Clear();
  models_.clear();
  arcs_.clear();
}

void HmmGraph::Grow(int32_t q, float budget) {
  limit = budget + kMargin;
  const uint32_t first_arc = arcs_.size();
  composition_.MoveOnEpsilon(tuples_[q], -states_[q].potential, *this);
  const uint32_t first_emitting = arcs_.size();
  composition_.MoveOnAny(tuples_[q], -states_[q].potential, *this);
  std::sort(arcs_.begin() + first_emitting, arcs_.end(),
            [](const Arc& a, const Arc& b) { return a.cost < b.cost; });
  State& state = states_[q];
  state.budget = limit;
  state.first_arc = first_arc;
  state.first_emitting = first_emitting;
  state.last_arc = arcs_.size();
}

void HmmGraph::Accept(const Move& move) {
  const Hmms::Hmm& hmm = hmms_.by_label[move.input];
  if (move.input != kEpsilon && hmm.transitions == kNoLabel) return;
  const int32_t target = AddState(move.target, move.potential);
  arcs_.push_back({move.cost + states_[target].potential, hmm.columns[0],
                   move.input == kEpsilon ? target : AddModel(move.input, target)});
}

}  // namespace cascade
