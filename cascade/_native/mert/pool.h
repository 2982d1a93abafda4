#pragma once

#include <memory>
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
  Pool(Measure measure, size_t num_features, size_t num_segments);

  // A copy with only these segments, numbered anew.
  Pool Only(Span<int32_t> segments) const;

  size_t num_features() const { return num_features_; }
  size_t num_statistics() const { return measure_.num_statistics; }
  Span<float> features(size_t segment) const { return segments_.at(segment).features; }
  Span<float> statistics(size_t segment) const { return segments_.at(segment).statistics; }

  void Add(size_t segment, Span<float> features, const std::vector<Tokens>& hypotheses);
  void Restore(size_t segment, Span<float> features, Span<float> statistics);
  void SetLattice(size_t segment, Lattice lattice);

  // Adds the lattices' paths that are best somewhere on the section. A line search along it is
  // then exact over the whole lattices.
  void AddEnvelopes(const Section& section);

  Surface LineSearch(const Section& section) const;
  double ScoreAt(Span<double> weights) const;
  // The statistics of each segment's cheapest candidate, as rows.
  std::vector<double> ChosenAt(Span<double> weights) const;
  // Of the expected score.
  std::vector<double> Gradient(Span<double> weights) const;

 private:
  struct Segment {
    size_t number;  // in the measure
    std::shared_ptr<const Lattice> lattice = {};
    Numbering rows = {};  // by a hash of their features
    std::vector<float> features = {};
    std::vector<float> statistics = {};
  };

  // Keeps the features if they are new. The caller then owes the statistics.
  bool AddFeatures(Segment& segment, const float* features) const;
  void AddStatistics(Segment& segment, const Tokens& hypothesis) const;
  Statistics Compare(const Segment& segment, const Tokens& hypothesis) const;
  const float* StatisticsOf(const Segment& segment, size_t row) const;
  template <class Number>
  void Accumulate(const Number* statistics, double factor, double* totals) const {
    for (size_t i = 0; i < num_statistics(); ++i) totals[i] += factor * statistics[i];
  }
  void AccumulateCheapest(const Segment& segment, Span<double> weights, double* totals) const;
  void CheckRows(Span<float> features, size_t rows) const;
  void Check(const Section& section) const;

  Measure measure_;
  size_t num_features_;
  std::vector<Segment> segments_;
};

}  // namespace cascade::mert
