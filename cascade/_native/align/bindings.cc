#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "align/model.h"
#include "align/smoothing.h"
#include "support/python.h"

namespace cascade::align {
namespace {

using BothJumps = std::optional<std::array<Jumps, 2>>;

template <class Work>
auto WithoutGil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

template <class T>
Matrix<T> ToMatrix(InArray<float, 2> array) {
  if (array.shape(1) == 0) throw DataError("a matrix of links needs a column for NULL");
  Matrix<T> matrix;
  matrix.Reshape(array.shape(0), array.shape(1));
  std::transform(array.data(), array.data() + array.size(), matrix[0],
                 [](float value) { return T{} + value; });
  return matrix;
}

OutArray<int32_t> InTwos(std::vector<int32_t> values) {
  const size_t rows = values.size() / 2;
  return ToNumpy(std::move(values), {rows, 2});
}

Batch Add(WordPairs& pairs, InArray<int32_t> source, InArray<int64_t> source_offsets,
          InArray<int32_t> target, InArray<int64_t> target_offsets, InArray<int64_t> chosen) {
  return WithoutGil([&] {
    return pairs.Add({AsSpan(source), AsSpan(source_offsets)},
                     {AsSpan(target), AsSpan(target_offsets)}, AsSpan(chosen));
  });
}

nb::tuple ExpectBatch(const Batch& batch, InArray<float, 2> lexicon, BothJumps jumps, float null,
                      float agreement) {
  Counts counts =
      WithoutGil([&] { return Expect({AsSpan(lexicon), jumps, null}, batch, agreement); });
  return nb::make_tuple(ToNumpy(std::move(counts.pairs)), ToNumpy(std::move(counts.links)),
                        counts.jumps);
}

nb::tuple DecodeBatch(const Batch& batch, InArray<float, 2> lexicon, BothJumps jumps, float null,
                      Symmetrization method) {
  Links links = WithoutGil([&] { return Decode({AsSpan(lexicon), jumps, null}, batch, method); });
  return nb::make_tuple(InTwos(std::move(links.positions)), ToNumpy(std::move(links.sizes)));
}

OutArray<float> SmoothArrays(InArray<double> links, InArray<int32_t> given, InArray<float> prior,
                             double alpha, double discount) {
  return ToNumpy(WithoutGil(
      [&] { return Smooth(AsSpan(links), AsSpan(given), AsSpan(prior), alpha, discount); }));
}

nb::tuple ForwardBackward(InArray<float, 2> emissions, const Jumps& jumps, float null) {
  Matrix<Lanes> links = ToMatrix<Lanes>(emissions);
  Hmm hmm(jumps, null);
  hmm.Posteriors(links, 1);
  const Matrix<float> lane = OneLane(links, 0);
  std::vector<float> values(lane[0], lane[lane.rows()]);
  return nb::make_tuple(ToNumpy(std::move(values), {emissions.shape(0), emissions.shape(1)}),
                        hmm.counts());
}

}  // namespace

NB_MODULE(_align, m) {
  TranslateErrors();
  m.attr("FIRST_JUMP") = kFirstJump;
  m.attr("NEAR_JUMPS") = kNearJumps;

  nb::enum_<Symmetrization>(m, "Symmetrization")
      .value("GROW_DIAG_FINAL_AND", Symmetrization::kGrowDiagFinalAnd)
      .value("INTERSECTION", Symmetrization::kIntersection)
      .value("POSTERIOR", Symmetrization::kPosterior);

  nb::class_<Batch>(m, "Batch").def("expect", ExpectBatch).def("decode", DecodeBatch);

  nb::class_<WordPairs>(m, "WordPairs")
      .def(nb::init<>())
      .def("add", Add)
      .def("words", [](const WordPairs& pairs) { return InTwos(pairs.words()); });

  m.def("smooth", SmoothArrays);
  m.def("forward_backward", ForwardBackward);
  m.def("symmetrize",
        [](InArray<float, 2> forward, InArray<float, 2> backward, Symmetrization method) {
          return Symmetrize(ToMatrix<float>(forward), ToMatrix<float>(backward), method);
        });
}

}  // namespace cascade::align
