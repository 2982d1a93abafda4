#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/composition/tuple_table.h"

namespace cascade {

// Numbers and keeps the states of a composition that is too large for the cache. They come in
// batches, so that the misses overlap.
class StateTable {
 public:
  explicit StateTable(const Cascade& cascade) : tuples_(cascade) {}

  size_t size() const { return size_; }
  Tuple operator[](size_t q) const { return tuples_[q]; }

  // The numbers of the batch's first `count` tuples. New ones get the next numbers in turn.
  Span<StateId> Number(const Tuples& batch, size_t count) {
    while (3 * (size_ + count) > 2 * slots_.size()) Grow();
    hashes_.clear();
    numbers_.clear();
    for (size_t i = 0; i < count; ++i) {
      uint64_t hash = 0;
      for (const StateId q : batch[i]) hash = Mix(hash + q + 1);
      hashes_.push_back(hash * 0x9e3779b97f4a7c15 >> 32);
    }
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(&slots_[Home(hashes_[std::min(i + 2 * kAhead, count - 1)])]);
      const Slot soon = slots_[Home(hashes_[std::min(i + kAhead, count - 1)])];
      if (size_) __builtin_prefetch(tuples_[std::max(soon.state, 0)].data());
      numbers_.push_back(Insert(batch[i], hashes_[i]));
    }
    return numbers_;
  }

 private:
  static constexpr size_t kAhead = 12;

  struct Slot {
    uint32_t hash = 0;
    StateId state = kNoState;
  };

  // In the order of the hashes, so that growing runs through the table once.
  size_t Home(uint32_t hash) const { return uint64_t{hash} * slots_.size() >> 32; }
  size_t After(size_t slot) const { return (slot + 1) & (slots_.size() - 1); }

  StateId Insert(Tuple tuple, uint32_t hash) {
    size_t i = Home(hash);
    for (; slots_[i].state != kNoState; i = After(i)) {
      if (slots_[i].hash != hash) continue;
      const Tuple known = tuples_[slots_[i].state];
      if (std::mismatch(tuple.begin(), tuple.end(), known.begin()).first == tuple.end())
        return slots_[i].state;
    }
    tuples_.Append(tuple);
    slots_[i] = {hash, static_cast<StateId>(size_)};
    return size_++;
  }

  void Grow() {
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.state == kNoState) continue;
      size_t i = Home(slot.hash);
      while (slots_[i].state != kNoState) i = After(i);
      slots_[i] = slot;
    }
  }

  Tuples tuples_;
  size_t size_ = 0;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::vector<uint32_t> hashes_;
  std::vector<StateId> numbers_;
};

}  // namespace cascade
