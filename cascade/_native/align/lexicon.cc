#include "align/lexicon.h"

#include <algorithm>
#include <utility>

#include "align/batch.h"
#include "support/error.h"

namespace cascade::align {
namespace {

constexpr double kSameStemCount = 3;  // imaginary links between names, numbers and cognates
constexpr double kWordPriorCount = 5;
constexpr double kStemPriorCount = 1;
constexpr double kDiscount = 0.3;
constexpr float kFloor = 1e-12f;  // keeps forward-backward within single precision

double Kept(double links) { return links * links / (links + kDiscount); }

}  // namespace

Estimator::Estimator(Vocabulary source, Vocabulary target)
    : sides_{std::move(source), std::move(target)} {
  for (const int side : {0, 1}) {
    const Span<int32_t> stems = sides_[side].stems;
    const auto [least, most] = std::minmax_element(stems.begin(), stems.end());
    if (stems.empty() || *least < 0 || stems.size() != sides_[side].shares.size()) {
      throw DataError("each word needs a stem and a share of it");
    }
    words_[side].assign(stems.size(), {kWordPriorCount, kWordPriorCount});
    stems_[side].assign(size_t{1} + *most, {kStemPriorCount, kStemPriorCount});
  }
}

std::vector<Estimator::StemPair> Estimator::StemPairs(const Part& part) const {
  if (part.words.size() != 2 * part.links.size() || part.stem_pairs.size() != part.links.size()) {
    throw DataError("word pairs differ in number");
  }
  std::vector<StemPair> pairs;
  pairs.reserve(part.links.size());
  for (size_t p = 0; p < part.links.size(); ++p) {
    const size_t e = part.words[2 * p], f = part.words[2 * p + 1], number = part.stem_pairs[p];
    if (e >= words_[0].size() || f >= words_[1].size() || number > pairs.size()) {
      throw DataError("a word pair's number is out of range");
    }
    if (number == pairs.size()) {
      const int32_t source = sides_[0].stems[e], target = sides_[1].stems[f];
      pairs.push_back({{source, target}, source == target ? kSameStemCount : 0});
    }
    pairs[number].links += part.links[p];
  }
  return pairs;
}

void Estimator::Tally(const Part& part) {
  const auto tally = [](Masses& masses, const int32_t* pair, double links) {
    if (links == 0) return;
    for (const int given : {0, 1}) {
      if (pair[1 - given] == kNull) continue;
      Mass& mass = masses[given][pair[given]];
      mass.total += links;
      mass.back_off += links - Kept(links);
    }
  };
  for (const StemPair& pair : StemPairs(part)) tally(stems_, pair.stems.data(), pair.links);
  for (size_t p = 0; p < part.links.size(); ++p) tally(words_, &part.words[2 * p], part.links[p]);
}

std::vector<float> Estimator::Estimate(const Part& part) const {
  const auto smoothed = [](double kept, const Mass& given, float prior) -> float {
    return (kept + given.back_off * prior) / given.total;
  };
  const std::vector<StemPair> stem_pairs = StemPairs(part);
  std::vector<float> lexicon(part.words.size());
  for (size_t p = 0; p < part.links.size(); ++p) {
    const StemPair& stems = stem_pairs[part.stem_pairs[p]];
    const int32_t* words = &part.words[2 * p];
    const double kept = Kept(part.links[p]), kept_by_stems = Kept(stems.links);
    for (const int given : {0, 1}) {
      const Vocabulary& made = sides_[1 - given];
      const float prior = made.shares[words[1 - given]] *
                          smoothed(kept_by_stems, stems_[given][stems.stems[given]], made.uniform);
      const float t = smoothed(kept, words_[given][words[given]], prior);
      lexicon[2 * p + given] = kFloor + (words[1 - given] == kNull ? 0 : t);
    }
  }
  return lexicon;
}

}  // namespace cascade::align
