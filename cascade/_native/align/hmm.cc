#include "align/hmm.h"

#include <algorithm>
#include <numeric>

namespace cascade::align {
namespace {

float Sum(const float* values, int size) { return std::reduce(values, values + size); }

// Makes the values sum to 1, and returns the factor that does so.
float Normalize(float* values, int size) {
  const float scale = 1 / Sum(values, size);
  for (int i = 0; i < size; ++i) values[i] *= scale;
  return scale;
}

// out[i] = base + the sum over near jumps d of jumps[d] * in[i + kSign * d].
template <int kSign>
void Convolve(const Jumps& jumps, const float* in, float base, int size, float* __restrict out) {
  for (int i = 0; i < size; ++i) {
    float sum = base;
    for (int k = 0; k < kNearJumps; ++k) sum += jumps[k] * in[i + kSign * (kFirstJump + k)];
    out[i] = sum;
  }
}

}  // namespace

void Ibm1Posteriors(Matrix& links) {
  for (int j = 0; j < links.rows(); ++j) Normalize(links[j], links.columns());
}

void Hmm::Posteriors(Matrix& links) {
  Prepare(links.columns());
  Forward(links);
  Backward(links);
}

void Hmm::Prepare(int positions) {
  end_ = positions;
  far_ = jumps_[kFar] / end_;
  for (auto* values : {&leave_, &beta_, &jumped_}) values->resize(end_);
  departing_.Reset(end_);
  arriving_.Reset(end_ + 1);
  std::fill_n(&arriving_[1], end_, 1.0f);
  Convolve<+1>(jumps_, arriving_.data(), jumps_[kFar], end_, leave_.data());
  for (float& weight : leave_) weight = (1 - null_) / weight;
}

void Hmm::Forward(const Matrix& emissions) {
  const int words = emissions.rows();
  alpha_.Reset(words + 1, end_);
  reached_.Reset(words, end_);
  scales_.resize(words);
  alpha_[0][0] = 1;
  for (int j = 0; j < words; ++j) {
    const float *emission = emissions[j], *before = alpha_[j];
    float *reached = reached_[j], *after = alpha_[j + 1];
    JumpForward(before, reached);
    const float stay = null_ * emission[0];
    for (int i = 0; i < end_; ++i) after[i] = reached[i] * emission[i] + before[i] * stay;
    scales_[j] = Normalize(after, end_);
  }
}

// Beta is scaled so that its product with a row of alpha is a posterior.
void Hmm::Backward(Matrix& links) {
  const float* last = alpha_[links.rows()];
  std::fill_n(arriving_.data(), end_, 0.0f);
  JumpBackward(beta_.data());
  arriving_[end_] = 1 / std::inner_product(beta_.begin(), beta_.end(), last, 0.0f);
  JumpBackward(beta_.data());
  CountJumps(last);
  arriving_[end_] = 0;

  for (int j = links.rows() - 1; j >= 0; --j) {
    float* link = links[j];
    const float *before = alpha_[j], *reached = reached_[j];
    const float scale = scales_[j], stay = null_ * link[0] * scale;
    link[0] = stay * std::transform_reduce(beta_.begin(), beta_.end(), before, 0.0f);
    for (int i = 1; i < end_; ++i) {
      arriving_[i] = link[i] * scale * beta_[i];
      link[i] = reached[i] * arriving_[i];
    }
    CountJumps(before);
    JumpBackward(jumped_.data());
    for (int i = 0; i < end_; ++i) beta_[i] = jumped_[i] + stay * beta_[i];
  }
}

void Hmm::JumpForward(const float* from, float* to) {
  for (int i = 0; i < end_; ++i) departing_[i] = from[i] * leave_[i];
  Convolve<-1>(jumps_, departing_.data(), far_ * Sum(departing_.data(), end_), end_, to);
  to[0] = 0;
}

// The worth of a jump from each position, given that of arriving at each.
void Hmm::JumpBackward(float* from) {
  Convolve<+1>(jumps_, arriving_.data(), far_ * Sum(&arriving_[1], end_), end_, from);
  for (int i = 0; i < end_; ++i) from[i] *= leave_[i];
}

void Hmm::CountJumps(const float* from) {
  std::array<float, kNearJumps> near{};
  float total = 0;
  for (int i = 0; i < end_; ++i) {
    const float departing = from[i] * leave_[i];
    const float* window = &arriving_[i + kFirstJump];
#pragma GCC unroll 1  // so that this loop is vectorised, not the outer one
    for (int k = 0; k < kNearJumps; ++k) near[k] += departing * window[k];
    total += departing;
  }
  for (int k = 0; k < kNearJumps; ++k) counts_[k] += jumps_[k] * near[k];
  counts_[kFar] += far_ * total * Sum(&arriving_[1], end_);
}

}  // namespace cascade::align
