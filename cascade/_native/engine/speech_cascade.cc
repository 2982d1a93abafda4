#include "engine/speech_cascade.h"

namespace cascade {

SpeechCascade::SpeechCascade(std::vector<Component> components, int first_lazy,
                             Interrupt& interrupt)
    : components_(std::move(components)), first_lazy_(first_lazy) {
  const int size = components_.size();
  if (first_lazy < 1 || first_lazy > size) throw DataError("a speech cascade begins with H");
  const Component& h = components_[0];
  if (!(acoustic_weight() > 0)) throw DataError("the weight of '" + h.name() + "' must be above 0");

  std::optional<Hmms> expanded;
  if (size > 1) {
    components_[1].Follow(h);
    expanded = Hmms::Of(h, components_[1]);
  }
  std::vector<Component> searched;
  for (int i = expanded ? 1 : 0; i < size; ++i) {
    positions_.push_back(i);
    if (i == 1 && first_lazy > 2) {
      const Cascade ahead({components_.begin() + 1, components_.begin() + first_lazy});
      composed_ = std::make_shared<Expansion>(Expand(ahead, INT32_MAX, interrupt));
      i = first_lazy - 1;
      searched.push_back({components_[i].name(), composed_->fst, {}, {1}});
    } else {
      searched.push_back(components_[i]);
    }
  }
  hmms_ = std::make_shared<Hmms>(expanded ? std::move(*expanded) : Hmms::OneFrameEach(h));
  searched_.emplace(std::move(searched));
}

SpeechCascade::SpeechCascade(const SpeechCascade& like, const std::vector<Component>& lazy)
    : components_(like.components_.begin(), like.components_.begin() + like.first_lazy_),
      first_lazy_(like.first_lazy_),
      hmms_(like.hmms_),
      composed_(like.composed_) {
  if (first_lazy_ < 2) throw DataError("only what follows a lexicon can be exchanged");
  std::vector<Component> searched;
  for (int i = 0; i < like.searched().size() && like.positions_[i] < first_lazy_; ++i) {
    positions_.push_back(like.positions_[i]);
    searched.push_back(like.searched()[i]);
  }
  for (const Component& component : lazy) {
    positions_.push_back(components_.size());
    components_.push_back(component);
    searched.push_back(component);
  }
  searched_.emplace(std::move(searched), &like.searched());
}

std::vector<Step> SpeechCascade::OriginalSteps(Span<Step> steps) const {
  std::vector<Step> original;
  for (const auto& [i, row] : steps) {
    if (composed_ && positions_[i] == 1) {
      for (const Step step : composed_->Origin(row)) {
        original.push_back({1 + step.component, step.row});
      }
    } else {
      original.push_back({positions_[i], row});
    }
  }
  return original;
}

Path SpeechCascade::PathOf(Span<Step> steps, double cost) const {
  Path path = Replayer(nullptr, components_).Replay(OriginalSteps(steps));
  // What the arcs do not explain was spent on frames.
  const double* feature = path.features.data();
  for (const Component& component : components_) {
    for (const float weight : component.weights()) cost -= weight * *feature++;
  }
  path.features[0] += cost / acoustic_weight();
  return path;
}

}  // namespace cascade
