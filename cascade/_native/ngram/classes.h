// Word classes by the exchange algorithm (Kneser and Ney 1993): each word in turn moves to the
// class that most raises the likelihood of a class bigram model.
#pragma once

#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::ngram {

class Exchange {
 public:
  // `text` has words below `num_words`, and `num_words` itself before, between and after sentences.
  Exchange(Span<int32_t> text, int32_t num_words, int32_t num_classes);

  // Goes through the words once, commonest first. Returns how many moved.
  int32_t Sweep();
  Span<int32_t> classes() const { return {classes_.data(), classes_.size() - 1}; }

 private:
  struct Count {
    int32_t of, count;
  };
  using Counts = std::vector<Count>;

  struct Word {
    Counts before, after;  // other words
    int32_t count = 0, repeats = 0;
  };

  int64_t& Pairs(int32_t first, int32_t second) { return pairs_[size_t(first) * size_ + second]; }
  double XLogX(int64_t x) const;
  void ByClass(const Counts& words, Counts& classes);
  void Shift(const Word& word, int32_t c, int sign);
  double Gain(const Word& word, int32_t c);

  const int32_t size_;  // of the classes, with one for the sentences' edges
  std::vector<Word> words_;
  std::vector<int32_t> order_, classes_;
  std::vector<int64_t> pairs_, totals_;
  std::vector<double> x_log_x_;

  // The neighbours of the word at hand, by class.
  Counts before_, after_;
  std::vector<int32_t> sums_;
};

}  // namespace cascade::ngram
