#pragma once

#include <cstdint>
#include <vector>

#include "ngram/trie.h"

namespace cascade::ngram {

// The model as an automaton with failure arcs, in columns. State 0 is the empty context.
struct Acceptor {
  std::vector<int32_t> sources;
  std::vector<int32_t> targets;
  std::vector<Word> words;  // kNone on a failure arc
  std::vector<float> costs;
  std::vector<float> finals;
  int32_t start = 0;
};

// `start` and `end` are the words <s> and </s>. A model may lack <s>: then it is kNone.
Acceptor Compile(const Trie& trie, Word start, Word end);

}  // namespace cascade::ngram
