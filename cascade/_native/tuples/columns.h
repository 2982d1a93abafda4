// An FST as Python holds it: a column for each field of the arcs, and features without costs.
#pragma once

#include <vector>

#include "tuples/fst.h"

namespace cascade::tuples {

struct Columns {
  StateId start = 0;
  std::vector<StateId> sources, targets;
  std::vector<Label> ilabels, olabels;
  std::vector<double> features;        // a row for each arc
  std::vector<uint8_t> final;          // for each state
  std::vector<double> final_features;  // a row for each state
};

// Refuses a weight that is not finite.
TupleWeight Weigh(Span<double> features, const std::vector<double>& scales);

Fst FromColumns(const Columns& columns, const std::vector<double>& scales);
Columns ToColumns(const Fst& fst, size_t num_features);

}  // namespace cascade::tuples
