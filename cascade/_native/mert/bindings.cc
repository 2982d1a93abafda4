#include <nanobind/stl/function.h>
#include <nanobind/stl/vector.h>

#include "mert/pool.h"
#include "support/python.h"

namespace cascade::mert {
namespace {

using Column = InArray<int32_t>;
using Features = InArray<float, 2>;
using Weights = InArray<double>;

Arcs ArcsOf(const Column& sources, const Column& targets, const Features& features) {
  return {AsSpan(sources), AsSpan(targets), AsSpan(features), features.shape(1)};
}

template <class T>
OutArray<T> CopyRows(Span<T> values, size_t width) {
  return ToNumpy(std::vector<T>(values.begin(), values.end()), {values.size() / width, width});
}

nb::tuple LineSearch(const Pool& pool, Weights origin, Weights direction, double reach) {
  Surface surface;
  {
    nb::gil_scoped_release released;
    surface = pool.LineSearch({AsSpan(origin), AsSpan(direction), reach});
  }
  return nb::make_tuple(ToNumpy(std::move(surface.steps)), ToNumpy(std::move(surface.scores)));
}

OutArray<double> Gradient(const Pool& pool, Weights weights) {
  std::vector<double> gradient;
  {
    nb::gil_scoped_release released;
    gradient = pool.Gradient(AsSpan(weights));
  }
  return ToNumpy(std::move(gradient));
}

}  // namespace

NB_MODULE(_mert, m) {
  TranslateErrors();

  nb::enum_<Metric>(m, "Metric")
      .value("BLEU", Metric::kBleu)
      .value("CHRF", Metric::kChrf)
      .value("WER", Metric::kWer);

  m.def("excess_costs", [](Column sources, Column targets, Features features, Weights weights) {
    return ToNumpy(ExcessCosts(ArcsOf(sources, targets, features), AsSpan(weights)));
  });

  nb::class_<Measure>(m, "Measure")
      .def(nb::init<size_t, decltype(Measure::compare), decltype(Measure::score)>())
      .def_static("of", MeasureOf);

  nb::class_<Pool>(m, "Pool")
      .def(nb::init<Measure, size_t, size_t>())
      .def("only", [](const Pool& pool, Column segments) { return pool.Only(AsSpan(segments)); })
      .def("features",
           [](const Pool& pool, size_t segment) {
             return CopyRows(pool.features(segment), pool.num_features());
           })
      .def("statistics",
           [](const Pool& pool, size_t segment) {
             return CopyRows(pool.statistics(segment), pool.num_statistics());
           })
      .def(
          "add",
          [](Pool& pool, size_t segment, Features features, const std::vector<Tokens>& hypotheses) {
            pool.Add(segment, AsSpan(features), hypotheses);
          })
      .def("restore",
           [](Pool& pool, size_t segment, Features features, Features statistics) {
             pool.Restore(segment, AsSpan(features), AsSpan(statistics));
           })
      .def("set_lattice",
           [](Pool& pool, size_t segment, Column sources, Column targets, Features features,
              Column labels, const std::vector<Tokens>& phrases) {
             pool.SetLattice(segment,
                             {ArcsOf(sources, targets, features), AsSpan(labels), phrases});
           })
      .def(
          "add_envelopes",
          [](Pool& pool, Weights origin, Weights direction, double reach) {
            pool.AddEnvelopes({AsSpan(origin), AsSpan(direction), reach});
          },
          ReleaseGil())
      .def("line_search", LineSearch)
      .def("gradient", Gradient)
      .def("chosen",
           [](const Pool& pool, Weights weights) {
             return CopyRows<double>(pool.ChosenAt(AsSpan(weights)), pool.num_statistics());
           })
      .def(
          "score", [](const Pool& pool, Weights weights) { return pool.ScoreAt(AsSpan(weights)); },
          ReleaseGil());
}

}  // namespace cascade::mert
