// Gaussian mixtures, laid out for the scoring kernels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade {

constexpr size_t kMostStreams = 4;
constexpr size_t kMostGaussians = 4096;
// A tied mixture is summed over this many of its codebook's Gaussians.
constexpr size_t kTop = 4;

// One cache line of mixture weights, as the upper halves of floats: word i holds senone i in its
// low half and senone 16 + i in its high half. Scoring waits for memory, not for precision.
struct alignas(64) WeightBlock {
  static constexpr size_t kWords = 16;
  static constexpr size_t kSenones = 2 * kWords;
  uint32_t words[kWords];
};

// A codebook has `gaussians` diagonal Gaussians in each stream, a stream being a run of feature
// dimensions. The senones that share a codebook are consecutive.
class Mixtures {
 public:
  // `means` and `variances` are [codebook][gaussian][dimension]; `weights` is
  // [stream][gaussian][senone]. Codebook c is shared by `sharing[c]` senones.
  Mixtures(Span<float> means, Span<float> variances, Span<float> weights, Span<int32_t> widths,
           Span<int32_t> sharing);

  size_t streams() const { return first_dimension_.size() - 1; }
  size_t codebooks() const { return first_senone_.size() - 1; }
  size_t gaussians() const { return gaussians_; }
  size_t dimensions() const { return first_dimension_.back(); }
  size_t senones() const { return first_senone_.back(); }
  bool continuous() const { return continuous_; }

  size_t first_dimension(size_t stream) const { return first_dimension_[stream]; }
  size_t width(size_t stream) const {
    return first_dimension(stream + 1) - first_dimension(stream);
  }
  size_t first_senone(size_t codebook) const { return first_senone_[codebook]; }
  size_t blocks(size_t codebook) const {
    return first_block_[codebook + 1] - first_block_[codebook];
  }

  // The cost of x under a Gaussian is k + Σ (a x + b)². These are k, a, b, a, b, ... for each
  // Gaussian in turn. In a continuous model k includes the cost of the mixture weight.
  const float* terms(size_t codebook, size_t stream) const {
    const size_t before = codebook * streams() + stream;
    return &terms_[gaussians_ * (before + 2 * (codebook * dimensions() + first_dimension(stream)))];
  }

  // `blocks(codebook)` blocks for each Gaussian in turn. Tied models only.
  const WeightBlock* weights(size_t codebook, size_t stream) const {
    const size_t before = first_block_[codebook] * streams() + stream * blocks(codebook);
    return weights_.data() + gaussians_ * before;
  }

 private:
  void AddGaussian(Span<float> mean, Span<float> variance, float weight);
  void AddWeights(Span<float> weights);

  std::vector<size_t> first_dimension_{0}, first_senone_{0}, first_block_{0};
  size_t gaussians_ = 0;
  bool continuous_ = true;
  std::vector<float> terms_;
  std::vector<WeightBlock> weights_;
};

}  // namespace cascade
