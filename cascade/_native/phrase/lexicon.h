// Scores a phrase pair by the translation probabilities of its words.
#pragma once

#include <vector>

#include "phrase/extraction.h"

namespace cascade::phrase {

class Lexicon {
 public:
  static constexpr int32_t kNull = -1;
  static constexpr size_t kScores = 6;

  // Each has two values for a pair of words: the source word and the target word, and
  // w(source | target) and w(target | source).
  Lexicon(Span<int32_t> words, Span<float> probabilities);

  // kScores costs for each of the chosen pairs.
  std::vector<float> Score(const Extractor& extractor, Span<int64_t> chosen) const;

 private:
  // The words of `side`, given the others.
  struct Direction {
    Side side;
    Words made, given;
  };

  double Probability(Side side, int32_t made, int32_t given) const;
  double LexicalCost(const Direction& direction, Links links) const;
  double Ibm1Cost(const Direction& direction) const;

  Numbering numbers_;
  std::vector<float> probabilities_;
};

}  // namespace cascade::phrase
