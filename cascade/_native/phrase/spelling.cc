#include "phrase/spelling.h"

#include <cstring>

#include "support/error.h"

namespace cascade::phrase {

// An entry is the symbol's length in four bytes, the symbol, and its label in eight.
std::vector<uint8_t> Speller::Entries(const Rows& phrases, int64_t first_label) const {
  const auto length_of = [&](Words phrase) {
    size_t length = phrase.empty() ? 0 : (phrase.size() - 1) * joiner_.size();
    for (const size_t word : phrase) {
      if (word >= words_.size()) throw DataError("a phrase has a word that is not there");
      length += words_[word].size();
    }
    return length;
  };
  std::vector<uint32_t> lengths;
  size_t size = 0;
  for (size_t i = 0; i + 1 < phrases.offsets.size(); ++i) {
    size += sizeof(uint32_t) + lengths.emplace_back(length_of(phrases.at(i))) + sizeof(int64_t);
  }
  std::vector<uint8_t> entries(size);
  uint8_t* end = entries.data();
  const auto append = [&](const void* bytes, size_t count) {
    std::memcpy(end, bytes, count);
    end += count;
  };
  for (size_t i = 0; i < lengths.size(); ++i) {
    append(&lengths[i], sizeof(uint32_t));
    const Words phrase = phrases.at(i);
    for (size_t k = 0; k < phrase.size(); ++k) {
      if (k > 0) append(joiner_.data(), joiner_.size());
      append(words_[phrase[k]].data(), words_[phrase[k]].size());
    }
    const int64_t label = first_label + i;
    append(&label, sizeof label);
  }
  return entries;
}

}  // namespace cascade::phrase
