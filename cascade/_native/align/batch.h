// Sentence pairs as grids of word-pair numbers, so that EM never searches for a pair.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "align/lanes.h"
#include "align/matrix.h"
#include "support/numbering.h"
#include "support/span.h"

namespace cascade::align {

// The number of a word pair in each lane. An idle lane has pair 0.
using Cell = std::array<int32_t, kLanes>;

// Sentence pairs of equal lengths, one in each of the first `lanes` lanes. `pairs` has a row for
// each source position and a column for each target position. Position 0 is NULL.
struct Grid {
  int lanes = 0;
  Matrix<Cell> pairs;
};

// The sentence pairs that one thread takes at a time.
struct Batch {
  std::vector<Grid> grids;
  size_t pair_limit = 0;  // above every number in the grids
};

// Sentence i is tokens[offsets[i]:offsets[i + 1]].
struct Sentences {
  Span<int32_t> tokens;
  Span<int64_t> offsets;

  Span<int32_t> at(int64_t i) const;
};

// Numbers the (source word, target word) pairs that meet in a sentence pair.
class WordPairs {
 public:
  static constexpr int32_t kNull = -1;

  // Keeps the order of `chosen`. Neighbours of equal lengths share a grid.
  Batch Add(const Sentences& source, const Sentences& target, Span<int64_t> chosen);

  // The source word and the target word of each pair in turn.
  const std::vector<int32_t>& words() const { return words_; }

 private:
  void FillLane(Span<int32_t> source, Span<int32_t> target, Grid& grid);
  int32_t Number(int32_t source, int32_t target);

  Numbering numbers_;
  std::vector<int32_t> words_;
};

}  // namespace cascade::align
