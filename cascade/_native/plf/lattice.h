// The lattice that a line of PLF stands for, as the columns of Python's `Arcs`.
#pragma once

#include <utility>

#include "plf/parser.h"

namespace cascade::plf {

struct Lattice {
  std::vector<int32_t> sources, targets, labels;
  std::vector<float> costs;
  std::vector<std::string> words;  // the first is the empty one
};

// Keeps what lies on a path from the first node to the end. An infinite cost bars an arc.
// As in Moses, the logarithm of a probability is at least -100.
Lattice LatticeOf(const Line& line, bool has_probabilities);

// The least of its scores and 0, and the greatest of its finite scores and 0.
std::pair<double, double> ScoreRange(const Line& line);

}  // namespace cascade::plf
