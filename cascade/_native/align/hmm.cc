#include "align/hmm.h"

#include <algorithm>
#include <numeric>

namespace cascade::align {
namespace {

constexpr int kLastJump = kFirstJump + kNearJumps - 1;

Lanes Sum(const Lanes* values, int size) { return std::accumulate(values, values + size, Lanes{}); }

// Makes the values sum to 1, and returns the factor that does so.
Lanes Normalize(Lanes* values, int size) {
  const Lanes scale = 1 / Sum(values, size);
  for (int i = 0; i < size; ++i) values[i] *= scale;
  return scale;
}

}  // namespace

void Ibm1Posteriors(Matrix<Lanes>& links) {
  for (int j = 0; j < links.rows(); ++j) Normalize(links[j], links.columns());
}

Hmm::Hmm(const Jumps& jumps, float null_probability) : null_(null_probability) {
  for (int k = 0; k <= kFar; ++k) weights_[k] = Lanes{} + jumps[k];
}

Jumps Hmm::counts() const {
  Jumps counts;
  for (int k = 0; k <= kFar; ++k) counts[k] = SumOverLanes(weights_[k] * counts_[k]);
  return counts;
}

void Hmm::Posteriors(Matrix<Lanes>& links, int lanes) {
  Prepare(links.columns());
  Forward(links);
  End(alpha_[links.rows()], lanes);
  Backward(links);
}

void Hmm::Prepare(int positions) {
  end_ = positions;
  leave_.resize(end_);
  beta_.assign(end_, Lanes{});
  arriving_.Reset(end_ + 1);
  departing_.Reset(end_);
  for (int i = 0; i < end_; ++i) {
    Lanes total = weights_[kFar];
    const int last = std::min(end_, i + kLastJump);
    for (int k = std::max(1, i + kFirstJump); k <= last; ++k) total += weight(k - i);
    leave_[i] = (1 - null_) / total;
  }
}

void Hmm::Forward(const Matrix<Lanes>& emissions) {
  const int words = emissions.rows();
  alpha_.Reshape(words + 1, end_);
  reached_.Reshape(words, end_);
  scales_.resize(words);
  std::fill_n(alpha_[0], end_, Lanes{});
  alpha_[0][0] += 1;
  for (int j = 0; j < words; ++j) {
    const Lanes *emission = emissions[j], *before = alpha_[j];
    Lanes *reached = reached_[j], *after = alpha_[j + 1];
    JumpForward(before, reached);
    const Lanes stay = null_ * emission[0];
    for (int i = 0; i < end_; ++i) after[i] = reached[i] * emission[i] + before[i] * stay;
    scales_[j] = Normalize(after, end_);
  }
}

// Starts beta with the last jump, to I + 1.
void Hmm::End(const Lanes* alpha, int lanes) {
  Lanes total{};
  for (int i = 0; i < end_; ++i) {
    const Lanes near = end_ - i <= kLastJump ? weight(end_ - i) : Lanes{};
    total += alpha[i] * leave_[i] * (near + weights_[kFar] / static_cast<float>(end_));
  }
  for (int lane = 0; lane < lanes; ++lane) arriving_[end_][lane] = 1 / total[lane];
  JumpBackward(alpha);
  arriving_[end_] = Lanes{};
}

void Hmm::Backward(Matrix<Lanes>& links) {
  for (int j = links.rows() - 1; j >= 0; --j) {
    Lanes* link = links[j];
    const Lanes *before = alpha_[j], *reached = reached_[j];
    const Lanes scale = scales_[j], stay = null_ * link[0] * scale;
    for (int i = 1; i < end_; ++i) {
      arriving_[i] = link[i] * scale * beta_[i];
      link[i] = reached[i] * arriving_[i];
    }
    for (Lanes& beta : beta_) beta *= stay;
    link[0] = std::inner_product(before, before + end_, beta_.begin(), Lanes{});
    JumpBackward(before);
  }
}

void Hmm::JumpForward(const Lanes* alpha, Lanes* reached) {
  for (int i = 0; i < end_; ++i) departing_[i] = alpha[i] * leave_[i];
  const Lanes far = weights_[kFar] * Sum(&departing_[0], end_) / static_cast<float>(end_);
  reached[0] = Lanes{};
  for (int k = 1; k < end_; ++k) {
    Lanes sum = far;
    for (int d = kFirstJump; d <= kLastJump; ++d) sum += departing_[k - d] * weight(d);
    reached[k] = sum;
  }
}

// Adds to beta the paths that go on with a jump, and counts those jumps.
void Hmm::JumpBackward(const Lanes* alpha) {
  const Lanes anywhere = Sum(&arriving_[1], end_) / static_cast<float>(end_);
  for (int i = 0; i < end_; ++i) {
    const Lanes departing = alpha[i] * leave_[i];
    Lanes sum = weights_[kFar] * anywhere;
    counts_[kFar] += departing * anywhere;
    for (int d = kFirstJump; d <= kLastJump; ++d) {
      const Lanes arriving = arriving_[i + d];
      sum += weight(d) * arriving;
      counts_[d - kFirstJump] += departing * arriving;
    }
    beta_[i] += leave_[i] * sum;
  }
}

}  // namespace cascade::align
