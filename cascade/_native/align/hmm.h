// The posteriors of one direction's links, under IBM model 1 and under the HMM.
//
// Both take a matrix with a row for each generated word and a column for each generating position,
// NULL first. It holds t(word | position's word), all positive, and is overwritten with
// p(the word comes from that position | both sentences).
#pragma once

#include <array>
#include <vector>

#include "align/matrix.h"

namespace cascade::align {

void Ibm1Posteriors(Matrix& links);

// Weights or counts of the near jumps, from kFirstJump on, and then of the far jump.
inline constexpr int kFirstJump = -7;
inline constexpr int kNearJumps = 16;
inline constexpr int kFar = kNearJumps;
using Jumps = std::array<float, kNearJumps + 1>;

// The HMM of Vogel, Ney and Tillmann, with Och and Ney's NULL states, which keep the position.
//
// A path starts at position 0 and ends with a jump to I + 1. A word comes from NULL with a fixed
// probability, or else after a jump from i to k in 1..I + 1, whose probability is proportional to
// near[k - i] + far / (I + 1). As the far jump lands anywhere alike, a step takes time linear in I.
class Hmm {
 public:
  Hmm(const Jumps& jumps, float null_probability) : jumps_(jumps), null_(null_probability) {}

  void Posteriors(Matrix& links);

  // The expected jumps in all sentences so far.
  const Jumps& counts() const { return counts_; }

 private:
  // Values by position, with zeros on both sides so that no window needs a bounds check.
  class Padded {
   public:
    void Reset(int size) { values_.assign(size + 2 * kNearJumps, 0); }
    float* data() { return values_.data() + kNearJumps; }
    float& operator[](int i) { return data()[i]; }

   private:
    std::vector<float> values_;
  };

  void Prepare(int positions);
  void Forward(const Matrix& emissions);
  void Backward(Matrix& links);
  void JumpForward(const float* from, float* to);
  void JumpBackward(float* from);
  void CountJumps(const float* from);

  Jumps jumps_;
  float null_;
  Jumps counts_{};

  int end_ = 0;                 // I + 1
  float far_ = 0;               // the weight of a far jump to one position
  std::vector<float> leave_;    // p(a jump) over the total weight of the jumps from a position
  Matrix alpha_;                // [j][i]: at position i after j words, by a jump or by NULL
  Matrix reached_;              // [j][i]: a jump reaches i, before word j is emitted
  std::vector<float> scales_;   // what makes each row of alpha sum to 1
  std::vector<float> beta_, jumped_;
  Padded departing_, arriving_;
};

}  // namespace cascade::align
