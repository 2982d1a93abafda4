#include "tuples/columns.h"

#include <string>
#include <utility>

#include "support/error.h"

namespace cascade::tuples {

TupleWeight Weigh(Span<double> features, const std::vector<double>& scales) {
  if (features.size() != scales.size()) throw DataError("give one scale for each component");
  TupleWeight weight = TupleWeight::Scaled(features.data(), scales);
  if (weight.IsZero() || !weight.Member()) {
    throw DataError("a feature or its weight is NaN, infinite or too large; give finite numbers");
  }
  return weight;
}

Fst FromColumns(const Columns& columns, const std::vector<double>& scales) {
  const size_t size = columns.sources.size(), width = scales.size();
  if (columns.targets.size() != size || columns.ilabels.size() != size ||
      columns.olabels.size() != size || columns.features.size() != size * width ||
      columns.final_features.size() != columns.final.size() * width) {
    throw DataError("the columns of an FST differ in length");
  }
  const auto weigh = [&](Span<double> rows, size_t i) {
    return Weigh(rows.subspan(i * width, width), scales);
  };
  std::vector<Arc> arcs;
  arcs.reserve(size);
  for (size_t i = 0; i < size; ++i) {
    arcs.push_back({columns.sources[i], columns.targets[i], columns.ilabels[i], columns.olabels[i],
                    weigh(columns.features, i)});
  }
  std::vector<TupleWeight> finals(columns.final.size(), TupleWeight::Zero());
  for (size_t q = 0; q < finals.size(); ++q) {
    if (columns.final[q]) finals[q] = weigh(columns.final_features, q);
  }
  return {columns.start, std::move(arcs), std::move(finals)};
}

Columns ToColumns(const Fst& fst, size_t num_features) {
  const auto append = [num_features](const TupleWeight& weight, std::vector<double>& rows) {
    if (weight.size() > num_features) {
      throw DataError("a weight has " + std::to_string(weight.size()) + " components, but only " +
                      std::to_string(num_features) + " are named; name them all in `weights`");
    }
    for (size_t k = 0; k < num_features; ++k) rows.push_back(weight[k]);
  };
  Columns columns;
  columns.start = fst.start();
  for (const Arc& arc : fst.arcs()) {
    columns.sources.push_back(arc.source);
    columns.targets.push_back(arc.target);
    columns.ilabels.push_back(arc.ilabel);
    columns.olabels.push_back(arc.olabel);
    append(arc.weight, columns.features);
  }
  for (StateId q = 0; q < fst.num_states(); ++q) {
    columns.final.push_back(!fst.final(q).IsZero());
    append(fst.final(q), columns.final_features);
  }
  return columns;
}

}  // namespace cascade::tuples
