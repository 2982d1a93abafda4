#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "support/python.h"
#include "tuples/columns.h"
#include "tuples/determinize.h"
#include "tuples/file.h"
#include "tuples/nbest.h"
#include "tuples/prune.h"
#include "tuples/rmepsilon.h"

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

// A file's names need not be UTF-8, so Python decodes them.
nb::list AsBytes(const Symbols& symbols) {
  nb::list list;
  for (const std::string& symbol : symbols) list.append(nb::bytes(symbol.data(), symbol.size()));
  return list;
}

void BindWeight(nb::module_& m) {
  using Weight = const TupleWeight&;
  nb::class_<TupleWeight>(m, "Weight")
      .def_static("zero", &TupleWeight::Zero)
      .def_static(
          "of",
          [](const std::vector<double>& components, const std::vector<double>& scales) {
            return Weigh(components, scales);
          },
          "components"_a, "scales"_a)
      .def_prop_ro("cost", &TupleWeight::cost)
      .def_prop_ro("components", &TupleWeight::components)
      .def(
          "plus", [](Weight a, Weight b) { return Plus(a, b); }, "other"_a)
      .def(
          "times", [](Weight a, Weight b) { return Times(a, b); }, "other"_a)
      .def(
          "divide", [](Weight a, Weight b) { return Divide(a, b); }, "other"_a)
      .def(
          "equals", [](Weight a, Weight b) { return a == b; }, "other"_a)
      .def("hash", &TupleWeight::Hash);
}

void BindFile(nb::module_& m) {
  nb::class_<File>(m, "File")
      .def_static(
          "parse",
          [](const nb::bytes& data) {
            const std::string_view view(data.c_str(), data.size());
            nb::gil_scoped_release released;
            return Parse(view);
          },
          "data"_a)
      .def_ro("fst", &File::fst)
      .def("table_names",
           [](const File& file) { return AsBytes({file.inputs.name, file.outputs.name}); })
      .def("input_symbols", [](const File& file) { return AsBytes(file.inputs.symbols); })
      .def("output_symbols", [](const File& file) { return AsBytes(file.outputs.symbols); });

  m.def(
      "serialize",
      [](const Fst& fst, const std::string& name, const Symbols& inputs, const Symbols& outputs) {
        const std::string data = Serialize(fst, {name, inputs}, {name, outputs});
        return nb::bytes(data.data(), data.size());
      },
      "fst"_a, "table_name"_a, "input_symbols"_a, "output_symbols"_a);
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
      .def_prop_ro("num_weights",
                   [](const Fst& fst) { return fst.arcs().size() + fst.num_states(); })
      .def("largest_cost_error", &LargestCostError, "scales"_a, ReleaseGil())
      .def("connect", &Connect, ReleaseGil())
      .def(
          "prune", [](const Fst& fst, double beam) { return Interruptibly(Prune, fst, beam); },
          "beam"_a)
      .def(
          "rmepsilon",
          [](const Fst& fst, size_t limit) { return Interruptibly(RmEpsilon, fst, limit); },
          "max_arcs"_a)
      .def(
          "determinize",
          [](const Fst& fst, size_t limit) { return Interruptibly(Determinize, fst, limit); },
          "max_arcs"_a)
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
  cascade::tuples::BindWeight(m);
  cascade::tuples::BindFst(m);
  cascade::tuples::BindFile(m);
}
