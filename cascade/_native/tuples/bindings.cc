#include <nanobind/operators.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "support/python.h"
#include "tuples/columns.h"
#include "tuples/nbest.h"

namespace cascade::tuples {
namespace {

using namespace nb::literals;

// Runs an algorithm without the GIL, and lets Ctrl-C stop it.
template <class Algorithm, class... Arguments>
auto Interruptibly(Algorithm algorithm, const Fst& fst, Arguments... arguments) {
  nb::gil_scoped_release released;
  Interrupt interrupt([] {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  });
  return algorithm(fst, arguments..., interrupt);
}

template <class T, size_t kDimensions = 1>
std::vector<T> Column(nb::handle columns, const char* name) {
  const auto array = nb::cast<InArray<T, kDimensions>>(columns.attr(name));
  return {array.data(), array.data() + array.size()};
}

Columns ColumnsOf(nb::handle columns) {
  return {nb::cast<StateId>(columns.attr("start")), Column<StateId>(columns, "sources"),
          Column<StateId>(columns, "targets"),      Column<Label>(columns, "ilabels"),
          Column<Label>(columns, "olabels"),        Column<double, 2>(columns, "features"),
          Column<uint8_t>(columns, "final"),        Column<double, 2>(columns, "final_features")};
}

nb::dict AsDict(Columns columns, size_t width) {
  const size_t arcs = columns.sources.size(), states = columns.final.size();
  nb::dict fields;
  fields["start"] = columns.start;
  fields["sources"] = ToNumpy(std::move(columns.sources));
  fields["targets"] = ToNumpy(std::move(columns.targets));
  fields["ilabels"] = ToNumpy(std::move(columns.ilabels));
  fields["olabels"] = ToNumpy(std::move(columns.olabels));
  fields["features"] = ToNumpy(std::move(columns.features), {arcs, width});
  fields["final"] = ToNumpy(std::move(columns.final));
  fields["final_features"] = ToNumpy(std::move(columns.final_features), {states, width});
  return fields;
}

void BindFst(nb::module_& m) {
  nb::class_<Fst>(m, "Fst")
      .def(
          "__init__",
          [](Fst* self, nb::handle given, const std::vector<double>& scales) {
            const Columns columns = ColumnsOf(given);
            nb::gil_scoped_release released;
            new (self) Fst(FromColumns(columns, scales));
          },
          "columns"_a, "scales"_a)
      .def(
          "columns",
          [](const Fst& fst, size_t width) { return AsDict(ToColumns(fst, width), width); },
          "num_features"_a)
      .def(
          "nbest",
          [](const Fst& fst, size_t n, bool unique) {
            Paths paths = Interruptibly(NBest, fst, n, unique);
            return nb::make_tuple(ToNumpy(std::move(paths.arcs)), paths.offsets);
          },
          "n"_a, "unique"_a);
}

}  // namespace
}  // namespace cascade::tuples

NB_MODULE(_tuples, m) {
  cascade::TranslateErrors();
  cascade::tuples::BindFst(m);
}
