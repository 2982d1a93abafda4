#include "engine/paths/disambiguate.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <queue>
#include <utility>

namespace cascade {
namespace {

constexpr size_t kVerticesPerLink = 50;
constexpr size_t kFewVertices = 100'000;
constexpr float kStepsPerNat = 256;  // subsets whose costs agree this closely are one
constexpr float kTolerance = 0.01;

class Disambiguator {
 public:
  Disambiguator(const Trellis& trellis, const Trellis::Pruned& pruned,
                const std::vector<int32_t>& words, float width)
      : trellis_(trellis),
        pruned_(pruned),
        words_(words),
        limit_(pruned.to_end[0] + width + kTolerance) {}

  Unambiguous Run() {
    AddSubset({{0, {0, Trellis::kNone, Trellis::kNone}}}, 0);
    const size_t budget = kFewVertices + kVerticesPerLink * trellis_.links.size();
    while (!queue_.empty() && (incoming_.size() < budget || ends_.empty())) {
      const int32_t subset = queue_.top().second;
      queue_.pop();
      if (!std::exchange(subsets_[subset].expanded, true)) Expand(subset);
    }
    return Trimmed();
  }

 private:
  // The best way to a node so far, and where it comes from.
  struct Way {
    float cost;
    int32_t vertex, link;
  };
  using Ways = std::map<int32_t, Way>;  // by the rank of the node

  struct Subset {
    std::vector<std::pair<int32_t, float>> members;  // ranks, and costs above the cheapest
    int32_t first_vertex;
    float cost = kInfinity;
    bool expanded = false;
  };

  int32_t AddVertex() {
    incoming_.emplace_back();
    return incoming_.size() - 1;
  }

  void Join(const Way& way, int32_t vertex) {
    if (way.link != Trellis::kNone) incoming_[vertex].emplace_back(way.vertex, way.link);
  }

  void AddSubset(const Ways& ways, float cost) {
    float least = kInfinity, outlook = kInfinity;
    for (const auto& [rank, way] : ways) {
      least = std::min(least, way.cost);
      outlook = std::min(outlook, cost + way.cost + pruned_.to_end[pruned_.order[rank]]);
    }
    std::vector<std::pair<int32_t, long>> key;
    for (const auto& [rank, way] : ways) {
      key.emplace_back(rank, std::lround((way.cost - least) * kStepsPerNat));
    }
    const auto [known, is_new] = numbers_.try_emplace(std::move(key), subsets_.size());
    if (is_new) {
      subsets_.push_back({{}, static_cast<int32_t>(incoming_.size())});
      for (const auto& [rank, way] : ways) {
        subsets_.back().members.emplace_back(rank, way.cost - least);
        AddVertex();
      }
    }
    Subset& subset = subsets_[known->second];
    int32_t vertex = subset.first_vertex;
    for (const auto& [rank, way] : ways) Join(way, vertex++);
    if (cost + least < subset.cost) {
      subset.cost = cost + least;
      queue_.emplace(-outlook, known->second);
    }
  }

  // Follows the links that write nothing in topological order, gathering the others by word.
  void Expand(int32_t number) {
    const Subset subset = subsets_[number];
    std::map<int32_t, Ways> by_word;
    Ways& open = by_word[0];
    int32_t member = subset.first_vertex;
    for (const auto& [rank, cost] : subset.members) open[rank] = {cost, member++, Trellis::kNone};
    for (const auto& [rank, way] : open) {
      const int32_t vertex = way.link == Trellis::kNone ? way.vertex : AddVertex();
      Join(way, vertex);
      const int32_t node = pruned_.order[rank];
      if (pruned_.outgoing[node].empty()) ends_.push_back(vertex);
      for (const Trellis::Link* link : pruned_.outgoing[node]) {
        const int32_t index = link - trellis_.links.data();
        const Way next{way.cost + link->cost, vertex, index};
        if (subset.cost + next.cost + pruned_.to_end[link->target] > limit_) continue;
        Way& known =
            by_word[words_[index]].try_emplace(pruned_.ranks[link->target], next).first->second;
        if (next.cost < known.cost) known = next;
      }
    }
    for (const auto& [word, ways] : by_word) {
      if (word != 0) AddSubset(ways, subset.cost);
    }
  }

  Unambiguous Trimmed() {
    Unambiguous result{std::vector<std::vector<Unambiguous::Edge>>(incoming_.size())};
    for (std::vector<int32_t> stack = ends_; !stack.empty();) {
      const int32_t target = stack.back();
      stack.pop_back();
      for (const auto& [source, link] : std::exchange(incoming_[target], {})) {
        result.edges[source].push_back({target, link});
        stack.push_back(source);
      }
    }
    return result;
  }

  const Trellis& trellis_;
  const Trellis::Pruned& pruned_;
  const std::vector<int32_t>& words_;
  const float limit_;
  std::map<std::vector<std::pair<int32_t, long>>, int32_t> numbers_;
  std::vector<Subset> subsets_;
  std::priority_queue<std::pair<float, int32_t>> queue_;
  std::vector<std::vector<std::pair<int32_t, int32_t>>> incoming_;  // sources and links
  std::vector<int32_t> ends_;
};

}  // namespace

Unambiguous Disambiguate(const Trellis& trellis, const Trellis::Pruned& pruned,
                         const std::vector<int32_t>& words, float width) {
  return Disambiguator(trellis, pruned, words, width).Run();
}

}  // namespace cascade
