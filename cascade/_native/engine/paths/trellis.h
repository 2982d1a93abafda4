#pragma once

#include <vector>

#include "engine/fst/component.h"
#include "engine/paths/beam.h"

namespace cascade {

// The hypotheses of one search, and the moves between them. Node 0 is the start and the last node
// the end.
struct Trellis {
  static constexpr int32_t kNone = -1;

  struct Link {
    int32_t source, target;
    float cost;
    uint32_t first_step, last_step;
  };

  // A part of the trellis. A link that does not lead on in the order closes a cycle.
  struct Pruned {
    std::vector<int32_t> order;  // of the nodes, topologically
    std::vector<int32_t> ranks;  // of each node in that order
    std::vector<std::vector<const Link*>> outgoing;
    std::vector<float> to_end;
  };

  // Keeps the links that lie on a path within `width` of the best.
  Pruned PruneWithCycles(float width) const;
  // The same with its cycles cut. Every link that is left leads on to the end.
  Pruned Prune(float width) const;

  Span<Step> StepsOf(const Link& link) const {
    return {steps.data() + link.first_step, steps.data() + link.last_step};
  }

  int32_t AddNode() {
    costs.push_back(kInfinity);
    best_links.push_back(kNone);
    return costs.size() - 1;
  }

  void AddLink(int32_t source, int32_t target, float cost, Span<Step> own_steps) {
    const uint32_t first_step = steps.size();
    steps.insert(steps.end(), own_steps.begin(), own_steps.end());
    links.push_back({source, target, cost, first_step, static_cast<uint32_t>(steps.size())});
  }

  std::vector<Step> BestSteps() const {
    std::vector<Step> best;
    for (const int32_t link : BestPath()) {
      const Span<Step> own = StepsOf(links[link]);
      best.insert(best.end(), own.begin(), own.end());
    }
    return best;
  }

  std::vector<int32_t> BestPath() const {
    std::vector<int32_t> path;
    for (int32_t link = best_links.back(); link != kNone; link = best_links[links[link].source]) {
      if (path.size() == costs.size()) RefuseNegativeCycle();
      path.push_back(link);
    }
    return {path.rbegin(), path.rend()};
  }

  void Clear() {
    costs.clear();
    best_links.clear();
    links.clear();
    steps.clear();
  }

  // For each node, the cheapest way there and the link that it ends with.
  std::vector<float> costs;
  std::vector<int32_t> best_links;
  std::vector<Link> links;
  std::vector<Step> steps;
};

}  // namespace cascade
