// BLEU and chrF as sacreBLEU defines them, and WER, over numbers that stand for words or, in chrF,
// for characters.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "support/numbering.h"
#include "support/span.h"

namespace cascade::mert {

enum class Metric { kBleu, kChrf, kWer };

using Tokens = std::vector<int32_t>;

// Counts that add up over a corpus, in the order of sacreBLEU. A metric uses the first few.
constexpr size_t kMostStatistics = 18;
using Statistics = std::array<int32_t, kMostStatistics>;

size_t NumStatistics(Metric metric);

// In percent. Higher is better, so WER is negated.
double Score(Metric metric, const Statistics& totals);

// A trie of n-grams, each with its greatest count in any one sentence.
class NgramCounts {
 public:
  NgramCounts(Span<Tokens> sentences, size_t order);

  // The clipped matches of each order, from 1.
  std::vector<int32_t> Matches(const Tokens& hypothesis) const;

 private:
  size_t order_;
  Numbering ngrams_;
  std::vector<int32_t> counts_;
};

// The references of one segment.
class References {
 public:
  References(Metric metric, std::vector<Tokens> references);

  Statistics Compare(const Tokens& hypothesis) const;

 private:
  Statistics Bleu(const Tokens& hypothesis) const;
  Statistics Chrf(const Tokens& hypothesis) const;
  Statistics Wer(const Tokens& hypothesis) const;

  Metric metric_;
  std::vector<Tokens> references_;
  std::vector<NgramCounts> ngrams_;  // of all references together for BLEU, of each for chrF
};

}  // namespace cascade::mert
