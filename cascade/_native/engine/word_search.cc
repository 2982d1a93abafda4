#include "engine/word_search.h"

#include <algorithm>
#include <utility>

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

std::optional<Path> WordSearch::BestPath(const Component& input, Beam beam) {
  if (!Search(input, beam, false)) return std::nullopt;
  std::vector<Step> steps;
  for (const int32_t link : trellis_.BestPath()) {
    const Span<Step> own = trellis_.StepsOf(trellis_.links[link]);
    steps.insert(steps.end(), own.begin(), own.end());
  }
  return Replayer(&input, cascade_.components()).Replay(steps);
}

std::optional<Lattice> WordSearch::GoodPaths(const Component& input, Beam beam, float width) {
  if (!Search(input, beam, true)) return std::nullopt;
  return Lattice(trellis_, width, input, cascade_.components());
}

bool WordSearch::Search(const Component& input, Beam beam, bool keep_all_links) {
  beam_ = beam;
  keep_all_links_ = keep_all_links;
  trellis_.Clear();
  nodes_.clear();
  tuples_.Clear();
  const Incoming incoming = IncomingArcs(input.fst());
  survivors_.assign(incoming.size(), {});
  for (size_t q = input.fst().start(); q < incoming.size(); ++q) {
    Begin();
    if (nodes_.empty()) Accept({kEpsilon, {}, 0, 0, composition_.start(), {}});
    for (const auto& [from, arc] : incoming[q]) Read(input, from, *arc);
    CloseOverEpsilons();
    survivors_[q] = Survivors();
  }
  End(input);
  return trellis_.costs.back() != kInfinity;
}

void WordSearch::Begin() {
  numbering_.Clear();
  queue_.clear();
  first_node_ = nodes_.size();
  new_at_rest_ = 0;
  limit = kInfinity;
  source_ = Trellis::kNone;
  input_step_.reset();
}

void WordSearch::Read(const Component& input, StateId from, const Arc& arc) {
  const Word word = input.Output(arc, {});
  const Label label = arc.olabel == kEpsilon ? kEpsilon : cascade_[0].InputLabel(word);
  if (label == kNoLabel) return;
  input_step_ = {Step::kInput, input.fst().Row(arc)};
  for (const int32_t node : survivors_[from]) {
    source_ = node;
    composition_.MoveOn(word, label, tuples_[node], trellis_.costs[node] + input.Cost(arc), *this);
  }
}

void WordSearch::Accept(const Move& move) {
  const auto [number, is_new] = numbering_.Insert(move.target);
  const int32_t target = first_node_ + number;
  if (is_new) {
    trellis_.AddNode();
    nodes_.push_back({move.potential, 0, composition_.IsAtRest(move.target), false});
    tuples_.Append(move.target);
  }
  Node& node = nodes_[target];
  if (source_ == Trellis::kNone) {
    trellis_.costs[target] = 0;
  } else if (AddLink(target, move.cost, move.steps)) {
    node.epsilons = input_step_ ? 0 : nodes_[source_].epsilons + 1;
    if (first_node_ + node.epsilons >= nodes_.size()) RefuseNegativeCycle();
  } else {
    return;
  }
  if (composition_.HasEpsilonMoves(move.target) && !std::exchange(node.queued, true)) {
    queue_.push_back(target);
  }
  if (node.at_rest) {
    limit = std::min(limit, Outlook(target) + beam_.width);
    if (is_new && beam_.IsOverfull(++new_at_rest_)) Tighten();
  }
}

// Returns whether the link is the best way to `target` so far.
bool WordSearch::AddLink(int32_t target, float cost, Span<Step> steps) {
  const bool is_best = cost < trellis_.costs[target] - (input_step_ ? 0 : kRounding);
  if (!is_best && !keep_all_links_) return false;
  if (input_step_) trellis_.steps.push_back(*input_step_);
  trellis_.AddLink(source_, target, cost - trellis_.costs[source_], steps);
  if (input_step_) --trellis_.links.back().first_step;
  if (is_best) {
    trellis_.costs[target] = cost;
    trellis_.best_links[target] = trellis_.links.size() - 1;
  }
  return is_best;
}

void WordSearch::CloseOverEpsilons() {
  input_step_.reset();
  for (size_t i = 0; i < queue_.size(); ++i) {
    source_ = queue_[i];
    nodes_[source_].queued = false;
    if (Outlook(source_) > limit) continue;
    composition_.MoveOnEpsilon(tuples_[source_], trellis_.costs[source_], *this);
  }
}

void WordSearch::Tighten() {
  costs_.clear();
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (nodes_[i].at_rest && Outlook(i) <= limit) costs_.push_back(Outlook(i));
  }
  limit = std::min(limit, beam_.Cutoff(costs_));
  new_at_rest_ = 0;
}

std::vector<int32_t> WordSearch::Survivors() {
  std::vector<int32_t> kept;
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (Outlook(i) <= limit && Outlook(i) != kInfinity) kept.push_back(i);
  }
  if (beam_.width == kInfinity && !keep_all_links_) {
    if (!dominance_) dominance_.emplace(cascade_);
    dominance_->Prune(kept, tuples_, trellis_.costs);
  }
  std::sort(kept.begin(), kept.end(), [&](int32_t a, int32_t b) {
    return std::pair(Outlook(a), a) < std::pair(Outlook(b), b);
  });
  size_t rested = 0, unrested = 0, size = 0;
  for (const int32_t node : kept) {
    const size_t count = nodes_[node].at_rest ? ++rested : 1 + unrested++ / kUnrestedPerRested;
    if (!beam_.IsOverfull(count)) kept[size++] = node;
  }
  kept.resize(size);
  return kept;
}

void WordSearch::End(const Component& input) {
  const int32_t end = trellis_.AddNode();
  std::vector<Step> steps;
  for (StateId q = 0; q < static_cast<StateId>(survivors_.size()); ++q) {
    if (!input.fst().IsFinal(q)) continue;
    input_step_ = {Step::kInput, input.fst().FinalRow(q)};
    for (const int32_t node : survivors_[q]) {
      source_ = node;
      steps.clear();
      const float cost = input.FinalCost(q) + composition_.Finish(tuples_[node], steps);
      if (cost != kInfinity) AddLink(end, trellis_.costs[node] + cost, steps);
    }
  }
}

}  // namespace cascade
