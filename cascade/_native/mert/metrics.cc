#include "mert/metrics.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "support/error.h"
#include "support/numbering.h"
#include "support/span.h"

namespace cascade::mert {
namespace {

constexpr size_t kBleuOrder = 4, kChrfOrder = 6;
constexpr double kBetaSquared = 4;
constexpr int32_t kRoot = -1;

int32_t NumNgrams(const Tokens& tokens, size_t n) {
  return tokens.size() < n ? 0 : tokens.size() - n + 1;
}

// The two lengths, each order's matches, each order's n-grams.
double BleuScore(const Statistics& totals) {
  const double *matches = &totals[2], *ngrams = matches + kBleuOrder;
  if (matches[0] == 0 || ngrams[kBleuOrder - 1] == 0) return 0;
  double product = 1, smoothed = 1;
  for (size_t n = 0; n < kBleuOrder; ++n) {
    product *= (matches[n] ? matches[n] : smoothed /= 2) / ngrams[n];
  }
  const double length = totals[0], wanted = totals[1];
  const double brevity_penalty = length < wanted ? std::exp(1 - wanted / length) : 1;
  return 100 * brevity_penalty * std::sqrt(std::sqrt(product));
}

// For each order: the hypothesis' n-grams, the reference's, the matches.
double ChrfScore(const Statistics& totals) {
  double precision = 0, recall = 0, orders = 0;
  for (size_t n = 0; n < kChrfOrder; ++n) {
    const double given = totals[3 * n], wanted = totals[3 * n + 1], matches = totals[3 * n + 2];
    if (given == 0 || wanted == 0) continue;
    precision += matches / given;
    recall += matches / wanted;
    ++orders;
  }
  if (precision + recall == 0) return 0;
  precision /= orders;
  recall /= orders;
  return 100 * ((1 + kBetaSquared) * precision * recall / (kBetaSquared * precision + recall));
}

int32_t EditDistance(const Tokens& a, const Tokens& b) {
  std::vector<int32_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const int32_t token : a) {
    int32_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const int32_t best = std::min({diagonal + (token != b[j]), row[j] + 1, row[j + 1] + 1});
      diagonal = std::exchange(row[j + 1], best);
    }
  }
  return row.back();
}

double WerScore(const Statistics& totals) { return -100 * totals[0] / std::max(totals[1], 1.0); }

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

NgramCounts::NgramCounts(Span<Tokens> sentences, size_t order) : order_(order) {
  for (const Tokens& tokens : sentences) {
    std::vector<int32_t> own(counts_.size() + order * tokens.size());
    counts_.resize(own.size());
    for (size_t begin = 0; begin < tokens.size(); ++begin) {
      int32_t ngram = kRoot;
      for (size_t i = begin; i < std::min(begin + order, tokens.size()); ++i) {
        ngram = ngrams_.Insert(Pack(ngram, tokens[i])).first;
        counts_[ngram] = std::max(counts_[ngram], ++own[ngram]);
      }
    }
    counts_.resize(ngrams_.size());
  }
}

std::vector<int32_t> NgramCounts::Matches(const Tokens& hypothesis) const {
  std::vector<int32_t> matches(order_), unmatched = counts_;
  for (size_t begin = 0; begin < hypothesis.size(); ++begin) {
    int32_t ngram = kRoot;
    for (size_t i = begin; i < std::min(begin + order_, hypothesis.size()); ++i) {
      ngram = ngrams_.Find(Pack(ngram, hypothesis[i]));
      if (ngram == Numbering::kAbsent) break;
      matches[i - begin] += unmatched[ngram]-- > 0;
    }
  }
  return matches;
}

References::References(Metric metric, std::vector<Tokens> references)
    : metric_(metric), references_(std::move(references)) {
  if (references_.empty()) throw DataError("a segment needs a reference");
  if (metric == Metric::kBleu) ngrams_.emplace_back(references_, kBleuOrder);
  if (metric == Metric::kChrf) {
    for (const Tokens& each : references_) ngrams_.emplace_back(Span(&each, 1), kChrfOrder);
  }
}

Statistics References::Compare(const Tokens& hypothesis) const {
  if (metric_ == Metric::kBleu) return Bleu(hypothesis);
  return metric_ == Metric::kChrf ? Chrf(hypothesis) : Wer(hypothesis);
}

// The reference length is the closest, and on a tie the shortest.
Statistics References::Bleu(const Tokens& hypothesis) const {
  const int32_t length = hypothesis.size();
  std::pair<int32_t, int32_t> closest = {INT32_MAX, 0};
  for (const Tokens& reference : references_) {
    const int32_t wanted = reference.size();
    closest = std::min(closest, {std::abs(wanted - length), wanted});
  }
  Statistics statistics(2 + 2 * kBleuOrder);
  statistics[0] = length;
  statistics[1] = closest.second;
  const std::vector<int32_t> matches = ngrams_[0].Matches(hypothesis);
  for (size_t n = 0; n < kBleuOrder; ++n) {
    statistics[2 + n] = matches[n];
    statistics[2 + kBleuOrder + n] = NumNgrams(hypothesis, n + 1);
  }
  return statistics;
}

// Against the first of the references that score best.
Statistics References::Chrf(const Tokens& hypothesis) const {
  Statistics best, own(3 * kChrfOrder);
  for (size_t i = 0; i < references_.size(); ++i) {
    const std::vector<int32_t> matches = ngrams_[i].Matches(hypothesis);
    for (size_t n = 0; n < kChrfOrder; ++n) {
      const int32_t wanted = NumNgrams(references_[i], n + 1);
      own[3 * n] = wanted ? NumNgrams(hypothesis, n + 1) : 0;
      own[3 * n + 1] = wanted;
      own[3 * n + 2] = matches[n];
    }
    if (i == 0 || ChrfScore(own) > ChrfScore(best)) best = own;
  }
  return best;
}

// The fewest errors, and on a tie the longest reference. A blank one counts only if all are.
Statistics References::Wer(const Tokens& hypothesis) const {
  Statistics best = {static_cast<double>(hypothesis.size()), 0};
  for (const Tokens& reference : references_) {
    if (reference.empty()) continue;
    const double errors = EditDistance(hypothesis, reference), length = reference.size();
    if (best[1] == 0 || std::pair(errors, -length) < std::pair(best[0], -best[1])) {
      best = {errors, length};
    }
  }
  return best;
}

}  // namespace

Measure MeasureOf(Metric metric, const std::vector<std::vector<Tokens>>& references) {
  const auto segments = std::make_shared<std::vector<References>>();
  for (const auto& own : references) segments->emplace_back(metric, own);
  const auto compare = [segments](size_t segment, const Tokens& hypothesis) {
    return segments->at(segment).Compare(hypothesis);
  };
  if (metric == Metric::kBleu) return {2 + 2 * kBleuOrder, compare, BleuScore};
  if (metric == Metric::kChrf) return {3 * kChrfOrder, compare, ChrfScore};
  return {2, compare, WerScore};
}

}  // namespace cascade::mert
