// The tuple semiring: tropical weights that keep each feature's share of a cost.
//
// A weight is (cost; a1, ..., an), for any n. The cost is the weighted sum of the components,
// worked out once from the model's scales, so no operation needs the scales and any of them may be
// zero or negative. Components past a weight's last are 0.
//
//   a ⊗ b   adds the costs, and the components one by one
//   a ⊕ b   is the lesser: by cost, and on a tie by the components in order
//   One     is (0), and Zero is (∞)
//
// The laws, which laws.h tests:
//
//   ⊕ is associative and commutative, has the identity Zero, and gives one of its operands.
//   ⊗ is associative and commutative, has the identity One, and Zero annihilates it.
//   ⊗ distributes over ⊕.
//   (a ⊗ b) ⊘ b = a, unless b is Zero.
//
// They hold exactly, not just nearly: a rounding error that broke a tie would swap whole tuples.
// Every number is therefore a multiple of 2^-32, which makes sums exact up to 2^20.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

namespace cascade {

class TupleWeight {
 public:
  TupleWeight() = default;

  explicit TupleWeight(double cost, std::vector<double> components = {})
      : cost_(Round(cost)), components_(std::move(components)) {
    if (!std::isfinite(cost_)) components_.clear();
    for (double& value : components_) value = Round(value);
  }

  // The cost is rounded up, so that rounding never makes a free cycle negative.
  static TupleWeight Scaled(const double* components, const std::vector<double>& scales) {
    double cost = 0;
    for (size_t k = 0; k < scales.size(); ++k) cost += scales[k] * components[k];
    return TupleWeight(std::ceil(cost / kResolution) * kResolution,
                       {components, components + scales.size()});
  }

  static TupleWeight Zero() { return TupleWeight(kInfinite); }
  static TupleWeight One() { return {}; }
  // What a division by Zero gives. It is not a member of the semiring.
  static TupleWeight NoWeight() { return TupleWeight(std::numeric_limits<double>::quiet_NaN()); }

  double cost() const { return cost_; }
  const std::vector<double>& components() const { return components_; }
  size_t size() const { return components_.size(); }
  double operator[](size_t k) const { return k < size() ? components_[k] : 0; }

  bool IsZero() const { return cost_ == kInfinite; }

  bool Member() const {
    const auto finite = [](double value) { return std::isfinite(value); };
    return cost_ > -kInfinite && std::all_of(components_.begin(), components_.end(), finite);
  }

  TupleWeight Quantize(double delta) const {
    const double step = std::max(delta, kResolution);
    const auto quantize = [step](double value) { return std::rint(value / step) * step; };
    std::vector<double> coarse(size());
    std::transform(components_.begin(), components_.end(), coarse.begin(), quantize);
    return TupleWeight(quantize(cost_), std::move(coarse));
  }

  size_t Hash() const {
    size_t hash = std::hash<double>()(cost_);
    for (size_t k = 0; k < size(); ++k) {
      if (components_[k] != 0) hash += (2 * k + 3) * std::hash<double>()(components_[k]);
    }
    return hash;
  }

  friend TupleWeight Times(const TupleWeight& a, const TupleWeight& b) { return Add(a, 1, b); }

  friend TupleWeight Divide(const TupleWeight& a, const TupleWeight& b) {
    return b.IsZero() ? NoWeight() : Add(a, -1, b);
  }

 private:
  static constexpr double kResolution = 0x1p-32;
  static constexpr double kInfinite = std::numeric_limits<double>::infinity();

  static TupleWeight Add(const TupleWeight& a, double sign, const TupleWeight& b) {
    TupleWeight sum;
    sum.cost_ = a.cost_ + sign * b.cost_;
    if (!std::isfinite(sum.cost_)) return sum;
    sum.components_ = a.components_;
    if (sum.size() < b.size()) sum.components_.resize(b.size());
    for (size_t k = 0; k < b.size(); ++k) sum.components_[k] += sign * b.components_[k];
    return sum;
  }

  // Beside 2^20, a double has no bits below kResolution.
  static double Round(double value) {
    const double large = std::copysign(0x1p20, value);
    return (value + large) - large;
  }

  double cost_ = 0;
  std::vector<double> components_;
};

// The semiring's natural order: a < b if a ⊕ b is a, and not b.
inline bool operator<(const TupleWeight& a, const TupleWeight& b) {
  if (a.cost() != b.cost()) return a.cost() < b.cost();
  for (size_t k = 0; k < std::max(a.size(), b.size()); ++k) {
    if (a[k] != b[k]) return a[k] < b[k];
  }
  return false;
}

inline TupleWeight Plus(const TupleWeight& a, const TupleWeight& b) {
  if (std::isnan(b.cost())) return b;
  return b < a ? b : a;
}

inline bool ApproxEqual(const TupleWeight& a, const TupleWeight& b, double delta) {
  const auto near = [delta](double x, double y) { return x <= y + delta && y <= x + delta; };
  if (!near(a.cost(), b.cost())) return false;
  for (size_t k = 0; k < std::max(a.size(), b.size()); ++k) {
    if (!near(a[k], b[k])) return false;
  }
  return true;
}

inline bool operator==(const TupleWeight& a, const TupleWeight& b) { return ApproxEqual(a, b, 0); }
inline bool operator!=(const TupleWeight& a, const TupleWeight& b) { return !(a == b); }

}  // namespace cascade
