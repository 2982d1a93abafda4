#include "engine/paths/unroll.h"

#include <algorithm>
#include <queue>

#include "support/numbering.h"

namespace cascade {
namespace {

constexpr float kFreeLoss = 1e-3;

// A number for each node's strongly connected part, by Tarjan's algorithm.
std::vector<int32_t> ConnectedParts(const Trellis::Pruned& pruned) {
  constexpr int32_t kOpen = -1;
  std::vector<int32_t> parts(pruned.outgoing.size(), kOpen), lowest(parts.size()), open;
  struct Visit {
    int32_t node, number;
    size_t links;
  };
  std::vector<Visit> visits;
  int32_t visited = 0;
  const auto enter = [&](int32_t node) {
    visits.push_back({node, lowest[node] = ++visited, 0});
    open.push_back(node);
  };
  for (enter(0); !visits.empty();) {
    const auto [node, number, links] = visits.back();
    if (links < pruned.outgoing[node].size()) {
      const int32_t target = pruned.outgoing[node][links]->target;
      if (lowest[target] == 0) {
        enter(target);
      } else {
        if (parts[target] == kOpen) lowest[node] = std::min(lowest[node], lowest[target]);
        ++visits.back().links;
      }
      continue;
    }
    for (; lowest[node] == number && parts[node] == kOpen; open.pop_back()) {
      parts[open.back()] = node;
    }
    visits.pop_back();
  }
  return parts;
}

class Unroller {
 public:
  Unroller(const Trellis& trellis, const Trellis::Pruned& pruned, float width, int laps,
           size_t budget)
      : trellis_(trellis),
        pruned_(pruned),
        parts_(ConnectedParts(pruned)),
        width_(width),
        laps_(laps),
        links_left_(budget) {}

  // Dijkstra's algorithm, on what a path loses to the best one.
  Trellis Run() {
    result_.steps = trellis_.steps;
    result_.costs[CopyOf(0, 0)] = 0;
    for (queue_.emplace(0, 0); !queue_.empty();) {
      const int32_t copy = queue_.top().second;
      queue_.pop();
      if (std::exchange(copies_[copy].is_expanded, true)) continue;
      for (const Trellis::Link* link : pruned_.outgoing[copies_[copy].node]) Follow(copy, *link);
    }
    const int32_t last = CopyOf(trellis_.costs.size() - 1, 0), end = result_.AddNode();
    for (Trellis::Link& link : result_.links) link.target = link.target == last ? end : link.target;
    std::swap(result_.costs[last], result_.costs[end]);
    std::swap(result_.best_links[last], result_.best_links[end]);
    return std::move(result_);
  }

 private:
  struct Copy {
    int32_t node, laps;
    bool is_expanded = false;
  };

  int32_t CopyOf(int32_t node, int32_t laps) {
    const auto [copy, is_new] = numbers_.Insert(Pack(node, laps));
    if (is_new) copies_.push_back({node, laps}), result_.AddNode();
    return copy;
  }

  void Follow(int32_t source, Trellis::Link link) {
    const bool is_inside = parts_[link.source] == parts_[link.target];
    const bool goes_back = pruned_.ranks[link.target] <= pruned_.ranks[link.source];
    const int32_t laps = is_inside ? copies_[source].laps + goes_back : 0;
    const float cost = result_.costs[source] + link.cost;
    const float loss = cost + pruned_.to_end[link.target] - trellis_.costs.back();
    if (laps > 0) {
      const bool is_endless = width_ == kInfinity || cost < trellis_.costs[link.target] + kFreeLoss;
      if (loss > width_ + kFreeLoss || (is_endless && laps > laps_) || links_left_ == 0) return;
      --links_left_;
    }
    link.source = source;
    link.target = CopyOf(link.target, laps);
    result_.links.push_back(link);
    if (!(cost < result_.costs[link.target])) return;
    result_.costs[link.target] = cost;
    result_.best_links[link.target] = result_.links.size() - 1;
    queue_.emplace(-loss, link.target);
  }

  const Trellis& trellis_;
  const Trellis::Pruned& pruned_;
  const std::vector<int32_t> parts_;
  const float width_;
  const int laps_;
  size_t links_left_;
  Numbering numbers_;
  std::vector<Copy> copies_;
  std::priority_queue<std::pair<float, int32_t>> queue_;
  Trellis result_;
};

}  // namespace

std::optional<Trellis> Unroll(const Trellis& trellis, float width, int laps, size_t budget) {
  // Nodes are numbered as they are reached, so most trellises are told at a glance.
  const auto leads_on = [](const Trellis::Link& link) { return link.source < link.target; };
  if (std::all_of(trellis.links.begin(), trellis.links.end(), leads_on)) return std::nullopt;
  const Trellis::Pruned pruned = trellis.PruneWithCycles(width);
  for (const auto& links : pruned.outgoing) {
    for (const Trellis::Link* link : links) {
      if (pruned.ranks[link->target] > pruned.ranks[link->source]) continue;
      return Unroller(trellis, pruned, width, laps, budget).Run();
    }
  }
  return std::nullopt;
}

}  // namespace cascade
