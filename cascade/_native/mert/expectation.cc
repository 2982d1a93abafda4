// The score of the expected statistics, when each candidate has a probability ∝ exp(-cost). Unlike
// the score of the best candidates, it is smooth in the weights (Smith and Eisner 2006).
#include <algorithm>
#include <cmath>
#include <numeric>

#include "mert/pool.h"

namespace cascade::mert {
namespace {

// Of a count. It also rounds off the corner of BLEU's brevity penalty.
constexpr double kDifference = 0.005;

std::vector<double> Posteriors(Span<double> weights, Span<float> features) {
  std::vector<double> shares;
  for (size_t k = 0; k < features.size(); k += weights.size()) {
    shares.push_back(Cost(weights, &features[k]));
  }
  if (shares.empty()) return shares;
  const double least = *std::min_element(shares.begin(), shares.end());
  for (double& share : shares) share = std::exp(least - share);
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= sum;
  return shares;
}

std::vector<double> ScoreByStatistic(const Measure& measure, const Statistics& totals) {
  std::vector<double> slopes;
  for (size_t i = 0; i < totals.size(); ++i) {
    const double step = kDifference * totals[i];
    Statistics more = totals, less = totals;
    more[i] += step;
    less[i] -= step;
    slopes.push_back(step ? (measure.score(more) - measure.score(less)) / (2 * step) : 0);
  }
  return slopes;
}

}  // namespace

std::vector<double> Pool::Gradient(Span<double> weights) const {
  Check({weights, weights, 1});
  std::vector<std::vector<double>> posteriors;
  std::vector<double> totals(num_statistics());
  for (const Segment& segment : segments_) {
    const auto& shares = posteriors.emplace_back(Posteriors(weights, segment.features));
    for (size_t row = 0; row < shares.size(); ++row) {
      Accumulate(StatisticsOf(segment, row), shares[row], totals.data());
    }
    if (shares.empty()) Accumulate(Compare(segment, {}).data(), 1, totals.data());
  }

  const std::vector<double> slopes = ScoreByStatistic(measure_, totals);
  std::vector<double> gradient(num_features_), gains;
  for (size_t s = 0; s < segments_.size(); ++s) {
    const std::vector<double>& shares = posteriors[s];
    gains.clear();
    for (size_t row = 0; row < shares.size(); ++row) {
      const float* statistics = StatisticsOf(segments_[s], row);
      gains.push_back(std::inner_product(slopes.begin(), slopes.end(), statistics, 0.0));
    }
    const double mean = std::inner_product(shares.begin(), shares.end(), gains.begin(), 0.0);
    for (size_t row = 0; row < shares.size(); ++row) {
      const double pull = shares[row] * (gains[row] - mean);
      const float* features = &segments_[s].features[row * num_features_];
      for (size_t k = 0; k < num_features_; ++k) gradient[k] -= pull * features[k];
    }
  }
  return gradient;
}

}  // namespace cascade::mert
