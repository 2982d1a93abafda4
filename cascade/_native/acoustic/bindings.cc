#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "acoustic/checksum.h"
#include "acoustic/mixtures.h"
#include "acoustic/noise.h"
#include "acoustic/scoring.h"
#include "support/python.h"

using namespace cascade;
using namespace nb::literals;

template <class T>
using Writable = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

NB_MODULE(_acoustic, m) {
  TranslateErrors();

  m.attr("BATCH") = kBatch;
  m.def("kernels", &Kernels);
  m.def("checksum", [](const InArray<uint32_t>& words) { return Checksum(AsSpan(words)); });

  nb::class_<Mixtures>(m, "Mixtures")
      .def(
          "__init__",
          [](Mixtures* self, const InArray<float, 3>& means, const InArray<float, 3>& variances,
             const InArray<float, 3>& weights, const std::vector<int32_t>& widths,
             const std::vector<int32_t>& sharing) {
            new (self) Mixtures(AsSpan(means), AsSpan(variances), AsSpan(weights), widths, sharing);
          },
          "means"_a, "variances"_a, "weights"_a, "widths"_a, "sharing"_a)
      .def(
          "score",
          [](const Mixtures& self, const InArray<float, 2>& features, const Writable<float>& costs,
             const std::string& kernel) {
            return Score(self, kernel, features.data(), {features.shape(0), features.shape(1)},
                         costs.data(), {costs.shape(0), costs.shape(1)});
          },
          "features"_a, "costs"_a.noconvert(), "kernel"_a, ReleaseGil());

  nb::class_<NoiseSuppressor>(m, "NoiseSuppressor")
      .def(nb::init<>())
      .def(
          "apply",
          [](NoiseSuppressor& self, const Writable<double>& energies) {
            self.Apply(energies.data(), energies.shape(0), energies.shape(1));
          },
          "energies"_a.noconvert(), ReleaseGil());
}
