#include "engine/paths/trellis.h"

#include <algorithm>
#include <queue>
#include <utility>

namespace cascade {
namespace {

using Link = Trellis::Link;
using Outgoing = std::vector<std::vector<const Link*>>;

// Links were made nearly in order, so few sweeps are needed.
std::vector<float> CostsToEnd(const Trellis& trellis) {
  std::vector<float> costs(trellis.costs.size(), kInfinity);
  costs.back() = 0;
  bool changed = true;
  for (size_t sweep = 0; std::exchange(changed, false) && sweep < costs.size(); ++sweep) {
    for (auto link = trellis.links.rbegin(); link != trellis.links.rend(); ++link) {
      const float cost = link->cost + costs[link->target];
      if (!(cost < costs[link->source] - kRounding)) continue;
      costs[link->source] = cost;
      changed = true;
    }
  }
  return costs;
}

// A kept link brings the best way to it along, which rounding might otherwise lose.
Outgoing GoodLinks(const Trellis& trellis, const std::vector<float>& to_end, float width) {
  std::vector<bool> kept(trellis.links.size());
  for (size_t i = 0; i < kept.size(); ++i) {
    const Link& link = trellis.links[i];
    const float cost = trellis.costs[link.source] + link.cost + to_end[link.target];
    if (cost == kInfinity || !(cost <= trellis.costs.back() + width)) continue;
    for (int32_t k = i; k != Trellis::kNone && !kept[k];
         k = trellis.best_links[trellis.links[k].source]) {
      kept[k] = true;
    }
  }
  for (const int32_t link : trellis.BestPath()) kept[link] = true;
  Outgoing outgoing(trellis.costs.size());
  for (size_t i = 0; i < kept.size(); ++i) {
    if (kept[i]) outgoing[trellis.links[i].source].push_back(&trellis.links[i]);
  }
  return outgoing;
}

// Kahn's algorithm. A cycle of epsilon moves is cut at a node whose best link has been passed.
std::vector<int32_t> TopologicalOrder(const Trellis& trellis, const Outgoing& outgoing) {
  std::vector<int32_t> awaited(outgoing.size()), order;
  for (const auto& links : outgoing) {
    for (const Link* link : links) ++awaited[link->target];
  }
  std::vector<bool> placed(outgoing.size());
  std::vector<int32_t> ready = {0};
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> blocked;
  while (!ready.empty() || !blocked.empty()) {
    const int32_t node = ready.empty() ? blocked.top() : ready.back();
    ready.empty() ? blocked.pop() : ready.pop_back();
    if (placed[node]) continue;
    placed[node] = true;
    order.push_back(node);
    for (const Link* link : outgoing[node]) {
      if (--awaited[link->target] == 0) {
        ready.push_back(link->target);
      } else if (link - trellis.links.data() == trellis.best_links[link->target]) {
        blocked.push(link->target);
      }
    }
  }
  return order;
}

// Drops the links that go against the order, and then those that no longer lead to the end.
void KeepForwardLinks(const std::vector<int32_t>& order, Outgoing& outgoing) {
  std::vector<bool> leads_to_end(outgoing.size());
  leads_to_end.back() = true;
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    auto& links = outgoing[*node];
    const auto is_lost = [&](const Link* link) { return !leads_to_end[link->target]; };
    links.erase(std::remove_if(links.begin(), links.end(), is_lost), links.end());
    if (!links.empty()) leads_to_end[*node] = true;
  }
}

}  // namespace

Trellis::Pruned Trellis::PruneWithCycles(float width) const {
  Pruned pruned;
  pruned.to_end = CostsToEnd(*this);
  pruned.outgoing = GoodLinks(*this, pruned.to_end, width);
  pruned.order = TopologicalOrder(*this, pruned.outgoing);
  pruned.ranks.resize(costs.size());
  for (size_t rank = 0; rank < pruned.order.size(); ++rank) pruned.ranks[pruned.order[rank]] = rank;
  return pruned;
}

Trellis::Pruned Trellis::Prune(float width) const {
  Pruned pruned = PruneWithCycles(width);
  KeepForwardLinks(pruned.order, pruned.outgoing);
  return pruned;
}

}  // namespace cascade
