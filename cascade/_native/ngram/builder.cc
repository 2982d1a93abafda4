#include "ngram/builder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "ngram/scorer.h"
#include "support/error.h"

namespace cascade::ngram {
namespace {

constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();

// Shorter n-grams come first, so each cost is known by the time a longer one needs it.
void FillMissingCosts(TrieArrays& arrays) {
  const Trie trie(arrays.words, arrays.costs, arrays.backoffs, arrays.first_child);
  for (Node node = 1; node < trie.size(); ++node) {
    if (!std::isnan(trie.cost(node))) continue;
    const std::vector<Word> words = trie.Spell(node);
    if (words.size() == 1) throw DataError("an n-gram has a word that is not among the 1-grams");
    Scorer scorer(trie);
    for (size_t i = 1; i + 1 < words.size(); ++i) scorer.Advance(words[i]);
    arrays.costs[node] = trie.backoff(trie.Context(node)) + scorer.Advance(words.back());
  }
}

}  // namespace

bool TrieBuilder::Add(Span<Word> ngram, float cost, float backoff) {
  if (orders_.size() < ngram.size()) orders_.resize(ngram.size());
  int32_t index = 0;
  for (size_t i = 0; i < ngram.size(); ++i) {
    const auto [found, is_new] = orders_[i].index.Insert(Pack(index, ngram[i]));
    if (is_new) orders_[i].entries.push_back({index, ngram[i], kMissing, 0});
    index = found;
  }
  Entry& entry = orders_[ngram.size() - 1].entries[index];
  const bool agrees = std::isnan(entry.cost) || (entry.cost == cost && entry.backoff == backoff);
  entry.cost = cost;
  entry.backoff = backoff;
  return agrees;
}

void TrieBuilder::AddAll(Span<Word> ngrams, Span<float> costs, Span<float> backoffs) {
  if (costs.empty()) return;
  const size_t length = ngrams.size() / costs.size();
  if (length == 0 || backoffs.size() != costs.size()) throw DataError("the arrays differ in size");
  for (size_t i = 0; i < costs.size(); ++i) {
    if (!std::isfinite(costs[i] + backoffs[i])) throw DataError("a probability is not a number");
    if (!Add(ngrams.subspan(i * length, length), costs[i], backoffs[i])) {
      throw DataError("an n-gram is listed twice");
    }
  }
}

// Appends one order, given the node of each entry of the order below. Returns its own nodes.
std::vector<Node> TrieBuilder::Append(std::vector<Entry> entries, const std::vector<Node>& contexts,
                                      bool highest, TrieArrays& arrays) {
  std::vector<std::pair<uint64_t, int32_t>> sorted;
  sorted.reserve(entries.size());
  for (const Entry& entry : entries) {
    sorted.emplace_back(Pack(contexts[entry.context], entry.word), sorted.size());
    ++arrays.first_child[contexts[entry.context] + 1];
  }
  std::sort(sorted.begin(), sorted.end());

  std::vector<Node> nodes(entries.size());
  for (const auto& [key, index] : sorted) {
    nodes[index] = arrays.words.size();
    arrays.words.push_back(entries[index].word);
    arrays.costs.push_back(entries[index].cost);
    if (!highest) arrays.backoffs.push_back(entries[index].backoff);
  }
  arrays.first_child.resize(arrays.backoffs.size() + 1);
  return nodes;
}

TrieArrays TrieBuilder::Finish(int order) {
  std::vector<Order> orders = std::exchange(orders_, {});
  orders.resize(std::max(order, 1));
  for (Order& each : orders) each.index = {};

  // `first_child` holds the numbers of children until they are summed.
  TrieArrays arrays{{kNone}, {0}, {0}, {1, 0}};
  std::vector<Node> nodes = {kRoot};
  for (Order& each : orders) {
    nodes = Append(std::move(each.entries), nodes, &each == &orders.back(), arrays);
  }
  std::partial_sum(arrays.first_child.begin(), arrays.first_child.end(),
                   arrays.first_child.begin());
  FillMissingCosts(arrays);
  return arrays;
}

}  // namespace cascade::ngram
