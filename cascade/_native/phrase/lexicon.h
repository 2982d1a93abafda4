// Scores a phrase pair by the translation probabilities of its words.
#pragma once

#include <vector>

#include "phrase/extraction.h"

namespace cascade::phrase {

class Lexicon {
 public:
  static constexpr int32_t kNull = -1;

  // Each has two values for a pair of words: the source word and the target word, and
  // w(source | target) and w(target | source).
  Lexicon(Span<int32_t> words, Span<float> probabilities);

  // The costs of lex(source | target) and lex(target | source), for each of the chosen pairs.
  std::vector<float> Score(const Extractor& extractor, Span<int64_t> chosen) const;

 private:
  // `made` is of `side`, and `given` of the other.
  double Probability(Side side, int32_t made, int32_t given) const;
  double LexicalCost(Side side, Words made, Words given, Links links) const;

  Numbering numbers_;
  std::vector<float> probabilities_;
};

}  // namespace cascade::phrase
