#pragma once

#include <vector>

#include "engine/cascade.h"
#include "engine/permutations.h"

namespace cascade {

// A cascade with a reordering transducer R in it. Its FST copies each phrase, and its one feature
// is the length of the jumps. Threads share it.
class ReorderingCascade {
 public:
  ReorderingCascade(std::vector<Component> components, int position, Limits limits)
      : components_(std::move(components)),
        position_(Checked(position)),
        limits_(limits),
        front_({components_.begin(), components_.begin() + std::max(position_, 1)}),
        back_(Back()) {}

  const std::vector<Component>& components() const { return components_; }
  int position() const { return position_; }
  Limits limits() const { return limits_; }
  // What makes the phrases: the components before R or, where there are none, R's own FST.
  const Cascade& front() const { return front_; }
  // What reads them in their new order.
  const Cascade& back() const { return back_; }

  // The number of a component's first feature.
  int FirstFeature(int component) const {
    int features = 0;
    for (int i = 0; i < component; ++i) features += components_[i].weights().size();
    return features;
  }

 private:
  int Checked(int position) const {
    if (position < 0 || position + 1 >= static_cast<int>(components_.size())) {
      throw DataError("a cascade cannot end with its reordering; put a component after it");
    }
    return position;
  }

  std::vector<Component> Back() const {
    std::vector<Component> back(components_.begin() + position_ + 1, components_.end());
    back[0].Follow(front_[front_.size() - 1]);
    return back;
  }

  std::vector<Component> components_;
  int position_;
  Limits limits_;
  Cascade front_, back_;
};

}  // namespace cascade
