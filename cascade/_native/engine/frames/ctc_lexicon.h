// What a CTC search works out ahead about L.
//
// Peaked scores leave a handful of hypotheses, which seldom meet a state of G twice, so lookahead
// into each state of G would cost far more than it saves. Here a state of L has one potential: the
// least that a word from there costs out of context, through all the components that follow.
#pragma once

#include <vector>

#include "engine/composition/cascade.h"

namespace cascade {

// It never changes, so threads share it.
class CtcLexicon {
 public:
  // L is `searched[position]`.
  CtcLexicon(const Cascade& searched, int position);

  // Whether it writes <unk>, and the components after it take that anywhere.
  bool is_open() const { return is_open_; }
  float Potential(StateId q) const { return potentials_[q]; }
  // Whether only <unk> can be written next, so that the tokens up to here tell words apart.
  bool IsSpelling(StateId q) const { return is_spelling_[q]; }
  // Whether the arc leaves a state between two words.
  bool StartsUnit(uint32_t row) const { return starts_unit_[row]; }

  // For each input label of `searched`, whether L may have to move on epsilon before it.
  std::vector<bool> AfterEpsilons(const Cascade& searched, int position) const;

 private:
  bool is_open_ = false;
  std::vector<float> potentials_;
  std::vector<bool> is_spelling_, starts_unit_;
  std::vector<bool> follows_epsilon_;  // by L's input label
};

}  // namespace cascade
