#include "phrase/table_parser.h"

#include <cmath>

#include "support/error.h"
#include "support/fields.h"

namespace cascade::phrase {
namespace {

constexpr std::string_view kSeparator = "|||";
constexpr double kHighestCost = 100;
constexpr size_t kMostWords = 1000;

// Removes what it returns from `text`, and the separator with it.
std::string_view TakeUntil(std::string_view separator, std::string_view& text) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + separator.size()));
  return taken;
}

// Input is split at any white space, so a word that held some could never be read.
std::string_view TakeWord(std::string_view& text) { return TakeField<AnySpace>(text); }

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
  const std::string_view source = TakePhrase(line), target = TakePhrase(line);
  if (IsBlank(source)) return;  // as in Moses
  ParsePhrase(source, source_);
  ParsePhrase(target, target_);
  ParseScores(TakeUntil(kSeparator, line));
}

std::string_view TableParser::TakePhrase(std::string_view& line) const {
  const std::string_view field = TakeUntil(kSeparator, line);
  if (line.empty()) Refuse("not a phrase pair; write `source ||| target ||| probabilities`");
  return field;
}

void TableParser::ParsePhrase(std::string_view field, TableSide& side) {
  words_.clear();
  for (std::string_view word; !(word = TakeWord(field)).empty();) {
    if (words_.size() == kMostWords) {
      Refuse("a phrase has over " + std::to_string(kMostWords) + " words; remove the line");
    }
    words_.push_back(side.vocabulary.Number({word.data(), word.size()}));
  }
  side.entries.push_back(side.phrases.Number(words_));
}

void TableParser::ParseScores(std::string_view field) {
  size_t count = 0;
  for (std::string_view word; !(word = TakeWord(field)).empty(); ++count) {
    double p = NAN;
    if (!ParseNumber(word, p) || !std::isfinite(p) || p < 0) {
      Refuse(Quote(word) +
             " is no probability; scores are plain numbers from 0 up, not logarithms");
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
