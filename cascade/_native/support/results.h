// For bindings that compute without the GIL, and hand vectors over to NumPy.
#pragma once

#include "support/python.h"

namespace cascade {

template <class Work>
auto WithoutGil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

// The vectors are moved from.
template <class... Vectors>
nb::tuple ToArrays(Vectors&... vectors) {
  return nb::make_tuple(ToNumpy(std::move(vectors))...);
}

template <class T>
OutArray<T> ToRows(std::vector<T> values, size_t width) {
  const size_t rows = values.size() / width;
  return ToNumpy(std::move(values), {rows, width});
}

}  // namespace cascade
