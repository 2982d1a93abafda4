#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ngram/builder.h"

namespace cascade::ngram {

// Parses an ARPA file piece by piece. An error's message starts with its line.
class ArpaParser {
 public:
  ArpaParser(TrieBuilder& builder, size_t highest_order)
      : builder_(builder), highest_order_(highest_order) {}

  // A piece may end anywhere.
  void Feed(std::string_view piece);

  // Checks that the file is complete, and returns its order.
  int Finish();

  const std::deque<std::string>& vocabulary() const { return vocabulary_; }
  size_t line_of(Word word) const { return word_lines_.at(word); }
  // Where the 1-gram </s> is listed again, or 0.
  size_t second_end_line() const { return second_end_line_; }

 private:
  enum class Part { kPreamble, kCounts, kNgrams, kEnded };

  void TakeLine(std::string_view line);
  bool IsNgram() const;
  void ParseLine();
  void ParseCount();
  void ParseHeading();
  void ParseNgram();
  void CloseSection();
  float ParseCost(std::string_view field) const;
  Word ParseWord(std::string_view field);
  [[noreturn]] void Fail(const std::string& cause) const;

  TrieBuilder& builder_;
  const size_t highest_order_;
  Part part_ = Part::kPreamble;
  size_t line_ = 0;
  size_t second_end_line_ = 0;
  std::string begun_;  // a line that the last piece did not end
  std::vector<std::string_view> fields_;
  std::vector<size_t> declared_;  // how many n-grams of each length the header promises
  size_t length_ = 0;             // of the n-grams in this section
  size_t listed_ = 0;             // in this section so far
  std::vector<Word> ngram_;
  std::deque<std::string> vocabulary_;  // a deque never moves the strings that `words_` views
  std::unordered_map<std::string_view, Word> words_;
  std::vector<size_t> word_lines_;
};

}  // namespace cascade::ngram
