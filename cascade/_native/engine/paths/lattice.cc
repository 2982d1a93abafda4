#include "engine/paths/lattice.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace cascade {

Lattice::Lattice(const Trellis& trellis, const Trellis::Pruned& pruned,
                 std::optional<Component> input, const std::vector<Component>& components)
    : input_(std::move(input)), components_(components) {
  const auto& [order, ranks, outgoing, to_end] = pruned;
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
    for (const Trellis::Link* link : outgoing[node]) {
      const Span<Step> steps = trellis.StepsOf(*link);
      steps_.insert(steps_.end(), steps.begin(), steps.end());
      add_arc(states[node], ~link->target, kEpsilon);
      words.clear();
      replayer.Walk(steps, &features[features.size() - num_features],
                    [&](int i, const Arc& arc, Word written) {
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
  if (!std::all_of(features.begin(), features.end(), [](float x) { return std::isfinite(x); })) {
    throw DataError("a path's features are too large to add up; copy or train the model again");
  }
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
