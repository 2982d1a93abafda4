#include "engine/fst/features.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace cascade {
namespace {

constexpr uint32_t kMostFeatures = 1 << 20;
constexpr float kLargestOnGrid = 1 << 23;  // in units; below it, a float holds every whole number

}  // namespace

Features::Features(ByteReader& reader, size_t rows) : width_(reader.Read<uint32_t>()) {
  if (width_ > kMostFeatures) throw DataError("the features are damaged");
  for (size_t k = 0; k < width_; ++k) {
    Column column{reader.Read<uint32_t>(), reader.Read<int32_t>(), reader.Read<int32_t>()};
    if (column.bits > kFloatBits) throw DataError("the features are damaged");
    column.offset = std::exchange(row_bits_, row_bits_ + column.bits);
    column.mask = (uint64_t{1} << column.bits) - 1;
    columns_.push_back(column);
  }
  size_ = rows * width_;
  data_ = reader.ReadBytes(rows * row_bits_ / 8 + sizeof(uint64_t)).data();
}

std::vector<Features::Column> Features::Narrowest(Span<float> matrix, size_t width,
                                                  ByteWriter& writer) {
  std::vector<Column> columns(width, {0, INT32_MAX, 0});
  std::vector<int32_t> highest(width, INT32_MIN);
  for (size_t row = 0; row < matrix.size(); row += width) {
    writer.HaveRead(width * sizeof(float));
    for (size_t k = 0; k < width; ++k) {
      Column& column = columns[k];
      const float units = matrix[row + k] / kUnit;
      if (!(std::abs(units) < kLargestOnGrid) || units != int32_t(units)) column.bits = kFloatBits;
      if (column.bits == kFloatBits) continue;
      const int32_t value = units;
      column.base = std::min(column.base, value);
      highest[k] = std::max(highest[k], value);
      if (!column.step || value % column.step) column.step = std::gcd(column.step, value);
    }
  }
  for (size_t k = 0; k < width; ++k) {
    Column& column = columns[k];
    if (column.bits == kFloatBits) continue;
    column.step = std::max(column.step, 1);
    while ((highest[k] - column.base) / column.step >> column.bits) ++column.bits;
  }
  return columns;
}

void Features::Pack(Span<float> matrix, size_t width, ByteWriter& writer) {
  const std::vector<Column> columns = Narrowest(matrix, width, writer);
  writer.Write<uint32_t>(width);
  for (const Column& column : columns) {
    writer.Write(column.bits), writer.Write(column.base), writer.Write(column.step);
  }
  uint64_t pending = 0;
  uint32_t bits = 0;
  for (size_t row = 0; row < matrix.size(); row += width) {
    writer.HaveRead(width * sizeof(float));
    for (size_t k = 0; k < width; ++k) {
      const Column& column = columns[k];
      uint32_t code;
      std::memcpy(&code, &matrix[row + k], sizeof code);
      if (column.bits < kFloatBits) {
        code = (int32_t(matrix[row + k] / kUnit) - column.base) / column.step;
      }
      pending |= uint64_t{code} << bits;
      for (bits += column.bits; bits >= 8; bits -= 8, pending >>= 8) writer.Write<uint8_t>(pending);
    }
  }
  writer.Write(pending);  // a column is read as eight bytes
}

std::vector<float> Features::Matrix() const {
  std::vector<float> matrix;
  matrix.reserve(size_);
  for (size_t row = 0; matrix.size() < size_; ++row) {
    for (size_t k = 0; k < width_; ++k) matrix.push_back(At(row, k));
  }
  return matrix;
}

}  // namespace cascade
