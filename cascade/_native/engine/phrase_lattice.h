#pragma once

#include <array>
#include <functional>
#include <vector>

#include "engine/path.h"
#include "engine/trellis.h"

namespace cascade {

// What there is to reorder: the ways in which the components up to R cut an input into phrases.
// Node 0 is the start, and every phrase leads to a later node.
class PhraseLattice {
 public:
  // Of what the later components will charge for a phrase, by its orientation to the one before.
  using Estimates = std::array<float, kOrientations>;

  // A stretch of the trellis.
  struct Stretch {
    float cost = kInfinity;
    int32_t words = 0;
    uint32_t first_step = 0, last_step = 0;
  };

  struct Phrase : Stretch {
    int32_t source, target;
    Word word;
    Estimates estimates;

    float outlook() const { return cost + estimates[kMonotone]; }
  };

  // Keeps the phrases on paths whose estimate is within `width` of the best. The words of a phrase
  // are those that the component `segmenter` reads.
  void Build(const Trellis& trellis, const Replayer& replayer, int segmenter,
             const std::function<Estimates(Word)>& estimate, float width);

  int32_t size() const { return endings_.size(); }
  Span<Phrase> From(int32_t node) const {
    return {phrases_.data() + first_phrases_[node], phrases_.data() + first_phrases_[node + 1]};
  }
  // The way from a node to the end that writes nothing. Its cost is infinite if there is none.
  const Stretch& Ending(int32_t node) const { return endings_[node]; }
  float ToEnd(int32_t node) const { return to_end_[node]; }
  Span<Step> StepsOf(const Stretch& stretch) const {
    return {steps_.data() + stretch.first_step, steps_.data() + stretch.last_step};
  }

 private:
  class Gatherer;

  void Prune(float width);

  std::vector<Phrase> phrases_;  // sorted by source
  std::vector<uint32_t> first_phrases_;
  std::vector<Stretch> endings_;
  std::vector<float> to_end_;
  std::vector<Step> steps_;
};

}  // namespace cascade
