#pragma once

#include <cstdint>
#include <vector>

#include "engine/frames/frame_pruning.h"

namespace cascade {

// The back-pointers of a frame search. Nearly all of them soon lead to no live hypothesis, and are
// swept away, so that memory grows only with the best path.
class Trail {
 public:
  static constexpr int32_t kNone = -1;

  struct Entry {
    int32_t previous;
    int32_t label;  // of the move from there
  };

  int32_t size() const { return entries_.size(); }
  Entry& operator[](int32_t i) { return entries_[i]; }
  const Entry& operator[](int32_t i) const { return entries_[i]; }
  void Add(Entry entry) { entries_.push_back(entry); }
  Entry* Extend(size_t more) {
    entries_.resize(entries_.size() + more);
    return entries_.data() + entries_.size() - more;
  }

  void Clear() {
    entries_.clear();
    kept_ = 0;
  }

  // The entries that lead to `last`, in order, without the one that the search started with.
  std::vector<int32_t> WayTo(int32_t last) const {
    std::vector<int32_t> way;
    for (int32_t i = last; entries_[i].previous != kNone; i = entries_[i].previous) {
      if (way.size() == entries_.size()) RefuseNegativeCycle();
      way.push_back(i);
    }
    return {way.rbegin(), way.rend()};
  }

  bool IsDueForSweep() const { return entries_.size() > 2 * kept_ + kBetweenSweeps; }

  // `renumber_live(f)` must replace each entry i that is in use by f(i), and is called twice.
  // `moved(from, to)` is told of the entries that stay, in order.
  template <class RenumberLive, class Moved>
  void Sweep(RenumberLive renumber_live, Moved moved) {
    std::vector<uint64_t> marks(entries_.size() / 64 + 1);
    renumber_live([&](int32_t live) {
      for (int32_t i = live; i != kNone && !(marks[i / 64] >> i % 64 & 1);) {
        marks[i / 64] |= uint64_t{1} << i % 64;
        i = entries_[i].previous;
      }
      return live;
    });
    std::vector<int32_t> before = {0};
    for (const uint64_t word : marks) before.push_back(before.back() + __builtin_popcountll(word));
    const auto number_of = [&](int32_t i) {
      if (i == kNone) return kNone;
      return before[i / 64] + __builtin_popcountll(marks[i / 64] & ((uint64_t{1} << i % 64) - 1));
    };
    kept_ = 0;
    for (size_t k = 0; k < marks.size(); ++k) {
      for (uint64_t word = marks[k]; word; word &= word - 1) {
        const int32_t i = 64 * k + __builtin_ctzll(word);
        entries_[kept_] = {number_of(entries_[i].previous), entries_[i].label};
        moved(i, kept_++);
      }
    }
    entries_.resize(kept_);
    renumber_live(number_of);
  }

 private:
  static constexpr size_t kBetweenSweeps = 1 << 14;

  std::vector<Entry> entries_;
  size_t kept_ = 0;
};

}  // namespace cascade
