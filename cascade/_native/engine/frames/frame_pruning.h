// What the frame searches prune and merge with. Their time goes to mispredicted branches before all
// else, so these have none that depend on a hypothesis.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/paths/beam.h"

namespace cascade {

// Leaving an HMM makes the composition grow, so it has less of the beam.
constexpr float kExitShare = 2.f / 3;

// A search reads most of a frame's scores, in no order. Fetching them in order first is far faster.
inline void PrefetchScores(const float* frame, size_t columns) {
  for (size_t i = 0; i < columns; i += 64 / sizeof(float)) __builtin_prefetch(frame + i);
}

// A list that is written at its end, which then moves on by as many items as prove to be wanted.
template <class T>
class Buffer {
 public:
  // The end, with room for `more` items and one to spare.
  T* Room(size_t more) {
    if (size_ + more >= items_.size()) items_.resize(size_ + more + 1 + items_.size() / 4);
    return end();
  }
  void EndAt(const T* end) { size_ = end - items_.data(); }
  void Clear() { size_ = 0; }

  size_t size() const { return size_; }
  T* begin() { return items_.data(); }
  T* end() { return items_.data() + size_; }
  T& operator[](size_t i) { return items_[i]; }

 private:
  std::vector<T> items_;
  size_t size_ = 0;
};

// Finds one frame's hypotheses by their keys, which stay in the caller's list.
class FrameIndex {
 public:
  static uint32_t Hash(uint64_t key) { return key * 0x9e3779b97f4a7c15 >> 32; }

  void Reset(size_t items) {
    for (shift_ = 26; shift_ > 1 && size_t{1} << (32 - shift_) < kSparseness * items;) --shift_;
    slots_.assign(size_t{1} << (32 - shift_), kEmpty);
  }
  bool IsCrowdedBy(size_t items) const { return 2 * items > slots_.size(); }

  // The item that `matches`. Where there is none it is `fresh`, the next of the list, which must
  // already hold the key.
  template <class Matches>
  uint32_t Find(uint32_t hash, uint32_t fresh, Matches matches) {
    size_t slot = hash >> shift_;
    while (!matches(std::min(slots_[slot], fresh))) slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot] = std::min(slots_[slot], fresh);
  }

  // Of an item that is known to be absent.
  void Add(uint32_t hash, uint32_t item) {
    size_t slot = hash >> shift_;
    while (slots_[slot] != kEmpty) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = item;
  }

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;
  static constexpr size_t kSparseness = 6;

  std::vector<uint32_t> slots_;
  size_t shift_ = 0;
};

// How far above `best` the items fit a beam, to within a bin of a histogram.
template <class Items, class CostOf>
float WidthThatFits(Beam beam, float best, Items& items, CostOf cost_of) {
  constexpr int kBins = 255;
  if (!beam.IsOverfull(items.size()) || best == kInfinity) return beam.width;
  std::array<uint32_t, kBins + 1> counts{};
  const float scale = kBins / beam.width;
  for (const auto& item : items) {
    ++counts[static_cast<int>(std::min<float>(kBins, (cost_of(item) - best) * scale))];
  }
  size_t kept = 0;
  for (int bin = 0; bin < kBins; ++bin) {
    if ((kept += counts[bin]) >= beam.size) return (bin + 1) / scale;
  }
  return beam.width;
}

}  // namespace cascade
