#pragma once

#include <cstddef>
#include <vector>

namespace cascade::align {

// A dense matrix that keeps its memory from one sentence to the next.
class Matrix {
 public:
  int rows() const { return rows_; }
  int columns() const { return columns_; }
  float* operator[](int row) { return values_.data() + std::ptrdiff_t{row} * columns_; }
  const float* operator[](int row) const { return values_.data() + std::ptrdiff_t{row} * columns_; }

  // Gives it a new shape, full of zeros.
  void Reset(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    values_.assign(static_cast<size_t>(rows) * columns, 0);
  }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<float> values_;
};

}  // namespace cascade::align
