// Counts the phrase pairs that are consistent with word alignments (Koehn, Och and Marcu 2003).
#pragma once

#include <array>
#include <vector>

#include "phrase/phrases.h"

namespace cascade::phrase {

enum Side { kSource, kTarget };

// A source position and a target position for each link in turn, sorted.
using Links = Span<int32_t>;

// Row i is items[width * offsets[i]:width * offsets[i + 1]].
struct Rows {
  Span<int32_t> items;
  Span<int64_t> offsets;
  size_t width = 1;

  Span<int32_t> at(size_t i) const;
};

struct PhrasePair {
  int32_t source, target;
  int32_t count;
  int32_t first_alignment;
  // How often it follows the target phrase before, and precedes the next, in order or swapped.
  std::array<int32_t, 4> orientations{};
};

class Extractor {
 public:
  explicit Extractor(int max_length) : max_length_(max_length) {}

  // Counts the pairs of the sentences from `begin` up to `end`.
  void Add(const Rows& source, const Rows& target, const Rows& links, size_t begin, size_t end);

  const Phrases& sources() const { return sources_; }
  const Phrases& targets() const { return targets_; }
  const std::vector<PhrasePair>& pairs() const { return pairs_; }

  // The links that a pair has most often. A tie is broken as in Moses: by the greater list of what
  // each word of `side` is linked to.
  Links CommonestLinks(const PhrasePair& pair, Side side) const;

 private:
  static constexpr int32_t kNone = -1;

  // One of the ways in which a pair is linked inside. Those of a pair form a list.
  struct Alignment {
    int32_t links, count, next;
  };

  // From `first` to `last`, both included.
  struct Range {
    int first = INT32_MAX, last = -1;

    void Cover(int position) { *this = {std::min(first, position), std::max(last, position)}; }
    bool empty() const { return last < first; }
    int size() const { return last - first + 1; }
  };

  void Load(Words source, Words target, Links links);
  void ExtractFrom(int first);
  bool IsConsistent(Range source, Range target) const;
  void CountWithUnlinked(Range source, Range target, Links links);
  bool IsLinked(int source, int target) const;
  void CountOrientations(Range source, Range target, PhrasePair& pair) const;
  PhrasePair& Count(int32_t source, int32_t target, int32_t links);

  const int max_length_;
  Phrases sources_, targets_;
  Sequences<int32_t> link_sets_;
  Numbering pair_numbers_;
  std::vector<PhrasePair> pairs_;
  std::vector<Alignment> alignments_;

  // The sentence pair at hand.
  Words source_, target_;
  Links links_;
  std::vector<size_t> first_link_;  // of each source word, and then the end
  std::vector<Range> linked_;       // the source words of each target word
  std::vector<int32_t> inner_links_;
};

}  // namespace cascade::phrase
