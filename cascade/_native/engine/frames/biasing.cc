#include "engine/frames/biasing.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/composition/expand.h"

namespace cascade {
namespace {

std::vector<std::string_view> EntriesOf(std::string_view all) {
  std::vector<std::string_view> entries;
  for (size_t end; (end = all.find('\0')) != all.npos; all.remove_prefix(end + 1)) {
    entries.push_back(all.substr(0, end));
  }
  return entries;
}

// Node 0 is the root, and so stands for no child too.
struct ByteTrie {
  struct Node {
    char byte;
    int32_t child, sibling;
  };

  int32_t Child(int32_t q, char byte) const {
    int32_t child = nodes[q].child;
    while (child && nodes[child].byte != byte) child = nodes[child].sibling;
    return child;
  }

  int32_t Grow(int32_t q, char byte) {
    if (const int32_t known = Child(q, byte)) return known;
    nodes.push_back({byte, 0, nodes[q].child});
    return nodes[q].child = nodes.size() - 1;
  }

  std::vector<Node> nodes{Node{}};
};

class BiasingBuilder {
 public:
  explicit BiasingBuilder(std::vector<std::string_view> texts)
      : texts_(std::move(texts)), same_text_(texts_.size()) {
    for (Label label = 1; label < static_cast<Label>(texts_.size()); ++label) {
      int32_t t = 0;
      for (const char byte : texts_[label]) t = tokens_.Grow(t, byte);
      labels_.resize(tokens_.nodes.size());
      same_text_[label] = std::exchange(labels_[t], label);
      marks_starts_ |= texts_[label].size() > 1 && texts_[label][0] == ' ';
    }
  }

  void Add(std::string_view pattern, float bonus) {
    if (pattern.empty()) return;
    const int lead = pattern[0] == ' ', size = pattern.size();
    int32_t q = 0;
    for (int depth = 1; depth <= size; ++depth) {
      q = trie_.Grow(q, pattern[depth - 1]);
      if (nodes_.size() < trie_.nodes.size()) nodes_.emplace_back();
      float& paid = depth < size ? nodes_[q].advance : nodes_[q].earned;
      paid = std::max(paid, depth < size ? bonus * (depth - lead) / (size - lead) : bonus);
    }
  }

  std::shared_ptr<Fst> Build(const std::shared_ptr<const Symbols>& symbols) {
    LinkFailures();
    failure_ = symbols->failure();
    const StateId size = nodes_.size();
    states_.reserve(size + 1);
    arcs_.reserve(2 * size + 2 * texts_.size());
    AddFreeState(false);
    for (StateId q = 1; q < size; ++q) {
      // Where a mark begins words, only the next token shows that this word is over.
      const float bonus = nodes_[Next(q, ' ')].earned, advance = nodes_[q].advance;
      if (marks_starts_ && bonus > 0) arcs_.push_back({kEpsilon, kEpsilon, advance - bonus, size});
      const StateId lower = nodes_[q].failure;
      arcs_.push_back({failure_, kEpsilon, advance - nodes_[lower].advance, lower});
      AddTokens(q, 0, advance);
      EndState(advance - bonus);
    }
    if (marks_starts_) AddFreeState(true);
    return std::make_shared<Fst>(Next(0, ' '), std::move(states_), std::move(arcs_), symbols,
                                 symbols);
  }

 private:
  struct Node {
    float advance = 0;  // on the words that are not yet whole
    float earned = 0;   // by those that end here
    int32_t failure = 0;
  };

  int32_t Next(int32_t q, char byte) const {
    while (q && !trie_.Child(q, byte)) q = nodes_[q].failure;
    return trie_.Child(q, byte);
  }

  void LinkFailures() {
    std::vector<int32_t> queue = {0};
    for (size_t k = 0; k < queue.size(); ++k) {
      const int32_t q = queue[k];
      for (int32_t next = trie_.nodes[q].child; next; next = trie_.nodes[next].sibling) {
        nodes_[next].failure = q ? Next(nodes_[q].failure, trie_.nodes[next].byte) : 0;
        nodes_[next].earned += nodes_[nodes_[next].failure].earned;
        queue.push_back(next);
      }
    }
  }

  // The tokens that have led to `t` in their trie, and go on along the patterns from `q`.
  void AddTokens(int32_t q, int32_t t, float cost) {
    for (int32_t next = trie_.nodes[q].child; next; next = trie_.nodes[next].sibling) {
      const int32_t longer = tokens_.Child(t, trie_.nodes[next].byte);
      if (!longer) continue;
      const float total = cost - nodes_[next].earned;
      for (Label label = labels_[longer]; label; label = same_text_[label]) {
        arcs_.push_back({label, label, total - nodes_[next].advance, next});
      }
      if (tokens_.nodes[longer].child) AddTokens(next, longer, total);
    }
  }

  void AddFreeState(bool is_after_word) {
    for (Label label = 1; label < static_cast<Label>(texts_.size()); ++label) {
      if (label == failure_ || (is_after_word && texts_[label].substr(0, 1) != " ")) continue;
      int32_t q = 0;
      float cost = 0;
      for (const char byte : texts_[label]) cost -= nodes_[q = Next(q, byte)].earned;
      arcs_.push_back({label, label, cost - nodes_[q].advance, q});
    }
    EndState(0);
  }

  void EndState(float final) {
    const uint32_t first = states_.empty() ? 0 : states_.back().first_arc + states_.back().arcs;
    std::sort(arcs_.begin() + first, arcs_.end(), ByLabels);
    states_.push_back({final, first, 0, 0, 0});
    for (size_t k = first; k < arcs_.size(); ++k) CountArc(arcs_[k], states_.back());
  }

  const std::vector<std::string_view> texts_;
  ByteTrie tokens_, trie_;
  std::vector<Label> labels_, same_text_;  // one for each node of tokens_, and its list of others
  std::vector<Node> nodes_{Node{}};
  bool marks_starts_ = false;
  Label failure_ = kNoLabel;
  std::vector<State> states_;
  std::vector<Arc> arcs_;
};

}  // namespace

std::shared_ptr<Fst> BiasingFst(std::shared_ptr<const Symbols> symbols, std::string_view texts,
                                std::string_view patterns, Span<float> bonuses) {
  std::vector<std::string_view> by_label = EntriesOf(texts), words = EntriesOf(patterns);
  if (by_label.size() != static_cast<size_t>(symbols->size()) || words.size() != bonuses.size() ||
      symbols->failure() == kNoLabel) {
    throw DataError(
        "biasing needs a failure label, a text for each label and a bonus for each word");
  }
  BiasingBuilder builder(std::move(by_label));
  for (size_t k = 0; k < words.size(); ++k) builder.Add(words[k], bonuses[k]);
  return builder.Build(symbols);
}

}  // namespace cascade
