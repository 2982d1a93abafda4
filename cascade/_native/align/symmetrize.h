// One set of links from the two directions of a sentence pair.
#pragma once

#include <utility>
#include <vector>

#include "align/matrix.h"

namespace cascade::align {

enum class Symmetrization { kGrowDiagFinalAnd, kIntersection, kPosterior };

// A source position and a target position, from 0.
using Link = std::pair<int, int>;

// Takes the posteriors that hmm.h describes: `forward` generates the target, and `backward` the
// source. The links are sorted.
std::vector<Link> Symmetrize(const Matrix<float>& forward, const Matrix<float>& backward,
                             Symmetrization method);

}  // namespace cascade::align
