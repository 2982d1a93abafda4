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

  Tuple tuple(int32_t i) const { return tuples_[i]; }
  int32_t size() const { return entries_.size(); }

  struct Way {
    float cost = kInfinity;
    std::vector<Step> steps;
  };

  // The moves that lead to entry `target` as `entry` says, cheapest first. Homophones have several.
  std::vector<Way> WaysTo(int32_t target, Entry entry, Composition& composition) const {
    return WaysTo(tuples_[target], entry, composition);
  }

  std::vector<Way> WaysTo(Tuple target, Entry entry, Composition& composition) const {
    Finder finder(target);
    if (entry.label == kEpsilon) {
      composition.MoveOnEpsilon(tuples_[entry.previous], 0, finder);
    } else {
      composition.MoveOn({}, entry.label, tuples_[entry.previous], 0, finder);
    }
    std::stable_sort(finder.ways.begin(), finder.ways.end(),
                     [](const Way& a, const Way& b) { return a.cost < b.cost; });
    return std::move(finder.ways);
  }

  std::vector<Step> StepsTo(int32_t last, Composition& composition) const {
    std::vector<Step> steps;
    size_t length = 0;
    for (int32_t i = last; entries_[i].previous != kNone; i = entries_[i].previous) {
      if (++length > entries_.size()) RefuseNegativeCycle();
      const Way way = WaysTo(i, entries_[i], composition).at(0);
      steps.insert(steps.end(), way.steps.rbegin(), way.steps.rend());
    }
    std::reverse(steps.begin(), steps.end());
    return steps;
  }

 private:
  struct Finder final : MoveSink {
    explicit Finder(Tuple target) : target(target) {}

    void Accept(const Move& move) override {
      if (std::equal(target.begin(), target.end(), move.target.begin())) {
        ways.push_back({move.cost, {move.steps.begin(), move.steps.end()}});
      }
    }

    Tuple target;
    std::vector<Way> ways;
  };

  Tuples tuples_;
  std::vector<Entry> entries_;
};

}  // namespace cascade
