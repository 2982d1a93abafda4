#pragma once

#include <charconv>
#include <cmath>
#include <string>
#include <vector>

#include "ngram/trie.h"
#include "support/error.h"

namespace cascade::ngram {

// Nine digits bring every float back unchanged.
inline void AppendLog10(float cost, std::string& text) {
  char digits[32];
  const double log10 = cost == 0 ? 0 : -cost / M_LN10;
  const auto written =
      std::to_chars(digits, std::end(digits), log10, std::chars_format::general, 9);
  text.append(digits, written.ptr);
}

// The lines of an ARPA file for the nodes in [begin, end).
inline std::string ArpaLines(const Trie& trie, const std::vector<std::string>& vocabulary,
                             Node begin, Node end) {
  if (begin <= kRoot || end > trie.size() || Word(vocabulary.size()) != trie.num_words()) {
    throw DataError("the n-grams or the vocabulary to write are not the model's");
  }
  std::string text;
  for (Node node = begin; node < end; ++node) {
    AppendLog10(trie.cost(node), text);
    char separator = '\t';
    for (const Word word : trie.Spell(node)) {
      (text += separator) += vocabulary[word];
      separator = ' ';
    }
    if (trie.is_context(node)) AppendLog10(trie.backoff(node), text += '\t');
    text += '\n';
  }
  return text;
}

}  // namespace cascade::ngram
