#pragma once

#include <algorithm>
#include <vector>

#include "engine/beam.h"
#include "engine/tuple_table.h"

namespace cascade {

// The back-pointers of a frame search. They name only states, which keeps the search light: the
// arcs between them are found again for the one path that wins.
class History {
 public:
  static constexpr int32_t kNone = -1;

  struct Entry {
    int32_t previous;
    Label label;  // that was read on the way
  };

  explicit History(const Cascade& cascade) : tuples_(cascade) {}

  int32_t Add(Tuple tuple) {
    tuples_.Append(tuple);
    entries_.push_back({kNone, kEpsilon});
    return entries_.size() - 1;
  }
  Entry& operator[](int32_t i) { return entries_[i]; }

  void Clear() {
    tuples_.Clear();
    entries_.clear();
  }

  std::vector<Step> StepsTo(int32_t last, Composition& composition) const {
    std::vector<Step> steps;
    size_t length = 0;
    for (int32_t i = last; entries_[i].previous != kNone; i = entries_[i].previous) {
      if (++length > entries_.size()) RefuseNegativeCycle();
      Cheapest move(tuples_[i]);
      const Tuple source = tuples_[entries_[i].previous];
      if (entries_[i].label == kEpsilon) {
        composition.MoveOnEpsilon(source, 0, move);
      } else {
        composition.MoveOn({}, entries_[i].label, source, 0, move);
      }
      steps.insert(steps.end(), move.steps.rbegin(), move.steps.rend());
    }
    std::reverse(steps.begin(), steps.end());
    return steps;
  }

 private:
  struct Cheapest final : MoveSink {
    explicit Cheapest(Tuple target) : target(target) {}

    void Accept(const Move& move) override {
      if (move.cost >= cost || !std::equal(target.begin(), target.end(), move.target.begin()))
        return;
      cost = move.cost;
      steps.assign(move.steps.begin(), move.steps.end());
    }

    Tuple target;
    float cost = kInfinity;
    std::vector<Step> steps;
  };

  Tuples tuples_;
  std::vector<Entry> entries_;
};

}  // namespace cascade
