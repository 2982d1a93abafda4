#include "engine/paths/path.h"

namespace cascade {

Replayer::Replayer(const Component* input, const std::vector<Component>& components)
    : input_(input),
      components_(components),
      first_features_{0, input ? input->weights().size() : 0} {
  for (const Component& component : components) {
    first_features_.push_back(first_features_.back() + component.weights().size());
  }
}

Path Replayer::Replay(Span<Step> steps) const {
  Path path;
  path.features.resize(num_features());
  path.tapes.resize(components_.size());
  path.positions.resize(components_.size());
  std::vector<std::pair<const Arc*, size_t>> arcs_read;
  Walk(steps, path.features.data(), [&](int i, const Arc& arc, Word written) {
    if (arc.olabel == kEpsilon) return;
    if (i == Step::kInput) {
      arcs_read.emplace_back(&arc, path.read.size());
      return path.read.push_back(std::string(written.name()));
    }
    if (i == last() && IsOfInput(written)) path.copied.push_back(path.tapes[i].size());
    path.tapes[i].emplace_back(written.name());
    path.positions[i].push_back(path.read.size());
  });
  std::sort(arcs_read.begin(), arcs_read.end());  // an input's arcs are in its own order
  path.places.resize(arcs_read.size());
  for (size_t k = 0; k < arcs_read.size(); ++k) path.places[arcs_read[k].second] = k;
  return path;
}

}  // namespace cascade
