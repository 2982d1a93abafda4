#pragma once

#include <algorithm>
#include <vector>

#include "engine/composition/tuple_table.h"
#include "engine/frames/tail.h"
#include "engine/frames/trail.h"

namespace cascade {

// A trail through a composition. It names only states and the labels read between them, which keeps
// the search light: the arcs are found again for the one path that wins.
class History {
 public:
  static constexpr int32_t kNone = Trail::kNone;
  static constexpr Label kStay = -1;  // the label of frames that move no component
  using Entry = Trail::Entry;

  // With a `tail`, a tuple ends with its state.
  explicit History(const Cascade& cascade, Tail* tail = nullptr)
      : width_(cascade.size() + 1 + (tail != nullptr)), tail_(tail) {}

  size_t width() const { return width_; }

  // The tuple is the caller's to write.
  int32_t Add() {
    trail_.Add({kNone, kEpsilon});
    if (states_.size() < width_ * size()) states_.resize(width_ * (size() + size() / 4));
    return size() - 1;
  }
  Entry& operator[](int32_t i) { return trail_[i]; }
  StateId* states(int32_t i) { return &states_[i * width_]; }
  Tuple tuple(int32_t i) const { return {&states_[i * width_], width_}; }
  int32_t size() const { return trail_.size(); }
  void Clear() { trail_.Clear(); }

  template <class RenumberLive>
  void SweepIfDue(RenumberLive renumber_live) {
    if (!trail_.IsDueForSweep()) return;
    trail_.Sweep(renumber_live, [&](int32_t from, int32_t to) {
      for (size_t i = 0; i < width_; ++i) states(to)[i] = states(from)[i];
    });
  }

  struct Way {
    float cost = kInfinity;
    std::vector<Step> steps;
  };

  // The moves that lead to entry `target` as `entry` says, cheapest first. Homophones have several.
  std::vector<Way> WaysTo(int32_t target, Entry entry, Composition& composition) const {
    return WaysTo(tuple(target), entry, composition);
  }

  std::vector<Way> WaysTo(Tuple target, Entry entry, Composition& composition) const {
    if (entry.label == kStay) return {{0, {}}};
    const Tuple source = tuple(entry.previous);
    Finder finder(source, target, tail_);
    if (entry.label == kEpsilon) {
      composition.MoveOnEpsilon(WithoutTail(source), 0, finder);
    } else {
      composition.MoveOn({}, entry.label, WithoutTail(source), 0, finder);
    }
    if (finder.ways.size() == 1) return std::move(finder.ways);
    std::stable_sort(finder.ways.begin(), finder.ways.end(),
                     [](const Way& a, const Way& b) { return a.cost < b.cost; });
    return std::move(finder.ways);
  }

  // As Composition::Finish does.
  float Finish(int32_t last, Composition& composition, std::vector<Step>& steps) const {
    const float cost = composition.Finish(WithoutTail(tuple(last)), steps);
    return tail_ && cost != kInfinity ? cost + tail_->Finish(tuple(last)[width_ - 1], steps) : cost;
  }

  std::vector<Step> StepsTo(int32_t last, Composition& composition) const {
    std::vector<Step> steps;
    for (const int32_t i : trail_.WayTo(last)) {
      const std::vector<Way> ways = WaysTo(i, trail_[i], composition);
      steps.insert(steps.end(), ways.at(0).steps.begin(), ways.at(0).steps.end());
    }
    return steps;
  }

 private:
  struct Finder final : MoveSink {
    Finder(Tuple source, Tuple target, Tail* tail) : source(source), target(target), tail(tail) {}

    void Accept(const Move& move) override {
      if (!std::equal(move.target.begin(), move.target.end(), target.begin())) return;
      Way way{move.cost, {move.steps.begin(), move.steps.end()}};
      const size_t last = move.target.size();
      if (tail) way.cost += tail->WayTo(target[last], source[last], move.output, way.steps);
      if (way.cost != kInfinity) ways.push_back(std::move(way));
    }

    Tuple source, target;
    Tail* tail;
    std::vector<Way> ways;
  };

  Tuple WithoutTail(Tuple tuple) const { return tuple.subspan(0, width_ - (tail_ != nullptr)); }

  const size_t width_;
  Tail* const tail_;
  Trail trail_;
  std::vector<StateId> states_;
};

}  // namespace cascade
