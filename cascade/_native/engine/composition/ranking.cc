#include "engine/composition/ranking.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cascade {
namespace {

constexpr int kLongestChain = 16;

const Arc* Cheapest(const Component& component, Span<Arc> arcs) {
  return std::min_element(arcs.begin(), arcs.end(), [&](const Arc& a, const Arc& b) {
    return component.Cost(a) < component.Cost(b);
  });
}

}  // namespace

Ranking::Ranking(const Cascade& cascade) : cascade_(cascade) {
  for (const Component& component : cascade.components()) {
    without_context_.push_back(component.fst().RootOf(component.fst().start()));
  }
}

Span<Ranking::Option> Ranking::Rank(int i, Span<Arc> arcs) {
  const auto [number, is_new] = ranked_.Insert(Pack(i, cascade_[i].fst().Row(arcs[0])));
  if (!is_new) return options_[number];
  std::vector<Option>& options = options_.emplace_back();
  for (const Arc& arc : arcs) {
    states_ = without_context_;
    const float estimate = Estimate(i, arc, {});
    options.push_back({std::isnan(estimate) ? kInfinity : estimate, &arc});
  }
  std::stable_sort(options.begin(), options.end(),
                   [](const Option& a, const Option& b) { return a.estimate < b.estimate; });
  return options;
}

// Follows the arc's output greedily. A component that cannot read it adds nothing.
float Ranking::Estimate(int i, const Arc& arc, Word read) {
  float cost = cascade_[i].Cost(arc);
  states_[i] = arc.target;
  if (arc.olabel == kEpsilon || i + 1 == cascade_.size()) return cost;
  const Component& next = cascade_[i + 1];
  const Fst& fst = next.fst();
  Word word = cascade_[i].Output(arc, read);
  const Label label = next.InputLabel(word);
  if (label == kNoLabel) return cost;

  StateId& q = states_[i + 1];
  Span<Arc> arcs = fst.ArcsReading(q, label);
  while (const Arc* failure = arcs.empty() ? fst.FailureArc(q) : nullptr) {
    cost += next.Cost(*failure);
    q = failure->target;
    arcs = fst.ArcsReading(q, label);
  }
  for (int length = 0; !arcs.empty() && length < kLongestChain; ++length) {
    cost += Estimate(i + 1, *Cheapest(next, arcs), std::exchange(word, {}));
    arcs = fst.MustTakeEpsilon(q) ? fst.EpsilonArcs(q) : Span<Arc>();
  }
  return cost;
}

}  // namespace cascade
