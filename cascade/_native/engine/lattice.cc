#include "engine/lattice.h"

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

#include "engine/beam.h"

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
Outgoing GoodLinks(const Trellis& trellis, float width) {
  const std::vector<float> to_end = CostsToEnd(trellis);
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

Lattice::Lattice(const Trellis& trellis, float width, std::optional<Component> input,
                 const std::vector<Component>& components)
    : input_(std::move(input)), components_(components) {
  Outgoing outgoing = GoodLinks(trellis, width);
  const std::vector<int32_t> order = TopologicalOrder(trellis, outgoing);
  KeepForwardLinks(order, outgoing);

  const Replayer replayer = this->replayer();
  num_features = replayer.num_features();
  std::map<std::pair<const Symbols*, Label>, Label> own_labels;
  const auto label_of = [&](Word word) {
    const auto [known, is_new] = own_labels.try_emplace({word.table, word.label}, symbols.size());
    if (is_new) {
      symbols.emplace_back(word.name());
      copied.push_back(replayer.IsOfInput(word));
    }
    return known->second;
  };
  const auto add_arc = [&](int32_t source, int32_t target, Label label) {
    sources.push_back(source);
    targets.push_back(target);
    labels.push_back(label);
    features.resize(labels.size() * num_features);
    first_steps_.push_back(steps_.size());
  };

  // A link that writes several words becomes a chain, whose states follow its source. Until all
  // are numbered, a target that is a node stands as its complement.
  struct Tail {
    int32_t source, target;
    Label label;
  };
  std::vector<int32_t> states(outgoing.size());
  std::vector<Tail> tails;
  std::vector<Label> words;
  int32_t num_states = 0;
  for (const int32_t node : order) {
    if (outgoing[node].empty()) continue;
    states[node] = num_states++;
    for (const Link* link : outgoing[node]) {
      const Span<Step> steps = trellis.StepsOf(*link);
      steps_.insert(steps_.end(), steps.begin(), steps.end());
      add_arc(states[node], ~link->target, kEpsilon);
      words.clear();
      replayer.Walk(steps, &features[features.size() - num_features],
                    [&](int i, const Arc& arc, Word, Word written) {
                      if (i == replayer.last() && arc.olabel) words.push_back(label_of(written));
                    });
      if (!words.empty()) labels.back() = words[0];
      for (size_t k = 1; k < words.size(); ++k) {
        (k == 1 ? targets.back() : tails.back().target) = num_states;
        tails.push_back({num_states++, ~link->target, words[k]});
      }
    }
    for (const Tail& tail : std::exchange(tails, {})) add_arc(tail.source, tail.target, tail.label);
  }
  states.back() = num_states;
  for (int32_t& target : targets) target = target < 0 ? states[~target] : target;
}

Path Lattice::PathOf(Span<int32_t> arcs) const {
  std::vector<Step> steps;
  int32_t state = 0;
  for (const uint32_t arc : arcs) {
    if (arc >= labels.size() || sources[arc] != state) throw DataError("not a path of the lattice");
    state = targets[arc];
    steps.insert(steps.end(), steps_.begin() + first_steps_[arc],
                 steps_.begin() + first_steps_[arc + 1]);
  }
  return replayer().Replay(steps);
}

}  // namespace cascade
