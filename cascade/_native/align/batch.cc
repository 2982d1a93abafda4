#include "align/batch.h"

#include <algorithm>
#include <numeric>

#include "support/error.h"

namespace cascade::align {

size_t Sentences::Check() const {
  if (offsets.empty() || offsets[0] != 0 || !std::is_sorted(offsets.begin(), offsets.end()) ||
      static_cast<size_t>(offsets[size()]) != tokens.size()) {
    throw DataError("a sentence lies outside its corpus");
  }
  int32_t least = 1, most = kNull;
  for (const int32_t word : tokens) least = std::min(least, word), most = std::max(most, word);
  if (least <= kNull) throw DataError("a word's number is below 1");
  return size_t{1} + most;
}

Batch::Batch(const Sentences& source, const Sentences& target) {
  const size_t source_words = source.Check(), target_words = target.Check();
  LayOut(source, target);

  std::vector<size_t> first_rows(source_words + 1);
  first_rows[kNull] = source.size();
  for (const int32_t word : source.tokens) ++first_rows[word];
  std::partial_sum(first_rows.begin(), first_rows.end(), first_rows.begin());
  std::vector<Row> rows(first_rows.back());
  for (int32_t s = source.size(); s-- > 0;) {
    for (int32_t i = source[s].size(); i >= 0; --i) {
      rows[--first_rows[i ? source[s][i - 1] : kNull]] = {s, i};
    }
  }

  std::vector<int32_t> latest(target_words, -1);  // the last pair that has the word
  int32_t count = 0;
  for (size_t word = 0; word < source_words; ++word) {
    const int32_t first = first_pairs_.emplace_back(count);
    for (size_t r = first_rows[word]; r < first_rows[word + 1]; ++r) {
      const Grid& grid = grids_[rows[r].sentence];
      const size_t room = size_t(count) + grid.columns;
      if (target_words_.size() < room) target_words_.resize(room + room / 8);
      int32_t* cell = grid.pairs + size_t(rows[r].position) * grid.columns;
      const auto number = [&](int32_t other) {  // without a branch, which would be a toss-up
        const int32_t is_new = latest[other] < first;
        target_words_[count] = other;
        *cell++ = latest[other] = std::max(latest[other], count & -is_new);
        count += is_new;
      };
      number(kNull);
      for (const int32_t other : target[rows[r].sentence]) number(other);
    }
  }
  first_pairs_.push_back(count);
  target_words_.resize(count);
}

void Batch::LayOut(const Sentences& source, const Sentences& target) {
  if (source.size() != target.size()) throw DataError("each sentence needs its translation");
  size_t cells = 0;
  for (size_t s = 0; s < source.size(); ++s) {
    cells += (source[s].size() + 1) * (target[s].size() + 1);
    if (cells > INT32_MAX) throw DataError("a batch has over 2^31 pairs of positions");
  }
  cells_.resize(cells);
  int32_t* next = cells_.data();
  for (size_t s = 0; s < source.size(); ++s) {
    const int rows = source[s].size() + 1, columns = target[s].size() + 1;
    grids_.push_back({rows, columns, next});
    next += rows * columns;
  }
}

std::vector<int32_t> Batch::Words() const {
  std::vector<int32_t> words(2 * num_pairs());
  for (size_t word = 0; word + 1 < first_pairs_.size(); ++word) {
    for (size_t p = first_pairs_[word], end = first_pairs_[word + 1]; p < end; ++p) {
      words[2 * p] = word;
      words[2 * p + 1] = target_words_[p];
    }
  }
  return words;
}

}  // namespace cascade::align
