// Label reachability (Allauzen, Riley and Schalkwyk 2009): for each state of one component, the
// labels that the next component may be asked to read next.
//
// Labels get ranks in depth-first order, so that what a state reaches is a few intervals. A label
// that is written in several places, like a word with several pronunciations, has a rank for each;
// in a tree every state then reaches one interval. Neither FST is relabelled.
#pragma once

#include <vector>

#include "engine/fst/component.h"

namespace cascade {

struct Interval {
  int32_t begin, end;
};

class Reach {
 public:
  static constexpr int32_t kAnyRank = 0;    // a copied word, which may be any label
  static constexpr int32_t kFinalRank = 1;  // the end of the input

  Reach(const Component& left, const Component& right);

  // States that reach the same labels mostly share one set.
  int32_t SetOf(StateId left_state) const { return sets_[left_state]; }
  Span<Interval> Intervals(int32_t set) const {
    return {intervals_.data() + offsets_[set], intervals_.data() + offsets_[set + 1]};
  }
  Span<int32_t> Ranks(Label right_label) const {
    const int32_t* ranks = ranks_.data();
    return {ranks + first_ranks_[right_label], ranks + first_ranks_[right_label + 1]};
  }
  int32_t num_sets() const { return offsets_.size() - 1; }
  int32_t num_ranks() const { return kFinalRank + 1 + ranks_.size(); }

 private:
  class Builder;

  std::vector<int32_t> sets_;
  std::vector<int32_t> ranks_, first_ranks_;  // by label
  std::vector<size_t> offsets_ = {0};
  std::vector<Interval> intervals_;
};

}  // namespace cascade
