#pragma once

#include <optional>
#include <vector>

#include "engine/component.h"
#include "engine/reach.h"

namespace cascade {

// Components made ready for composition. It never changes, so threads share it.
class Cascade {
 public:
  explicit Cascade(std::vector<Component> components) : components_(std::move(components)) {
    if (components_.empty()) throw DataError("a cascade needs a component");
    reaches_.resize(size());
    for (int i = 1; i < size(); ++i) {
      const Component& left = components_[i - 1];
      Component& right = components_[i];
      right.Follow(left);
      // There is nothing to foresee if every arc writes, or if the reader has no context.
      if (left.fst().has_output_epsilons() && right.fst().states().size() > 1) {
        reaches_[i].emplace(left, right);
      }
    }
  }

  int size() const { return components_.size(); }
  const Component& operator[](int i) const { return components_[i]; }
  const std::vector<Component>& components() const { return components_; }
  // What component i - 1 reaches of component i's labels.
  const std::optional<Reach>& ReachInto(int i) const { return reaches_[i]; }

 private:
  std::vector<Component> components_;
  std::vector<std::optional<Reach>> reaches_;
};

}  // namespace cascade
