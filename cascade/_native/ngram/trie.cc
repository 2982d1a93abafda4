#include "ngram/trie.h"

#include "support/error.h"

namespace cascade::ngram {

Trie::Trie(Span<Word> words, Span<float> costs, Span<float> backoffs, Span<Node> first_child)
    : words_(words), costs_(costs), backoffs_(backoffs), first_child_(first_child) {
  bool sound = costs.size() == words.size() && !backoffs.empty() &&
               first_child.size() == backoffs.size() + 1 && first_child[0] == 1 &&
               first_child[num_contexts()] == size();
  for (Node node = 0; sound && node < num_contexts(); ++node) {
    sound = node < first_child[node] && first_child[node] <= first_child[node + 1];
  }
  for (Node node = 1; sound && node < size(); ++node) {
    sound = 0 <= words[node] && words[node] < num_words();
  }
  if (!sound) throw DataError("the arrays of the n-gram model do not form a trie");
}

Node Trie::Find(Node context, Word word) const {
  if (context == kNone || !is_context(context) || word < 0 || word >= num_words()) return kNone;
  if (context == kRoot) return word + 1;
  return FindWord(words_, first_child_[context], first_child_[context + 1], word);
}

Node Trie::Context(Node node) const {
  const Node* after = std::upper_bound(first_child_.begin(), first_child_.end(), node);
  return after - first_child_.begin() - 1;
}

std::vector<Word> Trie::Spell(Node node) const {
  std::vector<Word> words;
  for (; node != kRoot; node = Context(node)) words.push_back(words_[node]);
  std::reverse(words.begin(), words.end());
  return words;
}

}  // namespace cascade::ngram
