#include "align/batch.h"

#include "support/error.h"

namespace cascade::align {
namespace {

Grid& GridWithRoom(std::vector<Grid>& grids, int rows, int columns) {
  if (!grids.empty()) {
    Grid& last = grids.back();
    const bool fits = last.pairs.rows() == rows && last.pairs.columns() == columns;
    if (fits && last.lanes < kLanes) return last;
  }
  grids.emplace_back().pairs.Reshape(rows, columns);
  return grids.back();
}

}  // namespace

Span<int32_t> Sentences::at(int64_t i) const {
  const bool valid = i >= 0 && static_cast<size_t>(i) + 1 < offsets.size() && offsets[i] >= 0 &&
                     offsets[i] <= offsets[i + 1] &&
                     static_cast<size_t>(offsets[i + 1]) <= tokens.size();
  if (!valid) throw DataError("a sentence lies outside its corpus");
  return tokens.subspan(offsets[i], offsets[i + 1] - offsets[i]);
}

Batch WordPairs::Add(const Sentences& source, const Sentences& target, Span<int64_t> chosen) {
  Batch batch;
  for (int64_t i : chosen) {
    const Span<int32_t> sources = source.at(i), targets = target.at(i);
    FillLane(sources, targets, GridWithRoom(batch.grids, sources.size() + 1, targets.size() + 1));
  }
  batch.pair_limit = numbers_.size();
  return batch;
}

void WordPairs::FillLane(Span<int32_t> source, Span<int32_t> target, Grid& grid) {
  const int lane = grid.lanes++;
  for (int i = 0; i < grid.pairs.rows(); ++i) {
    for (int j = 0; j < grid.pairs.columns(); ++j) {
      grid.pairs[i][j][lane] = Number(i ? source[i - 1] : kNull, j ? target[j - 1] : kNull);
    }
  }
}

int32_t WordPairs::Number(int32_t source, int32_t target) {
  const auto [number, is_new] = numbers_.Insert(Pack(source, target));
  if (is_new) words_.insert(words_.end(), {source, target});
  return number;
}

}  // namespace cascade::align
