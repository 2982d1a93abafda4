// Counts phrase pairs a part at a time: first by their source phrases, and then by their targets.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "phrase/occurrence.h"

namespace cascade::phrase {

// The columns of a row of sums over pairs: their occurrences, those in each orientation, and how
// many of the pairs occur once, twice and more often. A pair's own row stops before kOnce.
enum Column { kCount, kOriented, kOnce = kOriented + kOrientations, kTwice, kMore, kColumns };

// Phrase i is tokens[offsets[i]:offsets[i + 1]].
struct PhraseList {
  std::vector<int32_t> tokens;
  std::vector<int64_t> offsets = {0};

  // Gives its index.
  int32_t Add(Words phrase);
};

// Only pairs that are kept have entries, and only their phrases are listed. All count in the sums.
struct SourcePart {
  PhraseList sources;
  std::vector<int32_t> source_sums;  // a row for each of `sources`

  // Of each entry, in the order of `reports`.
  std::vector<int32_t> entry_sources;
  std::vector<int32_t> entry_rows;
  std::vector<float> lexical_costs;  // by the links that the pair has most often

  Run reports;  // of every pair, to the part of its target phrase

  std::vector<int64_t> totals;    // of all pairs' own rows
  std::vector<int64_t> spectrum;  // how many pairs have each count; the last is for all higher ones
};

// A pair that occurs once is kept only if its source phrase has up to `longest_singleton` words.
SourcePart CountBySource(Span<int32_t> occurrences, size_t longest_singleton, size_t parts);

struct TargetPart {
  PhraseList targets;
  // For each report of a kept pair: the index of its target phrase, and that phrase's sums.
  std::vector<int32_t> answers;
  std::vector<int64_t> answer_bounds;  // of the answers to each run of reports
};

// `bounds` divides the reports into runs.
TargetPart CountByTarget(Span<int32_t> reports, Span<int64_t> bounds);

}  // namespace cascade::phrase
