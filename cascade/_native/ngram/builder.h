#pragma once

#include <cstdint>
#include <vector>

#include "ngram/trie.h"
#include "support/numbering.h"

namespace cascade::ngram {

// Makes a trie of n-grams that come in any order. A context that a pruned model lacks is added
// with the cost that backing off gives it, so no score changes.
class TrieBuilder {
 public:
  // False if the n-gram is there already with other costs, which it loses. Costs are finite.
  bool Add(Span<Word> ngram, float cost, float backoff);

  // Adds the rows of a matrix of words, which has a row for each cost.
  void AddAll(Span<Word> ngrams, Span<float> costs, Span<float> backoffs);

  // Words 0, 1, 2, ... must each have a unigram. Leaves the builder empty.
  TrieArrays Finish(int order);

 private:
  struct Entry {
    int32_t context;  // an index into the order below
    Word word;
    float cost;  // NaN while the n-gram is only some other's context
    float backoff;
  };
  struct Order {
    Numbering index;
    std::vector<Entry> entries;
  };

  static std::vector<Node> Append(std::vector<Entry> entries, const std::vector<Node>& contexts,
                                  bool highest, TrieArrays& arrays);

  std::vector<Order> orders_;
};

}  // namespace cascade::ngram
