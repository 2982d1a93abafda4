// A back-off n-gram model as a trie in flat arrays.
//
// Node 0 is the empty context, and node w + 1 is the unigram of word w. Longer n-grams follow,
// sorted by length, then by context, then by last word. The context of every n-gram is itself a
// node; its suffix need not be.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::ngram {

using Node = int32_t;
using Word = int32_t;

constexpr Node kRoot = 0;
constexpr int32_t kNone = -1;

struct TrieArrays {
  std::vector<Word> words;
  std::vector<float> costs;
  // These two cover the contexts only: the nodes below the highest order.
  std::vector<float> backoffs;
  std::vector<Node> first_child;  // has one more entry, where the last context's children end
};

// The node in [begin, end) that ends in `word`, or kNone.
inline Node FindWord(Span<Word> words, Node begin, Node end, Word word) {
  const Word* found = std::lower_bound(words.begin() + begin, words.begin() + end, word);
  return found != words.begin() + end && *found == word ? found - words.begin() : kNone;
}

// A checked view of the arrays.
class Trie {
 public:
  Trie(Span<Word> words, Span<float> costs, Span<float> backoffs, Span<Node> first_child);

  Node size() const { return words_.size(); }
  Node num_contexts() const { return backoffs_.size(); }
  Word num_words() const { return first_child_[1] - 1; }

  bool is_context(Node node) const { return node < num_contexts(); }
  Word word(Node node) const { return words_[node]; }
  float cost(Node node) const { return costs_[node]; }
  float backoff(Node node) const { return is_context(node) ? backoffs_[node] : 0; }
  Node first_child(Node context) const { return first_child_[context]; }

  // The n-gram that extends `context` by `word`, or kNone. Either argument may be kNone.
  Node Find(Node context, Word word) const;

  Node Context(Node node) const;
  std::vector<Word> Spell(Node node) const;

 private:
  Span<Word> words_;
  Span<float> costs_;
  Span<float> backoffs_;
  Span<Node> first_child_;
};

}  // namespace cascade::ngram
