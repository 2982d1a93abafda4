#include "engine/word_search.h"

#include <algorithm>

namespace cascade {
namespace {

// Hypotheses that are not at rest come from several earlier words, and need room for all of them.
constexpr size_t kUnrestedPerRested = 8;

using Incoming = std::vector<std::vector<std::pair<StateId, const Arc*>>>;

Incoming IncomingArcs(const Fst& fst) {
  Incoming incoming(fst.states().size());
  for (StateId q = 0; q < static_cast<StateId>(incoming.size()); ++q) {
    for (const Arc& arc : fst.Arcs(q)) {
      if (arc.target <= q) throw DataError("the input has a cycle, or its states are out of order");
      if (fst.IsFailure(arc)) throw DataError("the input has a <phi> arc");
      incoming[arc.target].emplace_back(q, &arc);
    }
  }
  return incoming;
}

}  // namespace

WordSearch::WordSearch(const Cascade& cascade, Interrupt interrupt)
    : cascade_(cascade),
      interrupt_(std::move(interrupt)),
      composition_(cascade, Composition::Chains::kInOneMove, interrupt_),
      tuples_(cascade),
      numbering_(cascade) {}

std::optional<Path> WordSearch::Decode(const Component& input, Beam beam) {
  beam_ = beam;
  nodes_.clear();
  tuples_.Clear();
  links_.clear();
  steps_.clear();
  const Incoming incoming = IncomingArcs(input.fst());
  survivors_.assign(incoming.size(), {});
  for (size_t q = input.fst().start(); q < incoming.size(); ++q) {
    Fill(input, q, incoming[q]);
    CloseOverEpsilons();
    survivors_[q] = Survivors();
  }
  return BestPath(input);
}

void WordSearch::Fill(const Component& input, StateId q,
                      Span<std::pair<StateId, const Arc*>> incoming) {
  numbering_.Clear();
  queue_.clear();
  first_node_ = nodes_.size();
  new_at_rest_ = 0;
  limit = kInfinity;
  source_ = kNone;
  input_step_.reset();
  if (q == input.fst().start()) Accept({kEpsilon, {}, 0, 0, composition_.start(), {}});
  for (const auto& [from, arc] : incoming) {
    const Word word = input.Output(*arc, {});
    const Label label = arc->olabel == kEpsilon ? kEpsilon : cascade_[0].InputLabel(word);
    if (label == kNoLabel) continue;
    input_step_ = {Step::kInput, input.fst().Row(*arc)};
    for (const int32_t node : survivors_[from]) {
      source_ = node;
      composition_.MoveOn(word, label, tuples_[node], nodes_[node].cost + input.Cost(*arc), *this);
    }
  }
}

void WordSearch::Accept(const Move& move) {
  const auto [number, is_new] = numbering_.Insert(move.target);
  const int32_t target = first_node_ + number;
  if (is_new) {
    nodes_.push_back(
        {kInfinity, move.potential, kNone, 0, composition_.IsAtRest(move.target), false});
    tuples_.Append(move.target);
  }
  Node& node = nodes_[target];
  const bool on_epsilon = source_ != kNone && !input_step_;
  if (!(move.cost < node.cost - (on_epsilon ? kRounding : 0))) return;

  node.cost = move.cost;
  node.epsilons = on_epsilon ? nodes_[source_].epsilons + 1 : 0;
  if (first_node_ + node.epsilons >= nodes_.size()) RefuseNegativeCycle();
  const uint32_t first_step = steps_.size();
  if (input_step_) steps_.push_back(*input_step_);
  steps_.insert(steps_.end(), move.steps.begin(), move.steps.end());
  node.link = links_.size();
  links_.push_back({source_, first_step, static_cast<uint32_t>(steps_.size())});

  if (composition_.HasEpsilonMoves(move.target) && !std::exchange(node.queued, true)) {
    queue_.push_back(target);
  }
  if (node.at_rest) {
    limit = std::min(limit, node.outlook() + beam_.width);
    if (is_new && beam_.IsOverfull(++new_at_rest_)) Tighten();
  }
}

void WordSearch::CloseOverEpsilons() {
  input_step_.reset();
  for (size_t i = 0; i < queue_.size(); ++i) {
    source_ = queue_[i];
    nodes_[source_].queued = false;
    if (nodes_[source_].outlook() > limit) continue;
    composition_.MoveOnEpsilon(tuples_[source_], nodes_[source_].cost, *this);
  }
}

void WordSearch::Tighten() {
  costs_.clear();
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (nodes_[i].at_rest && nodes_[i].outlook() <= limit) costs_.push_back(nodes_[i].outlook());
  }
  limit = std::min(limit, beam_.Cutoff(costs_));
  new_at_rest_ = 0;
}

std::vector<int32_t> WordSearch::Survivors() {
  std::vector<int32_t> kept;
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (nodes_[i].outlook() <= limit && nodes_[i].link != kNone) kept.push_back(i);
  }
  std::sort(kept.begin(), kept.end(), [&](int32_t a, int32_t b) {
    return std::pair(nodes_[a].outlook(), a) < std::pair(nodes_[b].outlook(), b);
  });
  size_t rested = 0, unrested = 0, size = 0;
  for (const int32_t node : kept) {
    const size_t count = nodes_[node].at_rest ? ++rested : 1 + unrested++ / kUnrestedPerRested;
    if (!beam_.IsOverfull(count)) kept[size++] = node;
  }
  kept.resize(size);
  return kept;
}

std::optional<Path> WordSearch::BestPath(const Component& input) {
  float best_cost = kInfinity;
  int32_t best = kNone;
  std::vector<Step> steps, ending;
  for (StateId q = 0; q < static_cast<StateId>(survivors_.size()); ++q) {
    if (!input.fst().IsFinal(q)) continue;
    for (const int32_t node : survivors_[q]) {
      ending = {{Step::kInput, input.fst().FinalRow(q)}};
      const float cost =
          nodes_[node].cost + input.FinalCost(q) + composition_.Finish(tuples_[node], ending);
      if (!(cost < best_cost)) continue;
      best_cost = cost;
      best = node;
      steps.assign(ending.rbegin(), ending.rend());
    }
  }
  if (best == kNone) return std::nullopt;
  size_t length = 0;
  for (int32_t node = best; node != kNone; node = links_[nodes_[node].link].source) {
    const Link& link = links_[nodes_[node].link];
    for (uint32_t i = link.last_step; i-- > link.first_step;) steps.push_back(steps_[i]);
    if (++length > nodes_.size()) RefuseNegativeCycle();
  }
  std::reverse(steps.begin(), steps.end());
  return Replay(steps, &input, cascade_.components());
}

}  // namespace cascade
