#include "engine/path.h"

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
  Walk(steps, path.features.data(), [&](int i, const Arc& arc, Word written) {
    if (arc.olabel == kEpsilon) return;
    if (i == Step::kInput) return path.read.push_back(std::string(written.name()));
    if (i == last() && IsOfInput(written)) path.copied.push_back(path.tapes[i].size());
    path.tapes[i].emplace_back(written.name());
    path.positions[i].push_back(path.read.size());
  });
  return path;
}

}  // namespace cascade
