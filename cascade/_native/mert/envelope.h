// Along the weights w + step * d, a candidate's cost is a line in `step`, and the search's answer
// is the lowest line (Och 2003). The papers maximise scores, and so speak of upper envelopes.
#pragma once

#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::mert {

struct Line {
  double intercept, slope;
  int32_t owner;  // the caller's number for what the line stands for

  double At(double step) const { return intercept + step * slope; }
};

// The weights `origin + step * direction`, for steps from -reach to reach.
struct Section {
  Span<double> origin, direction;
  double reach;

  Line LineOf(const float* features, int32_t owner) const {
    Line line = {0, 0, owner};
    for (size_t i = 0; i < origin.size(); ++i) {
      line.intercept += origin[i] * features[i];
      line.slope += direction[i] * features[i];
    }
    return line;
  }
};

inline double Cost(Span<double> weights, const float* features) {
  double cost = 0;
  for (size_t i = 0; i < weights.size(); ++i) cost += weights[i] * features[i];
  return cost;
}

inline double Crossing(const Line& a, const Line& b) {
  return (b.intercept - a.intercept) / (a.slope - b.slope);
}

// Appends the lines that are lowest somewhere between -reach and reach, from left to right.
// `lines` is used up.
void AppendEnvelope(std::vector<Line>& lines, double reach, std::vector<Line>& envelope);

}  // namespace cascade::mert
