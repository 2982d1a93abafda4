#include "align/batch.h"

#include "support/error.h"

namespace cascade::align {

Span<int32_t> Sentences::at(int64_t i) const {
  const bool valid = i >= 0 && static_cast<size_t>(i) + 1 < offsets.size() && offsets[i] >= 0 &&
                     offsets[i] <= offsets[i + 1] &&
                     static_cast<size_t>(offsets[i + 1]) <= tokens.size();
  if (!valid) throw DataError("a sentence lies outside its corpus");
  return tokens.subspan(offsets[i], offsets[i + 1] - offsets[i]);
}

Batch WordPairs::Add(const Sentences& source, const Sentences& target, Span<int64_t> chosen) {
  Batch batch;
  batch.grids.reserve(chosen.size());
  for (int64_t i : chosen) batch.grids.push_back(MakeGrid(source.at(i), target.at(i)));
  batch.pair_limit = numbers_.size();
  return batch;
}

Grid WordPairs::MakeGrid(Span<int32_t> source, Span<int32_t> target) {
  if (source.empty() || target.empty()) throw DataError("an empty sentence cannot be aligned");
  Grid grid{static_cast<int>(source.size()) + 1, static_cast<int>(target.size()) + 1, {}};
  grid.pairs.reserve(static_cast<size_t>(grid.rows) * grid.columns);
  for (int i = 0; i < grid.rows; ++i) {
    const int32_t word = i == 0 ? kNull : source[i - 1];
    grid.pairs.push_back(Number(word, kNull));
    for (int32_t partner : target) grid.pairs.push_back(Number(word, partner));
  }
  return grid;
}

int32_t WordPairs::Number(int32_t source, int32_t target) {
  const auto [number, is_new] = numbers_.Insert(Pack(source, target));
  if (is_new) words_.insert(words_.end(), {source, target});
  return number;
}

}  // namespace cascade::align
