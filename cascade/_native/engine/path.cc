#include "engine/path.h"

namespace cascade {

Path Replay(Span<Step> steps, const Component* input, const std::vector<Component>& components) {
  std::vector<size_t> first_features = {0, input ? input->weights().size() : 0};
  for (const Component& component : components) {
    first_features.push_back(first_features.back() + component.weights().size());
  }
  Path path;
  path.features.resize(first_features.back());
  path.tapes.resize(components.size());

  Word word;  // the last that was written, which is what the next arc reads
  for (const auto& [i, row] : steps) {
    const Component& component = i == Step::kInput ? *input : components[i];
    for (size_t k = 0; k < component.weights().size(); ++k) {
      path.features[first_features[i + 1] + k] += component.Feature(row, k);
    }
    const Fst& fst = component.fst();
    if (row >= fst.arcs().size() || fst.IsFailure(fst.arcs()[row])) continue;
    const Arc& arc = fst.arcs()[row];
    if (input && i == 0 && arc.ilabel == fst.inputs()->unknown()) {
      path.unknown.emplace_back(word.name());
    }
    word = component.Output(arc, i == Step::kInput || (i == 0 && !input) ? Word{} : word);
    if (i == Step::kInput || arc.olabel == kEpsilon) continue;
    if (&component == &components.back() && input && word.table == input->fst().outputs().get()) {
      path.copied.push_back(path.tapes[i].size());
    }
    path.tapes[i].emplace_back(word.name());
  }
  return path;
}

}  // namespace cascade
