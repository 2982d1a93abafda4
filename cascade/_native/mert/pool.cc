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
  const int32_t *before, *after;
};

}  // namespace

Pool::Pool(Metric metric, size_t num_features, const std::vector<std::vector<Tokens>>& references)
    : metric_(metric), num_features_(num_features) {
  if (num_features == 0) throw DataError("a pool needs a feature");
  for (const auto& own : references) segments_.push_back({References(metric, own)});
}

void Pool::Add(size_t index, Span<float> features, const std::vector<Tokens>& hypotheses) {
  CheckRows(features, hypotheses.size());
  Segment& segment = segments_.at(index);
  for (size_t i = 0; i < hypotheses.size(); ++i) {
    if (!AddFeatures(segment, &features[i * num_features_])) continue;
    AddStatistics(segment, segment.references.Compare(hypotheses[i]).data());
  }
}

void Pool::Restore(size_t index, Span<float> features, Span<int32_t> statistics) {
  const size_t rows = statistics.size() / num_statistics();
  CheckRows(features, rows);
  Segment& segment = segments_.at(index);
  for (size_t i = 0; i < rows; ++i) {
    if (!AddFeatures(segment, &features[i * num_features_])) continue;
    AddStatistics(segment, &statistics[i * num_statistics()]);
  }
}

void Pool::SetLattice(size_t index, Lattice lattice) {
  if (lattice.num_features() != num_features_) throw DataError("a lattice has other features");
  segments_.at(index).lattice = std::move(lattice);
}

void Pool::AddEnvelopes(const Section& section) {
  Check(section);
  Lattice::Scratch scratch;
  for (Segment& segment : segments_) {
    if (!segment.lattice) continue;
    segment.lattice->VisitEnvelope(section, scratch, [&](Span<int32_t> path) {
      if (!AddFeatures(segment, segment.lattice->FeaturesOf(path).data())) return;
      AddStatistics(segment, segment.references.Compare(segment.lattice->TokensOf(path)).data());
    });
  }
}

Surface Pool::LineSearch(const Section& section) const {
  Check(section);
  Statistics totals = {};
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
    Accumulate(envelope.empty() ? segment.references.Compare({}).data() : at(0), 1, totals);
    for (size_t i = 1; i < envelope.size(); ++i) {
      const double step = Crossing(envelope[i - 1], envelope[i]);
      if (step < section.reach) changes.push_back({step, at(i - 1), at(i)});
    }
  }
  std::sort(changes.begin(), changes.end(), [](auto& a, auto& b) { return a.step < b.step; });

  Surface surface = {{-section.reach}, {}};
  const auto close_interval = [&](double step) {
    surface.steps.push_back(step);
    surface.scores.push_back(Score(metric_, totals));
  };
  for (const Change& change : changes) {
    if (change.step > surface.steps.back()) close_interval(change.step);
    Accumulate(change.before, -1, totals);
    Accumulate(change.after, 1, totals);
  }
  close_interval(section.reach);
  return surface;
}

double Pool::ScoreAt(Span<double> weights) const {
  Check({weights, weights, 1});
  Statistics totals = {};
  for (const Segment& segment : segments_) {
    const int32_t* best = nullptr;
    double least = std::numeric_limits<double>::infinity();
    for (int32_t row = 0; row < segment.rows.size(); ++row) {
      const double cost = Cost(weights, &segment.features[row * num_features_]);
      if (cost < least) best = StatisticsOf(segment, row), least = cost;
    }
    Accumulate(best ? best : segment.references.Compare({}).data(), 1, totals);
  }
  return Score(metric_, totals);
}

bool Pool::AddFeatures(Segment& segment, const float* features) const {
  if (!segment.rows.Insert(Hash({features, num_features_})).second) return false;
  segment.features.insert(segment.features.end(), features, features + num_features_);
  return true;
}

void Pool::AddStatistics(Segment& segment, const int32_t* statistics) const {
  segment.statistics.insert(segment.statistics.end(), statistics, statistics + num_statistics());
}

const int32_t* Pool::StatisticsOf(const Segment& segment, size_t row) const {
  return &segment.statistics[row * num_statistics()];
}

void Pool::Accumulate(const int32_t* statistics, int sign, Statistics& totals) const {
  for (size_t i = 0, size = num_statistics(); i < size; ++i) totals[i] += sign * statistics[i];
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
