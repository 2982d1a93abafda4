// The M step for lexical probabilities, which back off from words to their stems:
//
//   t(f | e) = (k(e, f) + (alpha + c(e) - k(e)) prior(f | e)) / (alpha + c(e)),  k = c² / (c + D)
//
// The discount D takes nearly all of a small count c and about D of a large one, so a rare word
// keeps few translations. A word's prior is t(its stem | the other's stem) times its share of its
// stem, and a stem's is uniform.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::align {

// One language. Word 0 and stem 0 are NULL, which is never made. Equal stems have one number in
// both languages.
struct Vocabulary {
  std::vector<int32_t> stems;  // of each word
  std::vector<float> shares;   // p(word | its stem)
  float uniform;               // p(stem)
};

// Some of the word pairs: with each, all that have the same two stems.
struct Part {
  Span<int32_t> words;       // the source word and the target word of each pair in turn
  Span<int32_t> stem_pairs;  // of each pair, numbered as they first appear
  Span<double> links;        // expected, of each pair
};

// Every part is tallied before any is estimated.
class Estimator {
 public:
  Estimator(Vocabulary source, Vocabulary target);

  void Tally(const Part& part);

  // t(target | source) and t(source | target) of each pair in turn.
  std::vector<float> Estimate(const Part& part) const;

 private:
  // alpha + c(e), and alpha + c(e) - k(e).
  struct Mass {
    double total, back_off;
  };
  using Masses = std::array<std::vector<Mass>, 2>;  // of each source and each target

  struct StemPair {
    std::array<int32_t, 2> stems;
    double links;
  };

  std::vector<StemPair> StemPairs(const Part& part) const;

  std::array<Vocabulary, 2> sides_;
  Masses words_, stems_;
};

}  // namespace cascade::align
