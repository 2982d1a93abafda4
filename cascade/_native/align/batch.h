// Sentence pairs as grids of word-pair numbers, so that EM never searches for a pair.
#pragma once

#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::align {

// Words count from 1.
inline constexpr int32_t kNull = 0;

// Sentence i is tokens[offsets[i]:offsets[i + 1]].
struct Sentences {
  Span<int32_t> tokens;
  Span<int64_t> offsets;

  size_t size() const { return offsets.size() - 1; }
  Span<int32_t> operator[](size_t i) const {
    return tokens.subspan(offsets[i], offsets[i + 1] - offsets[i]);
  }

  // Refuses offsets and words that are out of range. Gives a number above every word.
  size_t Check() const;
};

// A row for each source position and a column for each target position. Position 0 is NULL.
struct Grid {
  int rows, columns;
  int32_t* pairs;
};

// Numbers the (source word, target word) pairs that meet in some sentence pairs, in order of their
// source words. That takes no hashing, and is so quick that the grids are not worth storing.
class Batch {
 public:
  Batch(const Sentences& source, const Sentences& target);
  Batch(const Batch&) = delete;

  const std::vector<Grid>& grids() const { return grids_; }
  size_t num_pairs() const { return target_words_.size(); }

  // The source word and the target word of each pair in turn.
  std::vector<int32_t> Words() const;

 private:
  // A source word, the `length` words of its sentence's translation, and its row of the grid.
  struct Row {
    int32_t word, length;
    const int32_t* targets;
    int32_t* cells;
  };
  static constexpr size_t kRowsAhead = 6;

  struct Source {
    int32_t word, first_pair;
  };

  void LayOut(const Sentences& source, const Sentences& target);
  std::vector<Row> RowsByWord(const Sentences& source, const Sentences& target,
                              size_t source_words) const;
  static void Fetch(const Row& row);

  std::vector<int32_t> cells_;
  std::vector<Grid> grids_;
  std::vector<Source> sources_;  // those that occur
  std::vector<int32_t> target_words_;
};

}  // namespace cascade::align
