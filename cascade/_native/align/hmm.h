// The posteriors of one direction's links, under IBM model 1 and under the HMM.
//
// Both take a matrix with a row for each generated word and a column for each generating position,
// NULL first. It holds t(word | position's word), all positive, and is overwritten with
// p(the word comes from that position | both sentences).
#pragma once

#include <array>
#include <vector>

#include "align/lanes.h"
#include "align/matrix.h"

namespace cascade::align {

void Ibm1Posteriors(Matrix<Lanes>& links);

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
  Hmm(const Jumps& jumps, float null_probability);

  // Lanes from `lanes` on are idle: they count for nothing.
  void Posteriors(Matrix<Lanes>& links, int lanes);

  // The expected jumps in all sentences so far.
  Jumps counts() const;

 private:
  // Values by position, with zeros on both sides so that no jump needs a bounds check.
  class Padded {
   public:
    void Reset(int size) { values_.assign(size + 2 * kNearJumps, Lanes{}); }
    Lanes& operator[](int i) { return values_[i + kNearJumps]; }

   private:
    std::vector<Lanes> values_;
  };

  void Prepare(int positions);
  void Forward(const Matrix<Lanes>& emissions);
  void End(const Lanes* alpha, int lanes);
  void Backward(Matrix<Lanes>& links);
  void JumpForward(const Lanes* alpha, Lanes* reached);
  void JumpBackward(const Lanes* alpha);

  Lanes weight(int jump) const { return weights_[jump - kFirstJump]; }

  std::array<Lanes, kNearJumps + 1> weights_;
  std::array<Lanes, kNearJumps + 1> counts_{};  // yet to be multiplied by the weights
  float null_;

  int end_ = 0;                // I + 1
  std::vector<Lanes> leave_;   // p(a jump) over the total weight of the jumps from a position
  Matrix<Lanes> alpha_;        // [j][i]: at position i after j words, by a jump or by NULL
  Matrix<Lanes> reached_;      // [j][i]: a jump has reached i, which is yet to emit word j
  std::vector<Lanes> scales_;  // what makes each row of alpha sum to 1
  std::vector<Lanes> beta_;    // scaled so that its product with alpha is a posterior
  Padded arriving_;            // beta times the emission
  Padded departing_;           // alpha times leave
};

}  // namespace cascade::align
