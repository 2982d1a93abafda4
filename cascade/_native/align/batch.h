// Sentence pairs as grids of word-pair numbers, so that EM never looks anything up.
#pragma once

#include <cstdint>
#include <vector>

#include "support/numbering.h"
#include "support/span.h"

namespace cascade::align {

// A row for each source position and a column for each target position. Position 0 is NULL.
struct Grid {
  int rows;
  int columns;
  std::vector<int32_t> pairs;

  int32_t at(int i, int j) const { return pairs[static_cast<size_t>(i) * columns + j]; }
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

  Batch Add(const Sentences& source, const Sentences& target, Span<int64_t> chosen);

  // The source word and the target word of each pair in turn.
  const std::vector<int32_t>& words() const { return words_; }

 private:
  Grid MakeGrid(Span<int32_t> source, Span<int32_t> target);
  int32_t Number(int32_t source, int32_t target);

  Numbering numbers_;
  std::vector<int32_t> words_;
};

}  // namespace cascade::align
