#include "mert/pool.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "support/error.h"

namespace cascade::mert {
namespace {

uint64_t Hash(Span<float> values) {
  uint64_t hash = 1;
  for (const float value : values) {
    uint32_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    hash = Mix(hash + bits);
  }
  return hash;
}

// Where one segment's best candidate gives way to another.
struct Change {
  double step;
  const float *before, *after;
};

}  // namespace

Pool::Pool(Measure measure, size_t num_features, size_t num_segments)
    : measure_(std::move(measure)), num_features_(num_features) {
  if (num_features == 0 || num_statistics() == 0) {
    throw DataError("a pool needs a feature and a statistic");
  }
  for (size_t number = 0; number < num_segments; ++number) segments_.push_back({number});
}

Pool Pool::Only(Span<int32_t> segments) const {
  Pool part(measure_, num_features_, 0);
  for (const int32_t index : segments) part.segments_.push_back(segments_.at(index));
  return part;
}

void Pool::Add(size_t index, Span<float> features, const std::vector<Tokens>& hypotheses) {
  CheckRows(features, hypotheses.size());
  Segment& segment = segments_.at(index);
  for (size_t i = 0; i < hypotheses.size(); ++i) {
    if (!AddFeatures(segment, &features[i * num_features_])) continue;
    AddStatistics(segment, hypotheses[i]);
  }
}

void Pool::Restore(size_t index, Span<float> features, Span<float> statistics) {
  const size_t rows = statistics.size() / num_statistics();
  CheckRows(features, rows);
  Segment& segment = segments_.at(index);
  for (size_t i = 0; i < rows; ++i) {
    if (!AddFeatures(segment, &features[i * num_features_])) continue;
    const float* row = &statistics[i * num_statistics()];
    segment.statistics.insert(segment.statistics.end(), row, row + num_statistics());
  }
}

void Pool::SetLattice(size_t index, Lattice lattice) {
  if (lattice.num_features() != num_features_) throw DataError("a lattice has other features");
  segments_.at(index).lattice = std::make_shared<Lattice>(std::move(lattice));
}

void Pool::AddEnvelopes(const Section& section) {
  Check(section);
  Lattice::Scratch scratch;
  for (Segment& segment : segments_) {
    if (!segment.lattice) continue;
    segment.lattice->VisitEnvelope(section, scratch, [&](Span<int32_t> path) {
      if (!AddFeatures(segment, segment.lattice->FeaturesOf(path).data())) return;
      AddStatistics(segment, segment.lattice->TokensOf(path));
    });
  }
}

Surface Pool::LineSearch(const Section& section) const {
  Check(section);
  Statistics totals(num_statistics());
  std::vector<Change> changes;
  std::vector<Line> lines, envelope;
  for (const Segment& segment : segments_) {
    lines.resize(segment.rows.size());
    for (size_t row = 0; row < lines.size(); ++row) {
      lines[row] = section.LineOf(&segment.features[row * num_features_], row);
    }
    envelope.clear();
    AppendEnvelope(lines, section.reach, envelope);
    const auto at = [&](size_t i) { return StatisticsOf(segment, envelope[i].owner); };
    if (envelope.empty()) Accumulate(Compare(segment, {}).data(), 1, totals.data());
    if (!envelope.empty()) Accumulate(at(0), 1, totals.data());
    for (size_t i = 1; i < envelope.size(); ++i) {
      const double step = Crossing(envelope[i - 1], envelope[i]);
      if (step < section.reach) changes.push_back({step, at(i - 1), at(i)});
    }
  }
  std::sort(changes.begin(), changes.end(), [](auto& a, auto& b) { return a.step < b.step; });

  Surface surface = {{-section.reach}, {}};
  const auto close_interval = [&](double step) {
    surface.steps.push_back(step);
    surface.scores.push_back(measure_.score(totals));
  };
  for (const Change& change : changes) {
    if (change.step > surface.steps.back()) close_interval(change.step);
    Accumulate(change.before, -1, totals.data());
    Accumulate(change.after, 1, totals.data());
  }
  close_interval(section.reach);
  return surface;
}

double Pool::ScoreAt(Span<double> weights) const {
  Check({weights, weights, 1});
  Statistics totals(num_statistics());
  for (const Segment& segment : segments_) AccumulateCheapest(segment, weights, totals.data());
  return measure_.score(totals);
}

std::vector<double> Pool::ChosenAt(Span<double> weights) const {
  Check({weights, weights, 1});
  std::vector<double> rows(segments_.size() * num_statistics());
  for (size_t i = 0; i < segments_.size(); ++i) {
    AccumulateCheapest(segments_[i], weights, &rows[i * num_statistics()]);
  }
  return rows;
}

void Pool::AccumulateCheapest(const Segment& segment, Span<double> weights, double* totals) const {
  if (segment.features.empty()) return Accumulate(Compare(segment, {}).data(), 1, totals);
  int32_t best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (int32_t row = 0; row < segment.rows.size(); ++row) {
    const double cost = Cost(weights, &segment.features[row * num_features_]);
    if (cost < least) best = row, least = cost;
  }
  Accumulate(StatisticsOf(segment, best), 1, totals);
}

bool Pool::AddFeatures(Segment& segment, const float* features) const {
  if (!segment.rows.Insert(Hash({features, num_features_})).second) return false;
  segment.features.insert(segment.features.end(), features, features + num_features_);
  return true;
}

void Pool::AddStatistics(Segment& segment, const Tokens& hypothesis) const {
  for (const double value : Compare(segment, hypothesis)) segment.statistics.push_back(value);
}

Statistics Pool::Compare(const Segment& segment, const Tokens& hypothesis) const {
  Statistics statistics = measure_.compare(segment.number, hypothesis);
  if (statistics.size() != num_statistics()) {
    throw DataError("the metric must give the same number of statistics for each output");
  }
  return statistics;
}

const float* Pool::StatisticsOf(const Segment& segment, size_t row) const {
  return &segment.statistics[row * num_statistics()];
}

void Pool::CheckRows(Span<float> features, size_t rows) const {
  if (features.size() != rows * num_features_) throw DataError("each candidate needs its features");
}

void Pool::Check(const Section& section) const {
  if (section.origin.size() != num_features_ || section.direction.size() != num_features_) {
    throw DataError("each feature needs one weight");
  }
  if (!(section.reach > 0 && std::isfinite(section.reach))) {
    throw DataError("a line search needs a finite reach above 0");
  }
}

}  // namespace cascade::mert
