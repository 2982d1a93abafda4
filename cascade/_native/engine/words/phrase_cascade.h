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
  // Places among the components.
  struct Places {
    int segmenter;  // of the front's component whose input symbols count as words
    int position;   // of R if there are limits, and else of the back's first component
    int table;      // of the back's component that chooses among a phrase's translations
  };

  PhraseCascade(std::vector<Component> components, Places places, std::optional<Limits> limits)
      : components_(std::move(components)),
        segmenter_(places.segmenter),
        position_(places.position),
        first_of_back_(Checked(position_ + limits.has_value())),
        table_(places.table - first_of_back_),
        limits_(limits),
        front_({components_.begin(), components_.begin() + std::max(position_, 1)}),
        back_(Back()) {}

  const std::vector<Component>& components() const { return components_; }
  // What makes the phrases: the components before R or, where there are none, R's own FST.
  const Cascade& front() const { return front_; }
  // What reads them in their new order.
  const Cascade& back() const { return back_; }
  int first_of_back() const { return first_of_back_; }
  int segmenter() const { return segmenter_; }
  int table() const { return table_; }  // in the back

  std::optional<Limits> limits() const { return limits_; }
  float jump_cost() const { return limits_ ? components_[position_].weights()[0] : 0; }
  Step Jump(int32_t words) const { return Step::Amount(FirstFeature(position_), words); }

  // Whether the table's costs depend on the order.
  bool is_oriented() const { return limits_ && back_[table_].is_oriented(); }

  // What an entry of the table costs more, or less, than if it were monotone. The last phrase
  // has no neighbour after it, and pays nothing for one.
  float Exchange(uint32_t row, Neighbour neighbour, int guess,
                 std::vector<Step>* steps = nullptr) const {
    if (guess == kMonotone) return 0;
    const Component& table = back_[table_];
    const auto add = [&](int orientation, float sign) {
      const size_t column = table.Column(Orientation(orientation), neighbour);
      const float amount = sign * table.Feature(row, column);
      if (steps)
        steps->push_back(Step::Amount(FirstFeature(first_of_back_ + table_) + column, amount));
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
  int segmenter_, position_, first_of_back_, table_;
  std::optional<Limits> limits_;
  Cascade front_, back_;
};

}  // namespace cascade
