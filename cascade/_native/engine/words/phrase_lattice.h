#pragma once

#include <array>
#include <vector>

#include "engine/fst/component.h"

namespace cascade {

// The ways in which the front of a cascade cuts an input into phrases. Node 0 is the start, and
// every phrase leads to a later node.
class PhraseLattice {
 public:
  // Of what the later components will charge for a phrase, by its orientation to the one before.
  using Estimates = std::array<float, kOrientations>;
  // Steps, as a list that is linked from its end.
  using Trail = int32_t;
  static constexpr Trail kNoSteps = -1;

  // A part of a path through the input and the front.
  struct Stretch {
    float cost = kInfinity;
    int32_t words = 0;
    Trail trail = kNoSteps;
  };

  struct Phrase : Stretch {
    int32_t source, target;
    Word word;
    Estimates estimates;
    int32_t options;  // the number that PhraseOptions has for it

    float outlook() const { return cost + estimates[kMonotone]; }
  };

  // It is built by these, in this order. Whoever gives the estimates finds the phrases unsorted.
  void Clear(int32_t nodes);
  Trail Extend(Trail trail, Step step) {
    trails_.push_back({step, trail});
    return trails_.size() - 1;
  }
  void AddPhrase(const Stretch& stretch, int32_t source, int32_t target, Word word) {
    found_.push_back({stretch, source, target, word, {}, 0});
  }
  void AddEnding(int32_t node, const Stretch& stretch) {
    if (stretch.cost < endings_[node].cost) endings_[node] = stretch;
  }
  std::vector<Phrase>& found() { return found_; }
  // Keeps the phrases on paths whose estimate is within `width` of the best.
  void Prune(float width);

  int32_t size() const { return endings_.size(); }
  Span<Phrase> From(int32_t node) const {
    return {phrases_.data() + first_phrases_[node], phrases_.data() + first_phrases_[node + 1]};
  }
  // The way from a node to the end that writes nothing. Its cost is infinite if there is none.
  const Stretch& Ending(int32_t node) const { return endings_[node]; }
  float ToEnd(int32_t node) const { return to_end_[node]; }
  void AssignSteps(const Stretch& stretch, std::vector<Step>& steps) const;

 private:
  struct Footprint {
    Step step;
    Trail before;
  };

  void SortBySource();

  std::vector<Phrase> found_, phrases_;
  std::vector<uint32_t> first_phrases_;
  std::vector<Stretch> endings_;
  std::vector<float> losses_, to_end_;
  std::vector<Footprint> trails_;
};

}  // namespace cascade
