#include "engine/words/dominance.h"

#include <algorithm>

namespace cascade {
namespace {

constexpr float kSlack = 1e-3;  // for rounding
constexpr int kDeepest = 64;    // of the recursion, which follows a model's order

bool IsNgramLike(const Fst& fst) {
  if (!fst.has_failures() || fst.fails_on_pairs() || fst.has_input_epsilons()) return false;
  if (!fst.inputs()->SameAs(*fst.outputs())) return false;
  for (StateId q = 0; q < static_cast<StateId>(fst.states().size()); ++q) {
    Label last = kNoLabel;
    for (const Arc& arc : fst.Arcs(q)) {
      if (arc.ilabel == last || (arc.olabel != arc.ilabel && !fst.IsFailure(arc))) return false;
      last = arc.ilabel;
    }
  }
  return true;
}

// The cost of reading `label` from `q`, or for epsilon of ending there, and the state after.
std::pair<float, StateId> Read(const Component& model, StateId q, Label label) {
  const Fst& fst = model.fst();
  for (float cost = 0;;) {
    if (label == kEpsilon && fst.IsFinal(q)) return {cost + model.FinalCost(q), kNoState};
    const Span<Arc> arcs = fst.ArcsReading(q, label);
    if (!arcs.empty()) return {cost + model.Cost(arcs[0]), arcs[0].target};
    const Arc* failure = fst.FailureArc(q);
    if (!failure) return {kInfinity, kNoState};
    cost += model.Cost(*failure);
    q = failure->target;
  }
}

}  // namespace

Dominance::Dominance(const Cascade& cascade) : cascade_(cascade), forgetful_(cascade) {
  for (int i = 0; i < cascade.size(); ++i) {
    if (IsNgramLike(cascade[i].fst())) models_.push_back(i);
  }
}

std::vector<bool> Dominance::Beaten(const std::vector<Hypothesis>& hypotheses) {
  forgetful_.Clear();
  groups_.Clear();
  std::vector<float> at_worst;  // of each group's surest hypothesis
  std::vector<std::pair<int32_t, float>> groups_and_hopes;
  std::vector<StateId> forgotten;
  for (const auto& [place, tuple, cost] : hypotheses) {
    forgotten.assign(tuple.begin(), tuple.end());
    Range range{cost, cost};
    for (const int i : models_) {
      forgotten[i] = cascade_[i].fst().RootOf(tuple[i]);
      range = range + Excess(i, tuple[i], forgotten[i], 0);
    }
    const auto [group, is_new] = groups_.Insert(Pack(place, forgetful_.Insert(forgotten).first));
    if (is_new) at_worst.push_back(kInfinity);
    at_worst[group] = std::min(at_worst[group], range.high);
    groups_and_hopes.emplace_back(group, range.low);
  }
  std::vector<bool> beaten;
  for (const auto& [group, at_best] : groups_and_hopes) {
    beaten.push_back(at_best > at_worst[group] + kSlack);
  }
  return beaten;
}

Dominance::Range Dominance::Excess(int i, StateId q, StateId ancestor, int depth) {
  Range range;
  while (q != ancestor) {
    const Arc* failure = cascade_[i].fst().FailureArc(q);
    if (!failure || depth > kDeepest) return kUnbounded;
    range = range + ExcessOverParent(i, q, depth);
    q = failure->target;
  }
  return range;
}

// While a state is being worked out it counts as unbounded, which ends a cycle.
Dominance::Range Dominance::ExcessOverParent(int i, StateId q, int depth) {
  const auto [number, is_new] = known_.Insert(Pack(i, q));
  if (is_new) {
    excesses_.push_back(kUnbounded);
    const Range range = Compute(i, q, depth);
    excesses_[number] = range;
  }
  return excesses_[number];
}

Dominance::Range Dominance::Compute(int i, StateId q, int depth) {
  const Component& model = cascade_[i];
  const Arc& failure = *model.fst().FailureArc(q);
  Range range{model.Cost(failure), model.Cost(failure)};
  const auto include = [&](Label label) {
    const auto [own, target] = Read(model, q, label);
    const auto [parents, parents_target] = Read(model, failure.target, label);
    const Range excess =
        own == kInfinity || parents == kInfinity
            ? kUnbounded
            : Range{own - parents, own - parents} + Excess(i, target, parents_target, depth + 1);
    range = {std::min(range.low, excess.low), std::max(range.high, excess.high)};
  };
  if (model.fst().IsFinal(q)) include(kEpsilon);
  for (const Arc& arc : model.fst().Arcs(q)) {
    if (&arc != &failure) include(arc.ilabel);
  }
  return range;
}

}  // namespace cascade
