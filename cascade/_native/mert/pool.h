#pragma once

#include <optional>
#include <vector>

#include "mert/envelope.h"
#include "mert/lattice.h"
#include "mert/metrics.h"
#include "support/numbering.h"

namespace cascade::mert {

// The corpus's score along a section: it is `scores[i]` from `steps[i]` to `steps[i + 1]`.
struct Surface {
  std::vector<double> steps, scores;
};

// The candidates gathered for each segment of a corpus, as rows of features and of statistics.
// Of candidates with the same features, which no weights tell apart, the first is kept. A segment
// with none counts as an empty output. Threads may share the const methods.
class Pool {
 public:
  Pool(Metric metric, size_t num_features, const std::vector<std::vector<Tokens>>& references);

  size_t num_features() const { return num_features_; }
  size_t num_statistics() const { return NumStatistics(metric_); }
  Span<float> features(size_t segment) const { return segments_.at(segment).features; }
  Span<int32_t> statistics(size_t segment) const { return segments_.at(segment).statistics; }

  void Add(size_t segment, Span<float> features, const std::vector<Tokens>& hypotheses);
  void Restore(size_t segment, Span<float> features, Span<int32_t> statistics);
  void SetLattice(size_t segment, Lattice lattice);

  // Adds the lattices' paths that are best somewhere on the section. A line search along it is
  // then exact over the whole lattices.
  void AddEnvelopes(const Section& section);

  Surface LineSearch(const Section& section) const;
  double ScoreAt(Span<double> weights) const;
  // Of the expected score.
  std::vector<double> Gradient(Span<double> weights) const;

 private:
  struct Segment {
    References references;
    std::optional<Lattice> lattice = {};
    Numbering rows = {};  // by a hash of their features
    std::vector<float> features = {};
    std::vector<int32_t> statistics = {};
  };

  // Keeps the features if they are new. The caller then owes the statistics.
  bool AddFeatures(Segment& segment, const float* features) const;
  void AddStatistics(Segment& segment, const int32_t* statistics) const;
  const int32_t* StatisticsOf(const Segment& segment, size_t row) const;
  void Accumulate(const int32_t* statistics, int sign, Statistics& totals) const;
  void CheckRows(Span<float> features, size_t rows) const;
  void Check(const Section& section) const;

  Metric metric_;
  size_t num_features_;
  std::vector<Segment> segments_;
};

}  // namespace cascade::mert
