#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "ngram/trie.h"

namespace cascade::ngram {

// The n-grams of a text in the layout of a Trie.
struct Counts {
  std::vector<Word> words;
  std::vector<int32_t> counts;
  std::vector<Node> suffixes;  // the n-gram without its first word
  std::vector<Node> first_child;
};

// Counts by sorting positions in the text: an n-gram's occurrences, sorted by the word that
// follows, are the occurrences of its children. That yields the trie in order, with no hash table.
class Counter {
 public:
  // Every sentence of `text` closes with `end`.
  Counter(Span<Word> text, Word num_words, Word end, int order);

  // Does a fraction of a second's work, and says whether any is left.
  bool Step();

  Counts Take();

 private:
  void CountUnigrams(Word num_words);
  void Extend(Node context);
  void Add(Node context, Word word, int32_t count);
  void NextOrder();

  Node next_context() const { return result_.first_child.size() - 1; }

  std::vector<Word> text_;
  Word end_;
  int orders_left_;
  Counts result_;
  Node order_end_ = 0;  // where the order that is being extended ends

  // Where each occurrence ends, grouped by n-gram. Children overwrite their contexts.
  std::vector<int32_t> positions_;
  size_t read_ = 0;
  size_t written_ = 0;
  std::vector<uint64_t> followers_;
};

}  // namespace cascade::ngram
