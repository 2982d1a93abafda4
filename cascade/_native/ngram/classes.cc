#include "ngram/classes.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/error.h"

namespace cascade::ngram {
namespace {

constexpr int64_t kTabled = 1 << 16;
constexpr double kNoGain = 1e-9;

}  // namespace

Exchange::Exchange(Span<int32_t> bigrams, int32_t num_words, int32_t num_classes)
    : size_(num_classes + 1),
      words_(num_words + 1),
      order_(num_words),
      classes_(num_words + 1, num_classes),
      by_first_(size_t(size_) * size_),
      by_second_(by_first_),
      totals_(size_),
      x_log_x_(1),
      sums_(size_) {
  const auto for_each_bigram = [&](auto visit) {
    for (size_t k = 0; k + 2 < bigrams.size(); k += 3) {
      visit(bigrams[k], bigrams[k + 1], bigrams[k + 2]);
    }
  };
  if (num_classes < 1) throw DataError("word classes need a class");
  for_each_bigram([&](int32_t first, int32_t second, int32_t count) {
    if (std::min(first, second) < 0 || std::max(first, second) > num_words || count < 1) {
      throw DataError("word classes need words within the vocabulary, that occur");
    }
    words_[second].count += count;
    if (first == second) {
      words_[first].repeats += count;
    } else {
      words_[first].after.push_back({second, count});
      words_[second].before.push_back({first, count});
    }
  });

  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](int32_t a, int32_t b) { return words_[a].count > words_[b].count; });
  for (int32_t rank = 0; rank < num_words; ++rank) classes_[order_[rank]] = rank % num_classes;

  for (int64_t x = 1; x < kTabled; ++x) x_log_x_.push_back(x * std::log(x));
  for_each_bigram([&](int32_t first, int32_t second, int32_t count) {
    Recount(classes_[first], classes_[second], count);
    totals_[classes_[second]].count += count;
  });
  for (Cell& total : totals_) total.x_log_x = XLogX(total.count);
}

int32_t Exchange::Sweep() {
  int32_t moved = 0;
  for (const int32_t number : order_) {
    const Word& word = words_[number];
    ByClass(word.before, before_);
    ByClass(word.after, after_);
    int32_t best = classes_[number];
    Shift(word, best, -1);
    WeighClasses(word);
    double best_gain = gains_[best] + kNoGain;
    for (int32_t c = 0; c + 1 < size_; ++c) {
      if (gains_[c] > best_gain) best = c, best_gain = gains_[c];
    }
    Shift(word, best, 1);
    moved += std::exchange(classes_[number], best) != best;
  }
  return moved;
}

double Exchange::XLogX(int64_t x) const { return x < kTabled ? x_log_x_[x] : x * std::log(x); }

double Exchange::Growth(const Cell& cell, int64_t more) const {
  return XLogX(cell.count + more) - cell.x_log_x;
}

void Exchange::ByClass(const Counts& words, Counts& classes) {
  classes.clear();
  for (const auto& [word, count] : words) {
    if (!sums_[classes_[word]]) classes.push_back({classes_[word], 0});
    sums_[classes_[word]] += count;
  }
  for (Count& each : classes) each.count = std::exchange(sums_[each.of], 0);
}

void Exchange::Recount(int32_t first, int32_t second, int64_t more) {
  const int64_t count = by_first_[At(first, second)].count + more;
  by_first_[At(first, second)] = by_second_[At(second, first)] = {count, XLogX(count)};
}

void Exchange::Shift(const Word& word, int32_t c, int sign) {
  for (const auto& [other, count] : before_) Recount(other, c, sign * count);
  for (const auto& [other, count] : after_) Recount(c, other, sign * count);
  Recount(c, c, sign * word.repeats);
  const int64_t total = totals_[c].count + sign * word.count;
  totals_[c] = {total, XLogX(total)};
}

// The change in Σ N(c, c') log N(c, c') - 2 Σ N(c) log N(c) if the word joins the class c.
void Exchange::WeighClasses(const Word& word) {
  gains_.resize(size_);
  within_.assign(size_, word.repeats);
  for (int32_t c = 0; c < size_; ++c) gains_[c] = -2 * Growth(totals_[c], word.count);
  const auto add = [&](const Counts& neighbours, const std::vector<Cell>& cells) {
    for (const auto& [other, count] : neighbours) {
      const Cell* row = &cells[At(other, 0)];
      const double own = gains_[other];  // there the neighbours are within the class
      for (int32_t c = 0; c < size_; ++c) gains_[c] += Growth(row[c], count);
      gains_[other] = own;
      within_[other] += count;
    }
  };
  add(before_, by_first_);
  add(after_, by_second_);
  for (int32_t c = 0; c < size_; ++c) {
    if (within_[c]) gains_[c] += Growth(by_first_[At(c, c)], within_[c]);
  }
}

}  // namespace cascade::ngram
