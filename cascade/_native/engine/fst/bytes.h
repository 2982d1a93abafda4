#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#include "support/error.h"
#include "support/span.h"

namespace cascade {

// Reads the fields of a binary OpenFst file in order, and never past its end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view data) : data_(data) {}

  const char* position() const { return data_.data() + offset_; }
  size_t remaining() const { return data_.size() - offset_; }

  template <class T>
  T Read() {
    T value;
    std::memcpy(&value, Take(1, sizeof(T)), sizeof(T));
    return value;
  }

  // Moves past these bytes, if they come next.
  bool Skip(std::string_view bytes) {
    if (data_.substr(offset_, bytes.size()) != bytes) return false;
    offset_ += bytes.size();
    return true;
  }

  std::string_view ReadString() {
    const size_t size = Read<uint32_t>();
    return {Take(size, 1), size};
  }

  template <class T>
  Span<T> ReadAlignedArray(uint64_t count) {
    Take(-offset_ % 16, 1);
    return {reinterpret_cast<const T*>(Take(count, sizeof(T))), count};
  }

 private:
  const char* Take(uint64_t count, size_t size) {
    if (count > remaining() / size) throw DataError("the file is cut short");
    const char* begin = position();
    offset_ += count * size;
    return begin;
  }

  std::string_view data_;
  size_t offset_ = 0;
};

}  // namespace cascade
