#pragma once

#include <cstddef>
#include <vector>

namespace cascade::align {

// A dense matrix that keeps its memory from one sentence to the next.
template <class T>
class Matrix {
 public:
  int rows() const { return rows_; }
  int columns() const { return columns_; }
  T* operator[](int row) { return values_.data() + std::ptrdiff_t{row} * columns_; }
  const T* operator[](int row) const { return values_.data() + std::ptrdiff_t{row} * columns_; }

  // Only values beyond the old size are zeroed.
  void Reshape(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    values_.resize(static_cast<size_t>(rows) * columns);
  }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<T> values_;
};

}  // namespace cascade::align
