#pragma once

#include <limits>
#include <vector>

#include "ngram/trie.h"

namespace cascade::ngram {

// Scores words one after another, from the empty context.
class Scorer {
 public:
  explicit Scorer(const Trie& trie) : trie_(trie) {}

  // The cost of `word` after the words so far: infinite if it is not in the vocabulary.
  float Advance(Word word) {
    float cost = std::numeric_limits<float>::infinity();
    extended_.assign(1, kRoot);
    for (const Node context : contexts_) {
      const Node ngram = trie_.Find(context, word);
      cost = ngram == kNone ? cost + trie_.backoff(context) : trie_.cost(ngram);
      if (ngram != kNone) extended_.push_back(ngram);
    }
    contexts_.swap(extended_);
    return cost;
  }

 private:
  const Trie& trie_;
  std::vector<Node> contexts_ = {kRoot};  // the history's suffixes that are nodes, shortest first
  std::vector<Node> extended_;
};

// The cost of each word of `text`, in which `end` closes each sentence.
inline std::vector<float> WordCosts(const Trie& trie, Span<Word> text, Word start, Word end) {
  std::vector<float> costs;
  costs.reserve(text.size());
  while (costs.size() < text.size()) {
    Scorer scorer(trie);
    scorer.Advance(start);
    for (bool open = true; open && costs.size() < text.size();) {
      const Word word = text[costs.size()];
      costs.push_back(scorer.Advance(word));
      open = word != end;
    }
  }
  return costs;
}

}  // namespace cascade::ngram
