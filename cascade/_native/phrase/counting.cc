#include "phrase/counting.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "arrays/distinct.h"
#include "support/error.h"

namespace cascade::phrase {
namespace {

constexpr int32_t kNone = -1;
constexpr size_t kSpectrumSize = 12;

using Row = std::array<int32_t, kOnce>;
using Sums = std::array<int32_t, kColumns>;

void AddPair(const int32_t* row, Sums& sums) {
  for (int column = 0; column < kOnce; ++column) sums[column] += row[column];
  ++sums[kOnce + std::clamp(row[kCount], 1, 3) - 1];
}

uint64_t Hash(Words words) {
  uint64_t hash = words.size();
  for (const int32_t word : words) hash = (hash + uint32_t(word)) * 0x9e3779b97f4a7c15;
  return Mix(hash ^ hash >> 29);
}

// Phrases are too short to pay for a call of memcmp.
bool Equal(Words a, Words b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), std::equal_to<>());
}

// Where each record starts. `size_of` measures one from its first `least` values.
template <class SizeOf>
std::vector<const int32_t*> Records(Span<int32_t> values, size_t least, SizeOf size_of) {
  std::vector<const int32_t*> records;
  records.reserve(values.size() / least);
  size_t at = 0;
  for (; at + least <= values.size(); at += size_of(&values[at])) {
    records.push_back(&values[at]);
  }
  if (at != values.size()) throw DataError("a run of phrases is damaged");
  return records;
}

// The distinct pairs among some occurrences.
class Pairs {
 public:
  struct Pair {
    Row row;
    int32_t variant;
  };

  explicit Pairs(Span<int32_t> occurrences) {
    const auto records = Records(occurrences, Occurrence::kHeadSize, [](const int32_t* record) {
      const Occurrence occurrence(record);
      if (occurrence.source().empty() || occurrence.target().empty()) {
        throw DataError("a phrase has no words");
      }
      return occurrence.size();
    });
    const auto at = [&](size_t row) { return Occurrence(records[row]); };
    const auto [numbers, firsts] = arrays::NumberRows(
        records.size(), [&](size_t row) { return Hash(at(row).words()); },
        [&](size_t a, size_t b) {
          return at(a).source().size() == at(b).source().size() &&
                 Equal(at(a).words(), at(b).words());
        });
    pairs_.reserve(firsts.size());
    variants_.reserve(records.size());
    for (size_t row = 0; row < records.size(); ++row) {
      if (size_t(numbers[row]) == pairs_.size()) pairs_.push_back({{}, kNone});
      Count(at(row), pairs_[numbers[row]]);
    }
  }

  const std::vector<Pair>& all() const { return pairs_; }
  Occurrence Any(const Pair& pair) const { return variants_[pair.variant].occurrence; }

  // With the links that the pair has most often. A tie is broken as in Moses: by the greater list
  // of what each word of `side` is linked to.
  Occurrence Commonest(const Pair& pair, Side side) const {
    const Variant* best = &variants_[pair.variant];
    for (int32_t next = best->next; next != kNone; next = variants_[next].next) {
      const Variant& other = variants_[next];
      if (other.count != best->count
              ? other.count > best->count
              : ByWord(other.occurrence, side) > ByWord(best->occurrence, side)) {
        best = &other;
      }
    }
    return best->occurrence;
  }

 private:
  // One of the ways in which a pair is linked inside. Those of a pair form a list.
  struct Variant {
    Occurrence occurrence;
    int32_t count, next;
  };

  static std::vector<std::vector<uint8_t>> ByWord(Occurrence occurrence, Side side) {
    const Words words = side == kSource ? occurrence.source() : occurrence.target();
    std::vector<std::vector<uint8_t>> linked(words.size());
    for (const auto& [positions] : occurrence.links()) {
      linked.at(positions[side]).push_back(positions[1 - side]);
    }
    return linked;
  }

  static bool SameLinks(Occurrence a, Occurrence b) {
    const size_t size = a.links().size();
    return size == b.links().size() &&
           !std::memcmp(a.links().data(), b.links().data(), size * sizeof(Occurrence::Link));
  }

  void Count(Occurrence occurrence, Pair& pair) {
    ++pair.row[kCount];
    for (int k = 0; k < kOrientations; ++k) {
      pair.row[kOriented + k] += occurrence.head().orientations >> k & 1;
    }
    int32_t found = pair.variant;
    while (found != kNone && !SameLinks(variants_[found].occurrence, occurrence)) {
      found = variants_[found].next;
    }
    if (found == kNone) {
      variants_.push_back({occurrence, 0, pair.variant});
      found = pair.variant = variants_.size() - 1;
    }
    ++variants_[found].count;
  }

  std::vector<Pair> pairs_;
  std::vector<Variant> variants_;
};

// A report is the target's length, whether the pair is kept, the pair's row and the target's words.
constexpr size_t kReportHead = 1 + kOnce;
int32_t ReportHead(Words target, bool is_kept) { return target.size() << 1 | is_kept; }
bool IsKept(const int32_t* report) { return report[0] & 1; }
Words TargetOf(const int32_t* report) {
  return {report + kReportHead, size_t{uint32_t(report[0]) >> 1}};
}

// The sums of the phrases on one side of some pairs. Those that are asked for are listed.
class Phrasebook {
 public:
  // `phrase_of(p)` and `row_of(p)` describe pair p.
  template <class PhraseOf, class RowOf>
  Phrasebook(size_t pairs, PhraseOf phrase_of, RowOf row_of) {
    auto [numbers, firsts] = arrays::NumberRows(
        pairs, [&](size_t p) { return Hash(phrase_of(p)); },
        [&](size_t a, size_t b) { return Equal(phrase_of(a), phrase_of(b)); });
    numbers_ = std::move(numbers);
    sums_.resize(firsts.size());
    indices_.resize(firsts.size(), kNone);
    for (size_t p = 0; p < pairs; ++p) AddPair(row_of(p), sums_[numbers_[p]]);
  }

  const Sums& sums(size_t pair) const { return sums_[numbers_[pair]]; }

  // The index of the pair's phrase in the list, which it joins if it is new there.
  int32_t Listed(size_t pair, Words phrase, PhraseList& list) {
    int32_t& index = indices_[numbers_[pair]];
    if (index == kNone) index = list.Add(phrase);
    return index;
  }

 private:
  std::vector<int32_t> numbers_;  // of each pair's phrase
  std::vector<Sums> sums_;
  std::vector<int32_t> indices_;
};

}  // namespace

int32_t PhraseList::Add(Words phrase) {
  for (const int32_t word : phrase) tokens.push_back(word);
  offsets.push_back(tokens.size());
  return offsets.size() - 2;
}

SourcePart CountBySource(Span<int32_t> occurrences, size_t longest_singleton, size_t parts) {
  if (parts < 1) throw DataError("phrases need a part to go to");
  const Pairs pairs(occurrences);
  const auto is_kept = [&](const Pairs::Pair& pair) {
    return pair.row[kCount] > 1 || pairs.Any(pair).source().size() <= longest_singleton;
  };
  SourcePart part;
  part.totals.resize(kOnce);
  part.spectrum.resize(kSpectrumSize);
  Phrasebook sources(
      pairs.all().size(), [&](size_t p) { return pairs.Any(pairs.all()[p]).source(); },
      [&](size_t p) { return pairs.all()[p].row.data(); });
  std::vector<int64_t> next_report(parts + 1), next_entry(parts + 1);
  for (const Pairs::Pair& pair : pairs.all()) {
    const Occurrence any = pairs.Any(pair);
    const size_t to = PartOf(any.target(), kTarget, parts);
    next_report[to + 1] += kReportHead + any.target().size();
    next_entry[to + 1] += is_kept(pair);
    for (int column = 0; column < kOnce; ++column) part.totals[column] += pair.row[column];
    ++part.spectrum[std::min<size_t>(pair.row[kCount], kSpectrumSize - 1)];
  }
  std::partial_sum(next_report.begin(), next_report.end(), next_report.begin());
  std::partial_sum(next_entry.begin(), next_entry.end(), next_entry.begin());

  part.reports = {std::vector<int32_t>(next_report.back()), next_report};
  part.entry_sources.resize(next_entry.back());
  part.entry_rows.resize(kOnce * next_entry.back());
  part.lexical_costs.resize(2 * next_entry.back());
  for (size_t p = 0; p < pairs.all().size(); ++p) {
    const Pairs::Pair& pair = pairs.all()[p];
    const Words target = pairs.Any(pair).target();
    const size_t to = PartOf(target, kTarget, parts);
    int32_t* report = &part.reports.values[next_report[to]];
    next_report[to] += kReportHead + target.size();
    FetchForWriting(report);
    *report++ = ReportHead(target, is_kept(pair));
    for (const int32_t count : pair.row) *report++ = count;
    for (const int32_t word : target) *report++ = word;
    if (!is_kept(pair)) continue;

    const size_t entry = next_entry[to]++;
    const size_t source = part.entry_sources[entry] =
        sources.Listed(p, pairs.Any(pair).source(), part.sources);
    if (source * kColumns == part.source_sums.size()) {
      const Sums& sums = sources.sums(p);
      part.source_sums.insert(part.source_sums.end(), sums.begin(), sums.end());
    }
    std::copy(pair.row.begin(), pair.row.end(), &part.entry_rows[kOnce * entry]);
    for (const Side side : {kSource, kTarget}) {
      part.lexical_costs[2 * entry + side] = pairs.Commonest(pair, side).head().lexical_costs[side];
    }
  }
  return part;
}

TargetPart CountByTarget(Span<int32_t> reports, Span<int64_t> bounds) {
  const auto records = Records(reports, kReportHead, [](const int32_t* report) {
    return kReportHead + TargetOf(report).size();
  });
  Phrasebook targets(
      records.size(), [&](size_t p) { return TargetOf(records[p]); },
      [&](size_t p) { return records[p] + 1; });
  std::vector<int32_t> asked;
  TargetPart part;
  size_t next = 0;
  for (const size_t bound : bounds) {
    for (; next < records.size() && size_t(records[next] - reports.begin()) < bound; ++next) {
      if (IsKept(records[next])) asked.push_back(next);
    }
    part.answer_bounds.push_back(asked.size());
  }
  part.answers.resize(asked.size() * (1 + kColumns));
  auto answer = part.answers.begin();
  for (const int32_t p : asked) {
    *answer++ = targets.Listed(p, TargetOf(records[p]), part.targets);
    answer = std::copy(targets.sums(p).begin(), targets.sums(p).end(), answer);
  }
  return part;
}

}  // namespace cascade::phrase
