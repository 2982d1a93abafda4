#include <nanobind/nanobind.h>

#include "watch/watch.h"

namespace cascade::watch {

namespace nb = nanobind;

NB_MODULE(_watch, m) {
  nb::class_<Watch>(m, "Watch")
      .def("__init__",
           [](Watch* self, int descriptor, nb::bytes path, nb::bytes message) {
             new (self)
                 Watch(descriptor, {path.c_str(), path.size()}, {message.c_str(), message.size()});
           })
      .def("has_changed", &Watch::HasChanged);
}

}  // namespace cascade::watch
