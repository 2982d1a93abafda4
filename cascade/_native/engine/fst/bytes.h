#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>

#include "support/error.h"
#include "support/span.h"

namespace cascade {

// Seven bits a byte, the lowest first. The high bit says that more follow.
inline uint32_t TakeVarint(const char*& next) {
  uint32_t value = 0;
  for (int shift = 0;; shift += 7) {
    const uint32_t byte = uint8_t(*next++);
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80 || shift == 28) return value;
  }
}

// Reads the fields of a binary file in order, and never past its end.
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
    const bool is_itself = position() == bytes.data() && bytes.size() <= remaining();
    if (!is_itself && data_.substr(offset_, bytes.size()) != bytes) return false;
    offset_ += bytes.size();
    return true;
  }

  std::string_view ReadBytes(size_t size) { return {Take(size, 1), size}; }
  std::string_view ReadString() { return ReadBytes(Read<uint32_t>()); }

  uint32_t ReadVarint() {
    char last[5] = {};
    const char* begin = position();
    if (remaining() < sizeof last) {
      std::copy_n(begin, remaining(), last);
      begin = last;
    }
    const char* end = begin;
    const uint32_t value = TakeVarint(end);
    Take(end - begin, 1);
    return value;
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

// Hands a file on in pieces. It does so at least once for every few megabytes that are read or
// written, so that the receiver can let go of the pages of what is being read.
class ByteWriter {
 public:
  explicit ByteWriter(std::function<void(std::string_view)> emit) : emit_(std::move(emit)) {}

  void HaveRead(size_t bytes) {
    if ((work_ += bytes) >= kPiece) Flush();
  }

  void Flush() {
    emit_(piece_);
    written_ += piece_.size();
    piece_.clear();
    work_ = 0;
  }

  void WriteBytes(std::string_view bytes) {
    for (size_t begin = 0; begin < bytes.size(); begin += kPiece) {
      const std::string_view some = bytes.substr(begin, kPiece);
      piece_ += some;
      HaveRead(some.size());
    }
  }

  template <class T>
  void Write(T value) {
    if constexpr (sizeof value == 1) return piece_ += value, HaveRead(1);
    WriteBytes({reinterpret_cast<const char*>(&value), sizeof value});
  }

  void WriteString(std::string_view text) { Write<uint32_t>(text.size()), WriteBytes(text); }

  void WriteVarint(uint32_t value) {
    for (; value >= 0x80; value >>= 7) Write<uint8_t>(value | 0x80);
    Write<uint8_t>(value);
  }

  template <class T>
  void WriteAlignedArray(Span<T> items) {
    piece_.append(-(written_ + piece_.size()) % 16, 0);
    WriteBytes({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
  }

 private:
  static constexpr size_t kPiece = 1 << 20;

  std::function<void(std::string_view)> emit_;
  std::string piece_;
  size_t written_ = 0, work_ = 0;
};

}  // namespace cascade
