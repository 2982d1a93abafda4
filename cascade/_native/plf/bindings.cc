#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "plf/lattice.h"
#include "support/results.h"

namespace cascade::plf {

NB_MODULE(_plf, m) {
  TranslateErrors();

  m.def("parse", [](std::string_view line, bool has_probabilities, int32_t most) {
    Lattice found = LatticeOf(Parse(line, most), has_probabilities);
    return nb::make_tuple(ToNumpy(std::move(found.sources)), ToNumpy(std::move(found.targets)),
                          ToNumpy(std::move(found.labels)), ToRows(std::move(found.costs), 1),
                          found.words);
  });
  m.def("score_range",
        [](std::string_view line, int32_t most) { return ScoreRange(Parse(line, most)); });
}

}  // namespace cascade::plf
