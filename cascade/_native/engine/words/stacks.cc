#include "engine/words/stacks.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

// Hypotheses that are not at rest come from several earlier words, and need room for all of them.
constexpr size_t kUnrestedPerRested = 8;

}  // namespace

Stacks::Stacks(const Cascade& cascade, Composition& composition, int first_component)
    : cascade_(cascade),
      composition_(composition),
      first_component_(first_component),
      tuples_(cascade),
      states_(cascade) {}

void Stacks::Start(Beam beam, bool keep_all_links) {
  beam_ = beam;
  keep_all_links_ = keep_all_links;
  trellis_.Clear();
  nodes_.clear();
  tuples_.Clear();
}

void Stacks::Open() {
  states_.Clear();
  numbers_.Clear();
  queue_.clear();
  first_node_ = nodes_.size();
  new_at_rest_ = 0;
  bound_ = kInfinity;
}

void Stacks::AddStart(int32_t place) {
  Add({Trellis::kNone, {}, place, 0}, {kEpsilon, {}, 0, 0, composition_.start(), {}});
}

void Stacks::Read(const Way& way, Word word, Label label, float cost) {
  composition_.MoveOn(word, label, tuples_[way.source], trellis_.costs[way.source] + cost,
                      SinkFor(way));
}

void Stacks::Take(const Way& way, Word word, int i, const Arc* arc, float cost) {
  composition_.MoveBy(word, i, arc, tuples_[way.source], trellis_.costs[way.source] + cost,
                      SinkFor(way));
}

// The composition knows nothing of the future, so its limit is less by that much.
MoveSink& Stacks::SinkFor(const Way& way) {
  way_ = way;
  limit = bound_ - way.future;
  return *this;
}

void Stacks::Accept(const Move& move) {
  Add(way_, move);
  limit = bound_ - way_.future;
}

void Stacks::Add(const Way& way, const Move& move) {
  if (move.cost + move.potential + way.future > bound_) return;
  const auto [number, is_new] = numbers_.Insert(Pack(way.place, states_.Insert(move.target).first));
  const int32_t target = first_node_ + number;
  if (is_new) {
    trellis_.AddNode();
    const bool at_rest = composition_.IsAtRest(move.target);
    nodes_.push_back({way.place, way.future, move.potential, 0, at_rest, false});
    tuples_.Append(move.target);
  }
  Node& node = nodes_[target];
  if (way.source == Trellis::kNone) {
    trellis_.costs[target] = 0;
  } else if (AddLink(way, target, move.cost, move.steps)) {
    node.epsilons = way.steps.empty() ? nodes_[way.source].epsilons + 1 : 0;
    if (first_node_ + node.epsilons >= nodes_.size()) RefuseNegativeCycle();
  } else {
    return;
  }
  if (composition_.HasEpsilonMoves(move.target) && !std::exchange(node.queued, true)) {
    queue_.push_back(target);
  }
  if (node.at_rest) {
    bound_ = std::min(bound_, Outlook(target) + beam_.width);
    if (is_new && beam_.IsOverfull(++new_at_rest_)) Tighten();
  }
}

// Returns whether the link is the best way to `target` so far.
bool Stacks::AddLink(const Way& way, int32_t target, float cost, Span<Step> steps) {
  const bool is_best = cost < trellis_.costs[target] - (way.steps.empty() ? kRounding : 0);
  if (!is_best && !keep_all_links_) return false;
  trellis_.AddLink(way.source, target, cost - trellis_.costs[way.source], way.steps);
  for (const auto& [i, row] : steps) trellis_.steps.push_back({first_component_ + i, row});
  trellis_.links.back().last_step = trellis_.steps.size();
  if (is_best) {
    trellis_.costs[target] = cost;
    trellis_.best_links[target] = trellis_.links.size() - 1;
  }
  return is_best;
}

void Stacks::CloseOverEpsilons() {
  for (size_t i = 0; i < queue_.size(); ++i) {
    const int32_t node = queue_[i];
    nodes_[node].queued = false;
    if (Outlook(node) > bound_) continue;
    const Way way{node, {}, nodes_[node].place, nodes_[node].future};
    composition_.MoveOnEpsilon(tuples_[node], trellis_.costs[node], SinkFor(way));
  }
}

void Stacks::Tighten() {
  costs_.clear();
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (nodes_[i].at_rest && Outlook(i) <= bound_) costs_.push_back(Outlook(i));
  }
  bound_ = std::min(bound_, beam_.Cutoff(costs_));
  new_at_rest_ = 0;
}

std::vector<int32_t> Stacks::Close() {
  CloseOverEpsilons();
  std::vector<int32_t> kept;
  for (size_t i = first_node_; i < nodes_.size(); ++i) {
    if (Outlook(i) <= bound_ && Outlook(i) != kInfinity) kept.push_back(i);
  }
  if (beam_.width == kInfinity && !keep_all_links_) DropBeaten(kept);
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

void Stacks::DropBeaten(std::vector<int32_t>& nodes) {
  if (!dominance_) dominance_.emplace(cascade_);
  std::vector<Dominance::Hypothesis> hypotheses;
  for (const int32_t node : nodes) hypotheses.push_back({place(node), tuple(node), cost(node)});
  const std::vector<bool> beaten = dominance_->Beaten(hypotheses);
  size_t size = 0;
  for (size_t k = 0; k < nodes.size(); ++k) {
    if (!beaten[k]) nodes[size++] = nodes[k];
  }
  nodes.resize(size);
}

void Stacks::Finish(const Way& way, float cost) {
  ending_.clear();
  cost += trellis_.costs[way.source] + composition_.Finish(tuples_[way.source], ending_);
  if (cost != kInfinity) AddLink(way, trellis_.costs.size() - 1, cost, ending_);
}

}  // namespace cascade
