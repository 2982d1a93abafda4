// One occurrence of a phrase pair, as a record in an array of numbers.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "phrase/phrases.h"

namespace cascade::phrase {

enum Side { kSource, kTarget };

inline constexpr int kLongestPhrase = 127;

// Whether the pair follows the target phrase before and precedes the next in order, and swapped.
inline constexpr int kOrientations = 4;

// Records for several parts: part p has values[bounds[p]:bounds[p + 1]].
struct Run {
  std::vector<int32_t> values;
  std::vector<int64_t> bounds;
};

// Fetches the room after a part's next record. The processor itself follows only a few streams of
// writes, and a large corpus has hundreds of parts.
inline void FetchForWriting(const int32_t* next) {
  for (const uintptr_t bytes : {64, 128}) {
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(next) + bytes), 1);
  }
}

// The part of a phrase goes by the two words at which its trie starts, so that a part has whole
// branches of the trie, and yet no common word makes one part huge.
inline size_t PartOf(Words phrase, Side side, size_t parts) {
  const size_t last = phrase.size() - 1;
  const int32_t first = phrase[side == kSource ? 0 : last];
  const int32_t second = last == 0 ? -1 : phrase[side == kSource ? 1 : last - 1];
  return (Mix(Mix(Pack(first, second))) >> 32) * parts >> 32;
}

// A head, the two lexical costs, the source words, the target words, and the links in pairs.
class Occurrence {
 public:
  struct Head {
    uint32_t source_length : 7, target_length : 7, orientations : kOrientations, links : 14;
    float lexical_costs[2];  // of lex(source | target) and lex(target | source)
  };
  static constexpr size_t kHeadSize = sizeof(Head) / sizeof(int32_t);

  // A source position and a target position within the pair.
  struct Link {
    uint8_t positions[2];
  };

  explicit Occurrence(const int32_t* record) : record_(record) {}

  static size_t SizeOf(const Head& head) {
    return kHeadSize + head.source_length + head.target_length + (head.links + 1) / 2;
  }

  Head head() const {
    Head head;
    std::memcpy(&head, record_, sizeof head);
    return head;
  }
  size_t size() const { return SizeOf(head()); }
  Words source() const { return {record_ + kHeadSize, size_t{head().source_length}}; }
  Words target() const { return {source().end(), size_t{head().target_length}}; }
  Words words() const { return {source().begin(), target().end()}; }
  Span<Link> links() const {
    return {reinterpret_cast<const Link*>(target().end()), size_t{head().links}};
  }

 private:
  const int32_t* record_;
};

}  // namespace cascade::phrase
