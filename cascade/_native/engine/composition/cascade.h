#pragma once

#include <memory>
#include <vector>

#include "engine/composition/reach.h"
#include "engine/fst/component.h"

namespace cascade {

// Components made ready for composition. It never changes, so threads share it.
class Cascade {
 public:
  static constexpr int kIntoAll = -1, kIntoNone = 0;

  // Where they still hold, label reachability and the matching of symbols are those of `like`.
  // Lookahead can be kept to the one component `looked_into`.
  explicit Cascade(std::vector<Component> components, const Cascade* like = nullptr,
                   int looked_into = kIntoAll)
      : components_(std::move(components)) {
    if (components_.empty()) throw DataError("a cascade needs a component");
    reaches_.resize(size());
    for (int i = 1; i < size(); ++i) {
      const Component& left = components_[i - 1];
      Component& right = components_[i];
      right.Follow(left, like ? like->Counterpart(right, i) : nullptr);
      if (looked_into != kIntoAll && looked_into != i) continue;
      // There is nothing to foresee if every arc writes, or if the reader has no context.
      if (left.fst().has_output_epsilons() && right.fst().states().size() > 1) {
        if (like) reaches_[i] = like->ReachBetween(left, right);
        if (!reaches_[i]) reaches_[i] = std::make_shared<Reach>(left, right);
      }
    }
  }

  int size() const { return components_.size(); }
  const Component& operator[](int i) const { return components_[i]; }
  const std::vector<Component>& components() const { return components_; }
  // What component i - 1 reaches of component i's labels.
  const Reach* ReachInto(int i) const { return reaches_[i].get(); }

 private:
  // The component with the same FST, or else the one at the same place.
  const Component* Counterpart(const Component& other, int place) const {
    for (int i = 1; i < size(); ++i) {
      if (&components_[i].fst() == &other.fst()) return &components_[i];
    }
    return place < size() ? &components_[place] : nullptr;
  }

  // It depends on the left FST and on the right one's input table, and on nothing else.
  std::shared_ptr<const Reach> ReachBetween(const Component& left, const Component& right) const {
    for (int i = 1; i < size(); ++i) {
      if (&components_[i - 1].fst() == &left.fst() &&
          components_[i].fst().inputs()->SameAs(*right.fst().inputs())) {
        return reaches_[i];
      }
    }
    return nullptr;
  }

  std::vector<Component> components_;
  std::vector<std::shared_ptr<const Reach>> reaches_;
};

}  // namespace cascade
