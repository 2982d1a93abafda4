// Senone scores, by the widest kernel that the CPU can run.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "acoustic/mixtures.h"

namespace cascade {

// This many frames share one pass over the model.
constexpr size_t kBatch = 32;

// The names of the kernels that this CPU can run, fastest first.
std::vector<std::string> Kernels();

struct Shape {
  size_t rows, columns;
};

// Fills `costs` (frames × senones) from `features` (frames × dimensions). Each frame's best is 0;
// the result is what was taken off each frame to make it so.
std::vector<float> Score(const Mixtures& model, const std::string& kernel, const float* features,
                         Shape in, float* costs, Shape out);

}  // namespace cascade
