// What the bindings of every module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <initializer_list>
#include <utility>
#include <vector>

#include "support/error.h"
#include "support/span.h"

namespace cascade {

namespace nb = nanobind;

template <class T, size_t kDimensions = 1>
using InArray = nb::ndarray<const T, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;

template <class T>
using OutArray = nb::ndarray<nb::numpy, T>;

using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

template <class Array>
auto AsSpan(const Array& array) {
  return Span(array.data(), array.size());
}

// Hands a vector over to NumPy without a copy. The caller holds the GIL.
template <class T>
OutArray<T> ToNumpy(std::vector<T> values, std::initializer_list<size_t> shape = {}) {
  auto* held = new std::vector<T>(std::move(values));
  nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  if (shape.size() == 0) return OutArray<T>(held->data(), {held->size()}, owner);
  return OutArray<T>(held->data(), shape, owner);
}

inline void TranslateErrors() {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const DataError& error) {
      // A message may quote a damaged file, so it need not be UTF-8.
      const nb::object message = nb::bytes(error.what()).attr("decode")("utf-8", "replace");
      const nb::object type = nb::module_::import_("cascade._io.errors").attr("DataError");
      PyErr_SetObject(type.ptr(), message.ptr());
    }
  });
}

}  // namespace cascade
