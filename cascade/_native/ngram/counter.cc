#include "ngram/counter.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "support/error.h"
#include "support/numbering.h"

namespace cascade::ngram {
namespace {

constexpr size_t kMost = std::numeric_limits<int32_t>::max() - 1;
constexpr size_t kPositionsPerStep = 1 << 21;

}  // namespace

Counter::Counter(Span<Word> text, Word num_words, Word end, int order)
    : text_(text.begin(), text.end()), end_(end), orders_left_(order) {
  if (text.size() > kMost) throw DataError("the text has over 2 billion words; use a part of it");
  const auto known = [&](Word word) { return 0 <= word && word < num_words; };
  if (order < 1 || text.empty() || text_.back() != end ||
      !std::all_of(text.begin(), text.end(), known)) {
    throw DataError("the text to count is not made of whole sentences of known words");
  }
  CountUnigrams(num_words);
  NextOrder();
}

void Counter::CountUnigrams(Word num_words) {
  result_.words.resize(num_words + 1);
  std::iota(result_.words.begin(), result_.words.end(), kNone);
  result_.suffixes.assign(num_words + 1, kRoot);
  result_.first_child = {1, num_words + 1};
  result_.counts.assign(num_words + 1, 0);
  for (const Word word : text_) ++result_.counts[word + 1];

  std::vector<int32_t> next(num_words + 1);
  std::partial_sum(result_.counts.begin(), result_.counts.end(), next.begin());
  positions_.resize(text_.size());
  for (size_t i = 0; i < text_.size(); ++i) positions_[next[text_[i]]++] = i;
}

void Counter::NextOrder() {
  order_end_ = result_.words.size();
  orders_left_ = next_context() == order_end_ ? 0 : orders_left_ - 1;
  read_ = written_ = 0;
}

bool Counter::Step() {
  if (orders_left_ == 0) return false;
  const size_t stop = read_ + kPositionsPerStep;
  while (next_context() < order_end_ && read_ < stop) Extend(next_context());
  if (next_context() == order_end_) NextOrder();
  return true;
}

void Counter::Extend(Node context) {
  const Span<int32_t> occurrences(positions_.data() + read_, result_.counts[context]);
  read_ += occurrences.size();
  followers_.clear();
  if (result_.words[context] != end_) {
    for (const int32_t at : occurrences) followers_.push_back(Pack(text_[at + 1], at + 1));
  }
  std::sort(followers_.begin(), followers_.end());
  for (size_t i = 0; i < followers_.size();) {
    const size_t first = i;
    const Word word = followers_[i] >> 32;
    for (; i < followers_.size() && Word(followers_[i] >> 32) == word; ++i) {
      positions_[written_++] = static_cast<int32_t>(followers_[i]);
    }
    Add(context, word, i - first);
  }
  result_.first_child.push_back(result_.words.size());
}

void Counter::Add(Node context, Word word, int32_t count) {
  if (result_.words.size() == kMost) throw DataError("over 2 billion n-grams; lower the order");
  const Node shorter = result_.suffixes[context];
  const Node* children = &result_.first_child[shorter];
  result_.suffixes.push_back(
      shorter == kRoot ? word + 1 : FindWord(result_.words, children[0], children[1], word));
  result_.words.push_back(word);
  result_.counts.push_back(count);
}

Counts Counter::Take() {
  orders_left_ = 0;
  return std::move(result_);
}

}  // namespace cascade::ngram
