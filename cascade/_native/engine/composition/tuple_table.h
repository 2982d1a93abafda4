#pragma once

#include <utility>
#include <vector>

#include "engine/composition/composition.h"
#include "support/numbering.h"

namespace cascade {

// Tuples, stored end to end.
class Tuples {
 public:
  explicit Tuples(const Cascade& cascade) : width_(cascade.size() + 1) {}

  Tuple operator[](size_t i) const { return {&states_[i * width_], width_}; }
  void Append(Tuple tuple) {
    for (const StateId q : tuple) states_.push_back(q);
  }
  void Clear() { states_.clear(); }

 private:
  size_t width_;
  std::vector<StateId> states_;
};

// Numbers the states of a composition as they first appear.
class TupleNumbering {
 public:
  explicit TupleNumbering(const Cascade& cascade) {
    for (const Component& component : cascade.components()) {
      digits_.push_back({component.fst().states().size(), false});
    }
    digits_.push_back({static_cast<uint64_t>(cascade.size()) + 1, false});
    uint64_t range = 1;
    for (Digit& digit : digits_) {
      digit.spills = range > UINT64_MAX / digit.radix;
      range = (digit.spills ? INT32_MAX : range) * digit.radix;
    }
    prefixes_.resize(digits_.size());
  }

  // A tuple is a number in a mixed radix. Where that would pass 64 bits, the digits so far are
  // replaced by their own number.
  std::pair<int32_t, bool> Insert(Tuple tuple) {
    uint64_t key = 0;
    for (size_t i = 0; i < digits_.size(); ++i) {
      if (digits_[i].spills) key = prefixes_[i].Insert(key).first;
      key = key * digits_[i].radix + tuple[i];
    }
    return numbers_.Insert(key);
  }

  void Clear() {
    numbers_.Clear();
    for (size_t i = 0; i < digits_.size(); ++i) {
      if (digits_[i].spills) prefixes_[i].Clear();
    }
  }

 private:
  struct Digit {
    uint64_t radix;
    bool spills;
  };

  std::vector<Digit> digits_;
  std::vector<Numbering> prefixes_;
  Numbering numbers_;
};

}  // namespace cascade
