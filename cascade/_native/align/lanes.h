#pragma once

#include "align/matrix.h"

namespace cascade::align {

// Sentences are too short to vectorise along. Instead, sentence pairs of equal lengths go through
// the same arithmetic side by side, one in each lane of a vector.
inline constexpr int kLanes = 4;
using Lanes = float __attribute__((vector_size(kLanes * sizeof(float))));

inline float SumOverLanes(Lanes values) {
  float sum = 0;
  for (int lane = 0; lane < kLanes; ++lane) sum += values[lane];
  return sum;
}

inline Matrix<float> OneLane(const Matrix<Lanes>& all, int lane) {
  Matrix<float> one;
  one.Reshape(all.rows(), all.columns());
  for (int i = 0; i < all.rows(); ++i) {
    for (int j = 0; j < all.columns(); ++j) one[i][j] = all[i][j][lane];
  }
  return one;
}

}  // namespace cascade::align
