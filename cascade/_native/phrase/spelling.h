#pragma once

#include <string>
#include <vector>

#include "phrase/extraction.h"

namespace cascade::phrase {

// Spells phrases as the entries of an OpenFst symbol table.
class Speller {
 public:
  Speller(std::vector<std::string> words, std::string joiner)
      : words_(std::move(words)), joiner_(std::move(joiner)) {}

  std::vector<uint8_t> Entries(const Rows& phrases, int64_t first_label) const;

 private:
  std::vector<std::string> words_;
  std::string joiner_;
};

}  // namespace cascade::phrase
