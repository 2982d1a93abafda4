// Word classes by the exchange algorithm (Kneser and Ney 1993): each word in turn moves to the
// class that most raises the likelihood of a class bigram model.
#pragma once

#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::ngram {

class Exchange {
 public:
  // `bigrams` has the first word, the second word and the count of each distinct bigram in turn.
  // Words are below `num_words`, which itself stands for the edge of a sentence.
  Exchange(Span<int32_t> bigrams, int32_t num_words, int32_t num_classes);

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

  // A count, with x log x of it at hand.
  struct Cell {
    int64_t count = 0;
    double x_log_x = 0;
  };

  size_t At(int32_t row, int32_t column) const { return size_t(row) * size_ + column; }
  double XLogX(int64_t x) const;
  double Growth(const Cell& cell, int64_t more) const;
  void ByClass(const Counts& words, Counts& classes);
  void Shift(const Word& word, int32_t c, int sign);
  void WeighClasses(const Word& word);
  void Recount(int32_t first, int32_t second, int64_t more);

  const int32_t size_;  // of the classes, with one for the sentences' edges
  std::vector<Word> words_;
  std::vector<int32_t> order_, classes_;
  std::vector<Cell> by_first_, by_second_;  // the class bigrams, and their transpose
  std::vector<Cell> totals_;
  std::vector<double> x_log_x_;

  // The neighbours of the word at hand, by class.
  Counts before_, after_;
  std::vector<int32_t> sums_;
  std::vector<double> gains_;  // if it joins each class
  std::vector<int64_t> within_;
};

}  // namespace cascade::ngram
