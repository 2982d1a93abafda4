#include "shorten/decoder.h"
#include "support/results.h"

namespace cascade::shorten {

NB_MODULE(_shorten, m) {
  TranslateErrors();

  nb::class_<Decoder>(m, "Decoder")
      .def(
          "__init__",
          [](Decoder* self, InArray<uint8_t> data) { new (self) Decoder(AsSpan(data)); },
          nb::arg().noconvert(), nb::keep_alive<1, 2>())
      .def("read", [](Decoder& self, size_t size) {
        return ToRows(WithoutGil([&] { return self.Read(size); }), self.channels());
      });
}

}  // namespace cascade::shorten
