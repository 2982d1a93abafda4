#include "acoustic/mixtures.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>

#include "support/error.h"

namespace cascade {
namespace {

constexpr float kTwoPi = 6.2831853f;
// Below every floor of Sphinx's, and large enough for a product over the streams to be a float.
constexpr float kLeastWeight = 1e-9f;

void Require(bool holds, const std::string& otherwise) {
  if (!holds) throw DataError(otherwise);
}

// 1 / 2σ², rounded down to a multiple of ln 1.0001 as in PocketSphinx. That widens the broadest
// Gaussians by several per cent, which is enough to change which ones are the best.
float HalfPrecision(float variance) {
  constexpr double kUnit = 9.999500033330834e-5;
  return std::floor(1 / (2 * kUnit * variance)) * kUnit;
}

uint32_t UpperHalf(float weight) {
  weight = std::max(kLeastWeight, weight);
  uint32_t bits;
  std::memcpy(&bits, &weight, sizeof bits);
  return (bits + 0x8000) >> 16;
}

}  // namespace

Mixtures::Mixtures(Span<float> means, Span<float> variances, Span<float> weights,
                   Span<int32_t> widths, Span<int32_t> sharing) {
  for (const int32_t width : widths) {
    Require(width > 0, "a stream is empty");
    first_dimension_.push_back(dimensions() + width);
  }
  for (const int32_t count : sharing) {
    Require(count >= 0, "a codebook has a negative number of senones");
    continuous_ &= count == 1;
    first_senone_.push_back(senones() + count);
    first_block_.push_back(first_block_.back() +
                           (count + WeightBlock::kSenones - 1) / WeightBlock::kSenones);
  }
  Require(streams() > 0 && streams() <= kMostStreams,
          "a model must have 1 to " + std::to_string(kMostStreams) + " streams");
  Require(senones() > 0, "the model has no senones");
  gaussians_ = means.size() / (codebooks() * dimensions());
  Require(means.size() == codebooks() * gaussians_ * dimensions() &&
              variances.size() == means.size() &&
              weights.size() == streams() * gaussians_ * senones(),
          "the means, variances and mixture weights differ in size");
  const size_t fewest = continuous_ ? 1 : kTop;
  Require(gaussians_ >= fewest && gaussians_ <= kMostGaussians,
          "a codebook must have " + std::to_string(fewest) + " to " +
              std::to_string(kMostGaussians) + " Gaussians");

  terms_.reserve(2 * means.size() + codebooks() * streams() * gaussians_);
  if (!continuous_) weights_.reserve(first_block_.back() * streams() * gaussians_);
  for (size_t c = 0; c < codebooks(); ++c) {
    for (size_t s = 0; s < streams(); ++s) {
      for (size_t g = 0; g < gaussians_; ++g) {
        const size_t at = (c * gaussians_ + g) * dimensions() + first_dimension(s);
        const Span<float> shares =
            weights.subspan((s * gaussians_ + g) * senones() + first_senone(c), sharing[c]);
        AddGaussian(means.subspan(at, width(s)), variances.subspan(at, width(s)),
                    continuous_ ? shares[0] : 1);
        if (!continuous_) AddWeights(shares);
      }
    }
  }
}

void Mixtures::AddGaussian(Span<float> mean, Span<float> variance, float weight) {
  float constant = -std::log(std::max(kLeastWeight, weight));
  for (const float v : variance) constant += std::log(kTwoPi * v) / 2;
  terms_.push_back(constant);
  for (size_t d = 0; d < mean.size(); ++d) {
    const float scale = std::sqrt(HalfPrecision(variance[d]));
    terms_.push_back(scale);
    terms_.push_back(-scale * mean[d]);
  }
}

void Mixtures::AddWeights(Span<float> weights) {
  for (size_t first = 0; first < weights.size(); first += WeightBlock::kSenones) {
    float padded[WeightBlock::kSenones] = {};
    std::copy_n(&weights[first], std::min(WeightBlock::kSenones, weights.size() - first), padded);
    WeightBlock& block = weights_.emplace_back();
    for (size_t i = 0; i < WeightBlock::kWords; ++i) {
      block.words[i] = UpperHalf(padded[i]) | UpperHalf(padded[WeightBlock::kWords + i]) << 16;
    }
  }
}

}  // namespace cascade
