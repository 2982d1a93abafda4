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

std::vector<float> Lexicon::Score(const Extractor& extractor, Span<int64_t> chosen) const {
  std::vector<float> costs;
  for (const size_t number : chosen) {
    if (number >= extractor.pairs().size()) throw DataError("there is no such phrase pair");
    const PhrasePair& pair = extractor.pairs()[number];
    const Words source = extractor.sources()[pair.source];
    const Words target = extractor.targets()[pair.target];
    costs.push_back(LexicalCost(kSource, source, target, extractor.CommonestLinks(pair, kSource)));
    costs.push_back(LexicalCost(kTarget, target, source, extractor.CommonestLinks(pair, kTarget)));
  }
  return costs;
}

double Lexicon::Probability(Side side, int32_t made, int32_t given) const {
  const int32_t number = numbers_.Find(side == kSource ? Pack(made, given) : Pack(given, made));
  return number == Numbering::kAbsent ? 0 : probabilities_[size_t{2} * number + side];
}

// lex(e | f, a) = Π_i mean of w(e_i | f_j) over the j linked to i, or w(e_i | NULL) if none is.
double Lexicon::LexicalCost(Side side, Words made, Words given, Links links) const {
  double cost = 0;
  for (size_t i = 0; i < made.size(); ++i) {
    double sum = 0;
    int count = 0;
    for (size_t k = 0; k < links.size(); k += 2) {
      if (static_cast<size_t>(links[k + side]) != i) continue;
      sum += Probability(side, made[i], given[links[k + 1 - side]]);
      ++count;
    }
    cost -= std::log(count ? sum / count : Probability(side, made[i], kNull));
  }
  return cost;
}

}  // namespace cascade::phrase
