#pragma once

#include <vector>

#include "engine/beam.h"
#include "engine/component.h"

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

  Span<Step> StepsOf(const Link& link) const {
    return {steps.data() + link.first_step, steps.data() + link.last_step};
  }

  int32_t AddNode() {
    costs.push_back(kInfinity);
    best_links.push_back(kNone);
    return costs.size() - 1;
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
