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
  const std::vector<Row> rows = RowsByWord(source, target, source_words);

  std::vector<int32_t> latest(target_words, -1);  // the last pair that has the word
  int32_t count = 0;
  for (size_t r = 0; r < rows.size(); ++r) {
    Fetch(rows[std::min(r + kRowsAhead, rows.size() - 1)]);
    const Row& row = rows[r];
    if (sources_.empty() || sources_.back().word != row.word) sources_.push_back({row.word, count});
    const size_t room = size_t(count) + row.length + 1;
    if (target_words_.size() < room) target_words_.resize(room + room / 8);
    const int32_t first = sources_.back().first_pair;
    int32_t* cell = row.cells;
    const auto number = [&](int32_t other) {  // without a branch, which would be a toss-up
      const int32_t is_new = latest[other] < first;
      target_words_[count] = other;
      *cell++ = latest[other] = std::max(latest[other], count & -is_new);
      count += is_new;
    };
    number(kNull);
    for (const int32_t other : Span(row.targets, size_t(row.length))) number(other);
  }
  target_words_.resize(count);
}

std::vector<Batch::Row> Batch::RowsByWord(const Sentences& source, const Sentences& target,
                                          size_t source_words) const {
  std::vector<int32_t> ends(source_words);
  ends[kNull] = source.size();
  for (const int32_t word : source.tokens) ++ends[word];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Row> rows(ends.back());
  for (int32_t s = source.size(); s-- > 0;) {
    const Grid& grid = grids_[s];
    for (int32_t i = grid.rows; i-- > 0;) {
      const int32_t word = i ? source[s][i - 1] : kNull;
      rows[--ends[word]] = {word, grid.columns - 1, target[s].data(),
                            grid.pairs + i * grid.columns};
    }
  }
  return rows;
}

// A word's rows are scattered over the batch, which in a large corpus outgrows the cache.
void Batch::Fetch(const Row& row) {
  constexpr int32_t kPerLine = 16;
  for (int32_t j = 0; j < row.length; j += kPerLine) {
    __builtin_prefetch(row.targets + j);
    __builtin_prefetch(row.cells + j, 1);
  }
  __builtin_prefetch(row.targets + row.length);
  __builtin_prefetch(row.cells + row.length, 1);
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
  size_t p = num_pairs();
  for (auto source = sources_.rbegin(); source != sources_.rend(); ++source) {
    for (; p > size_t(source->first_pair); --p) {
      words[2 * p - 2] = source->word;
      words[2 * p - 1] = target_words_[p - 1];
    }
  }
  return words;
}

}  // namespace cascade::align
