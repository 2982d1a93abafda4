#include "phrase/counting.h"

#include <algorithm>
#include <numeric>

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

// Numbers sequences that stay where they are, as they first appear.
class Distinct {
 public:
  // For up to this many.
  explicit Distinct(size_t most) {
    size_t capacity = 2;
    while (capacity < most + most / 3 + 1) capacity *= 2;
    slots_.resize(capacity);
    sequences_.reserve(most);
  }

  // Sequences with different `kind`s are different.
  size_t Number(Words words, uint32_t kind = 0) {
    uint64_t hash = words.size();
    for (const int32_t word : words) hash = (hash + uint32_t(word)) * 0x9e3779b97f4a7c15;
    hash = Mix(hash ^ hash >> 29);
    const uint32_t tag = (hash >> 32 & ~uint32_t{kLongestPhrase}) | kind;
    for (size_t i = hash;; ++i) {
      Slot& slot = slots_[i & (slots_.size() - 1)];
      if (slot.number == kNone) {
        slot = {tag, int32_t(sequences_.size())};
        sequences_.push_back(words);
        return slot.number;
      }
      if (slot.tag == tag && Equal(sequences_[slot.number], words)) return slot.number;
    }
  }

  Words operator[](size_t number) const { return sequences_[number]; }

 private:
  struct Slot {
    uint32_t tag = 0;
    int32_t number = kNone;
  };

  static bool Equal(Words a, Words b) { return std::equal(a.begin(), a.end(), b.begin(), b.end()); }

  std::vector<Slot> slots_;
  std::vector<Words> sequences_;
};

// The number of records, each of which `size_of` measures from its first `least` values.
template <class SizeOf>
size_t CountRecords(Span<int32_t> values, size_t least, SizeOf size_of) {
  size_t count = 0, at = 0;
  for (; at + least <= values.size(); ++count) at += size_of(&values[at]);
  if (at != values.size() || count > INT32_MAX) throw DataError("a run of phrases is damaged");
  return count;
}

// The distinct pairs among some occurrences.
class Pairs {
 public:
  struct Pair {
    Row row;
    int32_t variant;
  };

  explicit Pairs(Span<int32_t> occurrences) {
    const size_t count =
        CountRecords(occurrences, Occurrence::kHeadSize, [](const int32_t* record) {
          const Occurrence occurrence(record);
          if (occurrence.source().empty() || occurrence.target().empty()) {
            throw DataError("a phrase has no words");
          }
          return occurrence.size();
        });
    Distinct distinct(count);
    pairs_.reserve(count);
    variants_.reserve(count);
    for (const int32_t* record = occurrences.begin(); record != occurrences.end();) {
      const Occurrence occurrence(record);
      const size_t number = distinct.Number(occurrence.words(), occurrence.source().size());
      if (number == pairs_.size()) pairs_.push_back({{}, kNone});
      Count(occurrence, pairs_[number]);
      record += occurrence.size();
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

// The sums of some phrases, of which those that are asked for are listed.
class Phrasebook {
 public:
  explicit Phrasebook(size_t most) : distinct_(most) { sums_.reserve(most); }

  // Gives the phrase's number.
  int32_t Add(Words phrase, const int32_t* row) {
    const size_t number = distinct_.Number(phrase);
    if (number == sums_.size()) sums_.emplace_back();
    AddPair(row, sums_[number]);
    return number;
  }

  const Sums& sums(int32_t number) const { return sums_[number]; }

  // The phrase's index in the list, which it joins if it is new there.
  int32_t Listed(int32_t number, PhraseList& list) {
    indices_.resize(sums_.size(), kNone);
    if (indices_[number] == kNone) indices_[number] = list.Add(distinct_[number]);
    return indices_[number];
  }

 private:
  Distinct distinct_;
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
  Phrasebook sources(pairs.all().size());
  std::vector<int32_t> numbers;
  numbers.reserve(pairs.all().size());
  std::vector<int64_t> next_report(parts + 1), next_entry(parts + 1);
  for (const Pairs::Pair& pair : pairs.all()) {
    const Occurrence any = pairs.Any(pair);
    numbers.push_back(sources.Add(any.source(), pair.row.data()));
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
  for (size_t p = 0; p < numbers.size(); ++p) {
    const Pairs::Pair& pair = pairs.all()[p];
    const Words target = pairs.Any(pair).target();
    const size_t to = PartOf(target, kTarget, parts);
    int32_t* report = &part.reports.values[next_report[to]];
    next_report[to] += kReportHead + target.size();
    *report++ = ReportHead(target, is_kept(pair));
    for (const int32_t count : pair.row) *report++ = count;
    for (const int32_t word : target) *report++ = word;
    if (!is_kept(pair)) continue;

    const size_t entry = next_entry[to]++;
    const size_t source = part.entry_sources[entry] = sources.Listed(numbers[p], part.sources);
    if (source * kColumns == part.source_sums.size()) {
      const Sums& sums = sources.sums(numbers[p]);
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
  const size_t count = CountRecords(reports, kReportHead, [](const int32_t* report) {
    return kReportHead + TargetOf(report).size();
  });
  Phrasebook targets(count);
  std::vector<int32_t> asked;
  TargetPart part;
  const int32_t* report = reports.begin();
  for (const size_t bound : bounds) {
    for (; size_t(report - reports.begin()) < std::min(bound, reports.size());
         report = TargetOf(report).end()) {
      const int32_t number = targets.Add(TargetOf(report), report + 1);
      if (IsKept(report)) asked.push_back(number);
    }
    part.answer_bounds.push_back(asked.size());
  }
  part.answers.resize(asked.size() * (1 + kColumns));
  auto answer = part.answers.begin();
  for (const int32_t number : asked) {
    *answer++ = targets.Listed(number, part.targets);
    answer = std::copy(targets.sums(number).begin(), targets.sums(number).end(), answer);
  }
  return part;
}

}  // namespace cascade::phrase
