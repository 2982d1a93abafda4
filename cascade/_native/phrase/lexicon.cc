#include "phrase/lexicon.h"

#include <cmath>

#include "support/error.h"

namespace cascade::phrase {

Lexicon::Lexicon(Span<int32_t> words, Span<float> probabilities)
    : probabilities_(probabilities.begin(), probabilities.end()) {
  for (size_t k = 0; k + 1 < words.size(); k += 2) numbers_.Insert(Pack(words[k], words[k + 1]));
  if (size_t{2} * numbers_.size() != probabilities.size()) {
    throw DataError("a lexicon needs two probabilities for each distinct pair of words");
  }
}

const float* Lexicon::Probabilities(int32_t source, int32_t target) const {
  const int32_t number = numbers_.Find(Pack(source, target));
  if (number == Numbering::kAbsent) throw DataError("the lexicon lacks a linked pair of words");
  return &probabilities_[size_t{2} * number];
}

WordCosts Lexicon::Costs(Words source, Words target, Links links) const {
  WordCosts sums = {std::vector<double>(source.size()), std::vector<double>(target.size())};
  WordCosts counts = sums;
  for (size_t k = 0; k < links.size(); k += 2) {
    const float* both = Probabilities(source[links[k]], target[links[k + 1]]);
    for (const int side : {0, 1}) {
      sums[side][links[k + side]] += both[side];
      ++counts[side][links[k + side]];
    }
  }
  for (const int side : {0, 1}) {
    for (size_t i = 0; i < sums[side].size(); ++i) {
      const auto unlinked = [&] {
        return (side ? Probabilities(kNull, target[i]) : Probabilities(source[i], kNull))[side];
      };
      sums[side][i] = -std::log(counts[side][i] ? sums[side][i] / counts[side][i] : unlinked());
    }
  }
  return sums;
}

}  // namespace cascade::phrase
