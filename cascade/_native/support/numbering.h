#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace cascade {

inline uint64_t Pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }

inline uint64_t Mix(uint64_t key) {
  key *= 0x9e3779b97f4a7c15;
  return key ^ key >> 32;
}

// Gives keys the numbers 0, 1, 2, ... as they first appear: an open-addressed hash table whose
// values live in the caller's own arrays.
class Numbering {
 public:
  static constexpr int32_t kAbsent = -1;

  int32_t size() const { return size_; }

  int32_t Find(uint64_t key) const { return slots_[Locate(key)].number; }

  // The key's number, and whether it is new.
  std::pair<int32_t, bool> Insert(uint64_t key) {
    Slot& slot = slots_[Locate(key)];
    if (slot.number != kAbsent) return {slot.number, false};
    slot = {key, size_++};
    if (size_t{2} * size_ > slots_.size()) Grow();
    return {size_ - 1, true};
  }

  // Costs no more than the insertions since the last call did.
  void Clear() {
    size_t capacity = kSmallest;
    while (capacity < size_t{2} * size_) capacity *= 2;
    slots_.assign(capacity, Slot{});
    size_ = 0;
  }

 private:
  static constexpr size_t kSmallest = 64;

#pragma pack(push, 4)
  struct Slot {
    uint64_t key = 0;
    int32_t number = kAbsent;
  };
#pragma pack(pop)

  size_t Locate(uint64_t key) const {
    const size_t mask = slots_.size() - 1;
    size_t i = Mix(key) & mask;
    while (slots_[i].number != kAbsent && slots_[i].key != key) i = (i + 1) & mask;
    return i;
  }

  void Grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.number != kAbsent) slots_[Locate(slot.key)] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(kSmallest);
  int32_t size_ = 0;
};

}  // namespace cascade
