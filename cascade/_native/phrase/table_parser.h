// Reads Moses' text phrase table: `source ||| target ||| probabilities`, and then anything.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "phrase/phrases.h"

namespace cascade::phrase {

// One language's half of a table.
struct TableSide {
  Sequences<char> vocabulary;
  Phrases phrases;
  std::vector<int32_t> entries;  // the phrase of each line
};

class TableParser {
 public:
  explicit TableParser(size_t columns) : columns_(columns) {}

  // Takes whole lines. An error names its line.
  void Feed(std::string_view text);

  const TableSide& source() const { return source_; }
  const TableSide& target() const { return target_; }
  // A row for each entry. As in Moses, no cost is above 100.
  const std::vector<float>& costs() const { return costs_; }

 private:
  void ParseLine(std::string_view line);
  std::string_view TakePhrase(std::string_view& line) const;
  void ParsePhrase(std::string_view field, TableSide& side);
  void ParseScores(std::string_view field);
  [[noreturn]] void Refuse(const std::string& cause) const;

  const size_t columns_;
  size_t line_number_ = 0;
  TableSide source_, target_;
  std::vector<float> costs_;
  std::vector<int32_t> words_;
};

}  // namespace cascade::phrase
