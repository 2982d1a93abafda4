// Scores the words of a sentence pair by their translation probabilities.
#pragma once

#include <array>
#include <vector>

#include "phrase/phrases.h"

namespace cascade::phrase {

// A source position and a target position for each link in turn, sorted.
using Links = Span<int32_t>;

// Of each source word, and of each target word.
using WordCosts = std::array<std::vector<double>, 2>;

class Lexicon {
 public:
  static constexpr int32_t kNull = -1;

  // Each has two values for a pair of words: the source word and the target word, and
  // w(source | target) and w(target | source).
  Lexicon(Span<int32_t> words, Span<float> probabilities);

  // lex(e | f, a) = Π_i mean of w(e_i | f_j) over the j linked to i, or w(e_i | NULL) if none is.
  // These are the costs of its factors. The links must lie within the sentences.
  WordCosts Costs(Words source, Words target, Links links) const;

 private:
  const float* Probabilities(int32_t source, int32_t target) const;

  Numbering numbers_;
  std::vector<float> probabilities_;
};

}  // namespace cascade::phrase
