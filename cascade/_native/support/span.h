#pragma once

#include <cassert>
#include <cstddef>
#include <vector>

namespace cascade {

// A read-only view of an array that someone else owns. The sanitized build checks its bounds, since
// AddressSanitizer cannot see a read that strays within a mapped file.
template <class T>
class Span {
 public:
  Span() = default;
  Span(const T* data, size_t size) : data_(data), size_(size) {}
  Span(const T* begin, const T* end) : Span(begin, end - begin) {}
  Span(const std::vector<T>& values) : Span(values.data(), values.size()) {}

  const T* data() const { return data_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  const T& operator[](size_t i) const {
    assert(i < size_);
    return data_[i];
  }

  Span subspan(size_t offset, size_t size) const {
    assert(offset <= size_ && size <= size_ - offset);
    return {data_ + offset, size};
  }

 private:
  const T* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace cascade
