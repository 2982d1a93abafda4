#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "align/lexicon.h"
#include "align/model.h"
#include "support/results.h"

namespace cascade::align {
namespace {

using BothJumps = std::optional<std::array<Jumps, 2>>;

template <class T>
Matrix<T> ToMatrix(InArray<float, 2> array) {
  if (array.shape(1) == 0) throw DataError("a matrix of links needs a column for NULL");
  Matrix<T> matrix;
  matrix.Reshape(array.shape(0), array.shape(1));
  std::transform(array.data(), array.data() + array.size(), matrix[0],
                 [](float value) { return T{} + value; });
  return matrix;
}

using Ints = InArray<int32_t>;
using Offsets = InArray<int64_t>;
using Floats = InArray<float>;

void MakeBatch(Batch* self, Ints source, Offsets source_offsets, Ints target,
               Offsets target_offsets) {
  WithoutGil([&] {
    new (self)
        Batch({AsSpan(source), AsSpan(source_offsets)}, {AsSpan(target), AsSpan(target_offsets)});
  });
}

nb::tuple ExpectBatch(const Batch& batch, InArray<float, 2> lexicon, BothJumps jumps, float null,
                      float agreement) {
  Counts counts =
      WithoutGil([&] { return Expect({AsSpan(lexicon), jumps, null}, batch, agreement); });
  return nb::make_tuple(ToNumpy(std::move(counts.links)), counts.jumps);
}

nb::tuple DecodeBatch(const Batch& batch, InArray<float, 2> lexicon, BothJumps jumps, float null,
                      Symmetrization method) {
  Links links = WithoutGil([&] { return Decode({AsSpan(lexicon), jumps, null}, batch, method); });
  return nb::make_tuple(ToRows(std::move(links.positions), 2), ToNumpy(std::move(links.sizes)));
}

void MakeEstimator(Estimator* self, Ints source_stems, Floats source_shares, float source_uniform,
                   Ints target_stems, Floats target_shares, float target_uniform) {
  const auto copy = [](const auto& array) {
    return std::vector(array.data(), array.data() + array.size());
  };
  new (self) Estimator({copy(source_stems), copy(source_shares), source_uniform},
                       {copy(target_stems), copy(target_shares), target_uniform});
}

void Tally(Estimator& self, InArray<int32_t, 2> words, Ints stem_pairs, InArray<double> links) {
  self.Tally({AsSpan(words), AsSpan(stem_pairs), AsSpan(links)});
}

OutArray<float> Estimate(const Estimator& self, InArray<int32_t, 2> words, Ints stem_pairs,
                         InArray<double> links) {
  return ToRows(self.Estimate({AsSpan(words), AsSpan(stem_pairs), AsSpan(links)}), 2);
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

  nb::class_<Batch>(m, "Batch")
      .def("__init__", MakeBatch)
      .def("words", [](const Batch& batch) { return ToRows(batch.Words(), 2); })
      .def("expect", ExpectBatch)
      .def("decode", DecodeBatch);

  nb::class_<Estimator>(m, "Estimator")
      .def("__init__", MakeEstimator)
      .def("tally", Tally)
      .def("estimate", Estimate);

  m.def("forward_backward", ForwardBackward);
  m.def("symmetrize",
        [](InArray<float, 2> forward, InArray<float, 2> backward, Symmetrization method) {
          return Symmetrize(ToMatrix<float>(forward), ToMatrix<float>(backward), method);
        });
}

}  // namespace cascade::align
