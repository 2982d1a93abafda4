#pragma once

#include <optional>
#include <vector>

#include "engine/composition/cascade.h"
#include "engine/words/permutations.h"

namespace cascade {

// A cascade in two parts: the front cuts the input into phrases, and the back reads them. Between
// them may stand a reordering transducer R, whose FST copies each phrase and whose one feature is
// the length of the jumps. Threads share it.
class PhraseCascade {
 public:
  // `position` is that of R if there are `limits`, and else that of the back's first component.
  PhraseCascade(std::vector<Component> components, int position, std::optional<Limits> limits)
      : components_(std::move(components)),
        position_(position),
        first_of_back_(Checked(position + limits.has_value())),
        limits_(limits),
        front_({components_.begin(), components_.begin() + std::max(position_, 1)}),
        back_(Back()) {}

  const std::vector<Component>& components() const { return components_; }
  // What makes the phrases: the components before R or, where there are none, R's own FST.
  const Cascade& front() const { return front_; }
  // What reads them in their new order.
  const Cascade& back() const { return back_; }
  int first_of_back() const { return first_of_back_; }

  std::optional<Limits> limits() const { return limits_; }
  float jump_cost() const { return limits_ ? components_[position_].weights()[0] : 0; }
  Step Jump(int32_t words) const { return Step::Amount(FirstFeature(position_), words); }

  // The first of the back's components whose costs depend on the order, or else -1.
  int oriented() const {
    for (int i = 0; limits_ && i < back_.size(); ++i) {
      if (back_[i].is_oriented()) return i;
    }
    return -1;
  }

  // What an entry of that component costs more, or less, than if it were monotone. The last phrase
  // has no neighbour after it, and pays nothing for one.
  float Exchange(int i, uint32_t row, Neighbour neighbour, int guess,
                 std::vector<Step>* steps = nullptr) const {
    if (guess == kMonotone) return 0;
    const Component& table = back_[i];
    const auto add = [&](int orientation, float sign) {
      const size_t column = table.Column(Orientation(orientation), neighbour);
      const float amount = sign * table.Feature(row, column);
      if (steps) steps->push_back(Step::Amount(FirstFeature(first_of_back_ + i) + column, amount));
      return table.weights()[column] * amount;
    };
    const float refund = add(kMonotone, -1);
    return guess == kEnd ? refund : refund + add(guess, 1);
  }

 private:
  int Checked(int first_of_back) const {
    if (first_of_back < 1 || position_ < 0 ||
        first_of_back >= static_cast<int>(components_.size())) {
      throw DataError("a cascade cannot end with its reordering; put a component after it");
    }
    return first_of_back;
  }

  std::vector<Component> Back() const {
    std::vector<Component> back(components_.begin() + first_of_back_, components_.end());
    back[0].Follow(front_[front_.size() - 1]);
    return back;
  }

  int FirstFeature(int component) const {
    int features = 0;
    for (int i = 0; i < component; ++i) features += components_[i].weights().size();
    return features;
  }

  std::vector<Component> components_;
  int position_, first_of_back_;
  std::optional<Limits> limits_;
  Cascade front_, back_;
};

}  // namespace cascade
