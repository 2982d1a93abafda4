// Numbers the distinct rows of a table, whatever its rows are.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/error.h"

namespace cascade::arrays {

struct Numbered {
  std::vector<int32_t> numbers;  // of each row
  std::vector<int32_t> firsts;   // the first row of each number
};

// As they first appear. `hash(row)` has 32 good bits, and `same(row, other)` compares two rows.
//
// All rows are hashed first, so that their slots can be fetched ahead. A row then costs about the
// same whether or not the table fits the cache.
template <class Hash, class Same>
Numbered NumberRows(size_t rows, Hash hash, Same same) {
  constexpr size_t kAhead = 16;
  if (rows > INT32_MAX) throw DataError("a table has over 2^31 rows");
  Numbered result{std::vector<int32_t>(rows), {}};
  int32_t* numbers = result.numbers.data();  // a row's hash, until it has its number
  for (size_t row = 0; row < rows; ++row) numbers[row] = static_cast<int32_t>(hash(row));

  // A slot has a row, counted from 1, in the bits of `mask`, and the rest of its hash above them.
  uint32_t mask = 1;
  while (mask < 2 * rows) mask = 2 * mask + 1;
  std::vector<uint32_t> slots(size_t{mask} + 1);
  for (size_t row = 0; row < rows; ++row) {
    __builtin_prefetch(&slots[numbers[std::min(row + kAhead, rows - 1)] & mask]);
    const uint32_t tag = numbers[row] & ~mask;
    uint32_t i = numbers[row] & mask;
    while (slots[i] && !((slots[i] & ~mask) == tag && same(row, (slots[i] & mask) - 1))) {
      i = (i + 1) & mask;
    }
    if (slots[i]) {
      numbers[row] = numbers[(slots[i] & mask) - 1];
    } else {
      slots[i] = tag | (row + 1);
      numbers[row] = result.firsts.size();
      result.firsts.push_back(row);
    }
  }
  return result;
}

}  // namespace cascade::arrays
