#include "ngram/classes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/error.h"
#include "support/numbering.h"

namespace cascade::ngram {
namespace {

constexpr int64_t kTabled = 1 << 16;
constexpr double kNoGain = 1e-9;

}  // namespace

Exchange::Exchange(Span<int32_t> text, int32_t num_words, int32_t num_classes)
    : size_(num_classes + 1),
      words_(num_words + 1),
      order_(num_words),
      classes_(num_words + 1, num_classes),
      pairs_(size_t(size_) * size_),
      totals_(size_),
      x_log_x_(1),
      sums_(size_) {
  const auto is_outside = [&](int32_t word) { return word < 0 || word > num_words; };
  if (num_classes < 1 || std::any_of(text.begin(), text.end(), is_outside)) {
    throw DataError("word classes need a class, and words within the vocabulary");
  }
  Numbering numbers;
  std::vector<std::pair<int32_t, Count>> bigrams;
  for (size_t i = 1; i < text.size(); ++i) {
    const auto [number, is_new] = numbers.Insert(Pack(text[i - 1], text[i]));
    if (is_new) bigrams.push_back({text[i - 1], {text[i], 0}});
    ++bigrams[number].second.count;
    ++words_[text[i]].count;
  }

  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](int32_t a, int32_t b) { return words_[a].count > words_[b].count; });
  for (int32_t rank = 0; rank < num_words; ++rank) classes_[order_[rank]] = rank % num_classes;

  for (const auto& [first, second] : bigrams) {
    Pairs(classes_[first], classes_[second.of]) += second.count;
    totals_[classes_[second.of]] += second.count;
    if (first == second.of) {
      words_[first].repeats = second.count;
    } else {
      words_[first].after.push_back(second);
      words_[second.of].before.push_back({first, second.count});
    }
  }
  for (int64_t x = 1; x < kTabled; ++x) x_log_x_.push_back(x * std::log(x));
}

int32_t Exchange::Sweep() {
  int32_t moved = 0;
  for (const int32_t number : order_) {
    const Word& word = words_[number];
    ByClass(word.before, before_);
    ByClass(word.after, after_);
    int32_t best = classes_[number];
    Shift(word, best, -1);
    double best_gain = Gain(word, best) + kNoGain;
    for (int32_t c = 0; c + 1 < size_; ++c) {
      const double gain = Gain(word, c);
      if (gain > best_gain) best = c, best_gain = gain;
    }
    Shift(word, best, 1);
    moved += std::exchange(classes_[number], best) != best;
  }
  return moved;
}

double Exchange::XLogX(int64_t x) const { return x < kTabled ? x_log_x_[x] : x * std::log(x); }

void Exchange::ByClass(const Counts& words, Counts& classes) {
  classes.clear();
  for (const auto& [word, count] : words) {
    if (!sums_[classes_[word]]) classes.push_back({classes_[word], 0});
    sums_[classes_[word]] += count;
  }
  for (Count& each : classes) each.count = std::exchange(sums_[each.of], 0);
}

void Exchange::Shift(const Word& word, int32_t c, int sign) {
  for (const auto& [other, count] : before_) Pairs(other, c) += sign * count;
  for (const auto& [other, count] : after_) Pairs(c, other) += sign * count;
  Pairs(c, c) += sign * word.repeats;
  totals_[c] += sign * word.count;
}

// The change in Σ N(c, c') log N(c, c') - 2 Σ N(c) log N(c) if the word joins the class.
double Exchange::Gain(const Word& word, int32_t c) {
  const auto growth = [&](int64_t count, int64_t more) {
    return XLogX(count + more) - XLogX(count);
  };
  double gain = -2 * growth(totals_[c], word.count);
  int64_t within = word.repeats;
  for (const auto& [other, count] : before_) {
    other == c ? within += count : gain += growth(Pairs(other, c), count);
  }
  for (const auto& [other, count] : after_) {
    other == c ? within += count : gain += growth(Pairs(c, other), count);
  }
  return gain + growth(Pairs(c, c), within);
}

}  // namespace cascade::ngram
