#pragma once

#include <vector>

#include "support/numbering.h"

namespace cascade {

// The latest results of a function of two numbers. Each new one takes the place of an older one.
template <class Value, size_t kSize>
class Memo {
 public:
  // `compute` may use the memo too.
  template <class Compute>
  Value Get(uint32_t a, uint32_t b, Compute compute) {
    const uint64_t key = Pack(a, b);
    Slot& slot = slots_[Mix(key) % kSize];
    if (slot.key != key) slot = {key, compute()};
    return slot.value;
  }

 private:
  struct Slot {
    uint64_t key = ~uint64_t{0};
    Value value{};
  };

  std::vector<Slot> slots_ = std::vector<Slot>(kSize);
};

}  // namespace cascade
