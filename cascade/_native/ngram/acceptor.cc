#include "ngram/acceptor.h"

#include <limits>
#include <utility>

namespace cascade::ngram {
namespace {

class Compiler {
 public:
  Compiler(const Trie& trie, Word start, Word end)
      : trie_(trie),
        start_(start),
        end_(end),
        states_(trie.num_contexts(), kNone),
        suffixes_(trie.num_contexts(), kRoot) {}

  Acceptor Run() && {
    NumberStates();
    for (Node context = 0; context < trie_.num_contexts(); ++context) {
      if (HasState(context)) Expand(context);
    }
    const Node opening = trie_.Find(kRoot, start_);
    if (opening != kNone && HasState(opening)) result_.start = states_[opening];
    return std::move(result_);
  }

 private:
  bool HasState(Node node) const { return trie_.is_context(node) && states_[node] != kNone; }

  // Whether a sentence can go on from `node`, whose own context has a state.
  bool NeedsState(Node context, Node node) const {
    if (!trie_.is_context(node) || trie_.word(node) == end_) return false;
    // No arc enters <s>, so its back-off cost has nowhere to be folded into.
    if (trie_.word(node) == start_) return context == kRoot;
    return trie_.first_child(node) < trie_.first_child(node + 1);
  }

  void NumberStates() {
    int32_t count = 0;
    states_[kRoot] = count++;
    for (Node context = 0; context < trie_.num_contexts(); ++context) {
      if (!HasState(context)) continue;
      for (Node node = trie_.first_child(context); node < trie_.first_child(context + 1); ++node) {
        if (NeedsState(context, node)) states_[node] = count++;
      }
    }
    result_.finals.assign(count, std::numeric_limits<float>::infinity());
  }

  // The longest proper suffix of `context` + `word` that the model has, as in Aho-Corasick.
  Node LongestSuffix(Node context, Word word) const {
    Node found = kNone;
    while (found == kNone && context != kRoot) {
      context = suffixes_[context];
      found = trie_.Find(context, word);
    }
    return found == kNone ? kRoot : found;
  }

  void Expand(Node context) {
    if (context != kRoot) AddArc(context, kNone, trie_.backoff(context), suffixes_[context]);
    for (Node node = trie_.first_child(context); node < trie_.first_child(context + 1); ++node) {
      const Word word = trie_.word(node);
      if (word == end_) {
        result_.finals[states_[context]] = trie_.cost(node);
      } else if (word != start_) {
        const Node suffix = LongestSuffix(context, word);
        if (trie_.is_context(node)) suffixes_[node] = suffix;
        AddArc(context, word, trie_.cost(node), trie_.is_context(node) ? node : suffix);
      }
    }
  }

  // Any word after a context with no state backs off, so the arc pays for that in advance.
  void AddArc(Node from, Word word, float cost, Node to) {
    for (; !HasState(to); to = suffixes_[to]) cost += trie_.backoff(to);
    result_.sources.push_back(states_[from]);
    result_.targets.push_back(states_[to]);
    result_.words.push_back(word);
    result_.costs.push_back(cost);
  }

  const Trie& trie_;
  const Word start_;
  const Word end_;
  std::vector<int32_t> states_;
  std::vector<Node> suffixes_;
  Acceptor result_;
};

}  // namespace

Acceptor Compile(const Trie& trie, Word start, Word end) {
  return Compiler(trie, start, end).Run();
}

}  // namespace cascade::ngram
