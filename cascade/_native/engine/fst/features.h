// The features of an FST: a row for each arc, and then one for each state's final weight.
//
// They are a matrix of floats, or else packed. A packed column whose values all lie on a grid has
// just the bits that it takes to count the grid's steps, and any other column has its floats. So
// packing changes no value, and a trainer that rounds its costs gets a smaller file.
#pragma once

#include <cstring>
#include <vector>

#include "engine/fst/bytes.h"

namespace cascade {

class Features {
 public:
  Features() = default;
  Features(Span<float> matrix, size_t width)
      : data_(reinterpret_cast<const char*>(matrix.data())),
        size_(matrix.size()),
        width_(width),
        row_bits_(kFloatBits * width) {}
  // Views what Pack wrote.
  Features(ByteReader& reader, size_t rows);

  static void Pack(Span<float> matrix, size_t width, ByteWriter& writer);

  bool empty() const { return size_ == 0; }
  size_t size() const { return size_; }
  size_t width() const { return width_; }

  float At(size_t row, size_t k) const {
    if (!columns_.empty()) return columns_[k].At(data_, row * row_bits_);
    return reinterpret_cast<const float*>(data_)[row * width_ + k];
  }

  // Of the first `count` columns.
  float Dot(size_t row, const float* weights, size_t count) const {
    float cost = 0;
    if (columns_.empty()) {
      const float* values = reinterpret_cast<const float*>(data_) + row * width_;
      for (size_t k = 0; k < count; ++k) cost += weights[k] * values[k];
    } else {
      for (size_t k = 0; k < count; ++k) {
        cost += weights[k] * columns_[k].At(data_, row * row_bits_);
      }
    }
    return cost;
  }

  void Prefetch(size_t row) const { __builtin_prefetch(data_ + row * row_bits_ / 8); }

  std::vector<float> Matrix() const;

 private:
  static constexpr uint32_t kFloatBits = 32;
  static constexpr float kUnit = 1.f / 4096;  // of `base` and `step`

  struct Column {
    uint32_t bits;
    int32_t base, step;
    uint32_t offset = 0, mask = 0;

    float At(const char* data, size_t row_bit) const {
      uint64_t word;
      std::memcpy(&word, data + (row_bit + offset) / 8, sizeof word);
      const uint32_t code = word >> (row_bit + offset) % 8 & mask;
      if (bits < kFloatBits) return (base + int64_t{step} * code) * kUnit;
      float value;
      std::memcpy(&value, &code, sizeof value);
      return value;
    }
  };

  static std::vector<Column> Narrowest(Span<float> matrix, size_t width, ByteWriter& writer);

  const char* data_ = nullptr;
  size_t size_ = 0, width_ = 0, row_bits_ = 0;
  std::vector<Column> columns_;  // empty for a matrix of floats
};

}  // namespace cascade
