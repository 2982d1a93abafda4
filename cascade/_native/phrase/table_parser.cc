#include "phrase/table_parser.h"

#include <charconv>
#include <cmath>

#include "support/error.h"

namespace cascade::phrase {
namespace {

constexpr std::string_view kSeparator = "|||";
constexpr double kHighestCost = 100;

bool IsSpace(char c) { return c == ' ' || c == '\t' || c == '\r'; }

// Removes what it returns from `text`, and the separator with it.
std::string_view TakeUntil(std::string_view separator, std::string_view& text) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + separator.size()));
  return taken;
}

// Empty where no word is left.
std::string_view TakeWord(std::string_view& text) {
  text.remove_prefix(std::find_if_not(text.begin(), text.end(), IsSpace) - text.begin());
  const std::string_view word =
      text.substr(0, std::find_if(text.begin(), text.end(), IsSpace) - text.begin());
  text.remove_prefix(word.size());
  return word;
}

bool IsBlank(std::string_view text) { return TakeWord(text).empty(); }

}  // namespace

void TableParser::Feed(std::string_view text) {
  while (!text.empty()) {
    ++line_number_;
    const std::string_view line = TakeUntil("\n", text);
    if (!IsBlank(line)) ParseLine(line);
  }
}

void TableParser::ParseLine(std::string_view line) {
  const std::string_view source = TakeField(line), target = TakeField(line);
  if (IsBlank(source)) Refuse("the source phrase is empty; remove the line");
  ParsePhrase(source, source_);
  ParsePhrase(target, target_);
  ParseScores(TakeUntil(kSeparator, line));
}

std::string_view TableParser::TakeField(std::string_view& line) const {
  const std::string_view field = TakeUntil(kSeparator, line);
  if (line.empty()) Refuse("not a phrase pair; write `source ||| target ||| probabilities`");
  return field;
}

void TableParser::ParsePhrase(std::string_view field, TableSide& side) {
  words_.clear();
  for (std::string_view word; !(word = TakeWord(field)).empty();) {
    words_.push_back(side.vocabulary.Number({word.data(), word.size()}));
  }
  side.entries.push_back(side.phrases.Number(words_));
}

void TableParser::ParseScores(std::string_view field) {
  size_t count = 0;
  for (std::string_view word; !(word = TakeWord(field)).empty(); ++count) {
    const char* end = word.data() + word.size();
    double p = NAN;
    if (std::from_chars(word.data(), end, p).ptr != end || !std::isfinite(p) || p < 0) {
      Refuse("'" + std::string(word.substr(0, 40)) +
             "' is no probability; scores are plain numbers from 0 up, not logarithms");
    }
    costs_.push_back(std::min(-std::log(p), kHighestCost));
  }
  if (count != columns_) {
    Refuse(std::to_string(count) + " scores, but num-features is " + std::to_string(columns_) +
           "; make them agree");
  }
}

void TableParser::Refuse(const std::string& cause) const {
  throw DataError("line " + std::to_string(line_number_) + ": " + cause);
}

}  // namespace cascade::phrase
