#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/numbering.h"
#include "support/span.h"

namespace cascade {

// Numbers distinct sequences as they first appear. Sequence i is items[offsets[i]:offsets[i + 1]].
template <class T>
class Sequences {
 public:
  int32_t Number(Span<T> sequence) {
    // Two sequences with one hash are told apart by trying the next key.
    for (uint64_t key = Hash(sequence);; ++key) {
      const auto [number, is_new] = numbers_.Insert(key);
      if (is_new) Append(sequence);
      const Span<T> held = (*this)[number];
      if (std::equal(held.begin(), held.end(), sequence.begin(), sequence.end())) return number;
    }
  }

  int32_t size() const { return numbers_.size(); }
  Span<T> operator[](int32_t i) const {
    return {items_.data() + offsets_[i], items_.data() + offsets_[i + 1]};
  }
  const std::vector<T>& items() const { return items_; }
  const std::vector<int64_t>& offsets() const { return offsets_; }

  void Clear() {
    numbers_.Clear();
    items_.clear();
    offsets_.resize(1);
  }

 private:
  static uint64_t Hash(Span<T> sequence) {
    uint64_t hash = Mix(sequence.size());
    for (const T item : sequence) hash = Mix(hash + static_cast<uint32_t>(item));
    return hash;
  }

  void Append(Span<T> sequence) {
    items_.insert(items_.end(), sequence.begin(), sequence.end());
    offsets_.push_back(items_.size());
  }

  Numbering numbers_;
  std::vector<T> items_;
  std::vector<int64_t> offsets_ = {0};
};

}  // namespace cascade
