// Finds the phrase pairs that are consistent with word alignments (Koehn, Och and Marcu 2003).
#pragma once

#include "phrase/lexicon.h"
#include "phrase/occurrence.h"

namespace cascade::phrase {

// Row i is items[width * offsets[i]:width * offsets[i + 1]].
struct Rows {
  Span<int32_t> items;
  Span<int64_t> offsets;
  size_t width = 1;

  Span<int32_t> at(size_t i) const;
};

struct AlignedText {
  Rows source, target, links;
};

// How many numbers the occurrences in a text take.
size_t ExtractedSize(const AlignedText& text, int max_length);

// Every occurrence, in the part of its source phrase.
Run Extract(const AlignedText& text, const Lexicon& lexicon, int max_length, size_t parts);

}  // namespace cascade::phrase
