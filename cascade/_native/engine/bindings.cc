#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "engine/frames/biasing.h"
#include "engine/frames/ctc_costs.h"
#include "engine/frames/frame_search.h"
#include "engine/fst/file.h"
#include "engine/words/phrase_search.h"
#include "engine/words/reordering_search.h"
#include "support/python.h"

namespace cascade {
namespace {

using namespace nb::literals;

// Signals reach only the main thread. The others are stopped by `check`, which raises.
Interrupt Checking(nb::handle check) {
  return Interrupt([check] {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (check.is_valid()) check();
  });
}

template <class Search, class Searched, class... More>
std::unique_ptr<WordSearch> CreateSearch(const Searched& cascade, nb::handle check, More... more) {
  return std::make_unique<Search>(cascade, more..., Checking(check));
}

template <class T>
auto RawBytes(Span<T> items) {
  return nb::ndarray<nb::numpy, const uint8_t>(reinterpret_cast<const uint8_t*>(items.data()),
                                               {items.size() * sizeof(T)});
}

using Bytes = InArray<uint8_t>;

std::string_view AsText(const Bytes& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

ByteWriter WriterTo(nb::callable emit) {
  return ByteWriter(
      [emit](std::string_view piece) { emit(nb::bytes(piece.data(), piece.size())); });
}

void BindGraphs(nb::module_& m) {
  nb::class_<Shape>(m, "Shape")
      .def_ro("is_trie", &Shape::is_trie)
      .def_ro("is_table", &Shape::is_table)
      .def_ro("is_speller", &Shape::is_speller)
      .def_ro("is_scorer", &Shape::is_scorer)
      .def_ro("is_respeller", &Shape::is_respeller)
      .def_ro("choices", &Shape::choices)
      .def_ro("widest_choice", &Shape::widest_choice)
      .def_ro("waiting_states", &Shape::waiting_states);

  nb::class_<Fst>(m, "Fst")
      .def_static(
          "of_file",
          [](const Bytes& file, const std::vector<const Fst*>& others) {
            return ViewConstFst(AsText(file), others);
          },
          "file"_a.noconvert(), "others"_a, nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(),
          ReleaseGil())
      .def_static(
          "of_packed",
          [](const Bytes& file, const Bytes& inputs, const Bytes& outputs,
             const std::vector<const Fst*>& others) {
            return ViewPacked(AsText(file), AsText(inputs), AsText(outputs), others);
          },
          "file"_a.noconvert(), "inputs"_a.noconvert(), "outputs"_a.noconvert(), "others"_a,
          nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), nb::keep_alive<0, 3>(),
          nb::keep_alive<0, 4>(), ReleaseGil())
      .def(
          "write",
          [](const Fst& fst, nb::callable emit) {
            ByteWriter writer = WriterTo(emit);
            WriteConstFst(fst, writer);
            writer.Flush();
          },
          "emit"_a)
      .def_static(
          "pack",
          [](const Bytes& file, const InArray<float, 2>& features, nb::callable inputs,
             nb::callable outputs, nb::callable graph) {
            ByteWriter writers[] = {WriterTo(inputs), WriterTo(outputs), WriterTo(graph)};
            const Span<float> rows = features.is_valid() ? AsSpan(features) : Span<float>();
            WritePacked(AsText(file), rows, rows.empty() ? 0 : features.shape(1), writers[0],
                        writers[1], writers[2]);
            for (ByteWriter& writer : writers) writer.Flush();
          },
          "file"_a.noconvert(), "features"_a.noconvert().none(), "inputs"_a, "outputs"_a, "graph"_a)
      .def(
          "biasing",
          [](const Fst& reader, nb::bytes texts, nb::bytes patterns,
             const InArray<float>& bonuses) {
            return BiasingFst(reader.inputs(), {texts.c_str(), texts.size()},
                              {patterns.c_str(), patterns.size()}, AsSpan(bonuses));
          },
          "texts"_a, "patterns"_a, "bonuses"_a, nb::keep_alive<0, 1>())
      .def_static("linear", &Fst::Linear, "words"_a)
      .def_static(
          "acceptor",
          [](const InArray<int32_t>& sources, const InArray<int32_t>& targets,
             const InArray<int32_t>& labels, const std::vector<std::string>& symbols) {
            std::vector<int32_t> order;
            auto fst =
                Fst::Acceptor(AsSpan(sources), AsSpan(targets), AsSpan(labels), symbols, order);
            return std::pair(fst, ToNumpy(std::move(order)));
          },
          "sources"_a, "targets"_a, "labels"_a, "symbols"_a)
      .def_prop_ro("is_backoff_model",
                   [](const Fst& fst) { return fst.shape().is_scorer && fst.has_failures(); })
      .def_prop_ro("shape", &Fst::shape)
      .def_prop_ro("fails_on_pairs", &Fst::fails_on_pairs)
      .def_prop_ro("has_output_epsilons", &Fst::has_output_epsilons)
      .def_prop_ro("copies_unknown",
                   [](const Fst& fst) {
                     return fst.inputs()->unknown() != kNoLabel &&
                            fst.outputs()->unknown() != kNoLabel;
                   })
      .def_prop_ro("reads_only_unknown", [](const Fst& fst) { return fst.inputs()->IsBare(); })
      .def(
          "overlap_with",
          [](const Fst& fst, const Fst& reader) {
            return fst.outputs()->Overlap(*reader.inputs());
          },
          "reader"_a)
      .def_prop_ro("num_arcs", [](const Fst& fst) { return fst.arcs().size(); })
      .def_prop_ro("has_failures", &Fst::has_failures)
      .def_prop_ro("num_states", [](const Fst& fst) { return fst.states().size(); })
      .def_prop_ro("start", &Fst::start)
      .def_prop_ro("num_inputs", [](const Fst& fst) { return fst.inputs()->size(); })
      .def_prop_ro("num_outputs", [](const Fst& fst) { return fst.outputs()->size(); })
      .def_prop_ro("num_features", [](const Fst& fst) { return fst.features().width(); })
      .def("features", [](const Fst& fst) { return ToNumpy(fst.features().Matrix()); })
      .def("states",
           [](const Fst& fst) {
             const std::vector<State> states = fst.FileStates();
             return nb::bytes(states.data(), states.size() * sizeof(State));
           })
      .def_prop_ro("arcs", [](const Fst& fst) { return RawBytes(fst.arcs()); })
      .def("input_symbols", [](const Fst& fst) { return fst.inputs()->names(); })
      .def("output_symbols", [](const Fst& fst) { return fst.outputs()->names(); });

  nb::class_<Component>(m, "Component")
      .def(
          "__init__",
          [](Component* self, std::string name, std::shared_ptr<const Fst> fst,
             const InArray<float, 2>& features, std::vector<float> weights, bool is_oriented) {
            const Span<float> rows = features.is_valid() ? AsSpan(features) : Span<float>();
            new (self) Component(name, fst, rows, weights, is_oriented);
          },
          "name"_a, "fst"_a, "features"_a.noconvert().none(), "weights"_a, "is_oriented"_a = false,
          nb::keep_alive<1, 4>())
      .def(
          "set_pushed_costs",
          [](Component& component, const InArray<float>& costs) {
            component.SetPushedCosts({costs.data(), costs.data() + costs.size()});
          },
          "costs"_a);

  nb::class_<Cascade>(m, "Cascade")
      .def(nb::init<std::vector<Component>>(), "components"_a, nb::keep_alive<1, 2>(), ReleaseGil())
      .def(
          "expand",
          [](const Cascade& cascade, size_t max_arcs) {
            Interrupt interrupt = Checking({});
            return ExpandWithoutOrigins(cascade, max_arcs, interrupt);
          },
          "max_arcs"_a, nb::keep_alive<0, 1>(), ReleaseGil());

  m.attr("UNLIMITED") = Limits::kNone;
  nb::class_<Limits>(m, "Limits").def(nb::init<int32_t, int32_t>(), "distance"_a, "block"_a);
  nb::class_<PhraseCascade::Places>(m, "Places")
      .def(nb::init<int, int, int>(), "segmenter"_a, "position"_a, "table"_a);
  nb::class_<PhraseCascade>(m, "PhraseCascade")
      .def(nb::init<std::vector<Component>, PhraseCascade::Places, std::optional<Limits>>(),
           "components"_a, "places"_a, "limits"_a.none(), nb::keep_alive<1, 2>(), ReleaseGil());
  m.attr("MOST_SCORERS") = OptionWalker::kMostScorers;
  m.attr("MOST_REWRITERS") = OptionWalker::kMostRewriters;
  nb::enum_<Role>(m, "Role")
      .value("TABLE", Role::kTable)
      .value("SPELLER", Role::kSpeller)
      .value("SCORER", Role::kScorer)
      .value("REWRITER", Role::kRewriter)
      .value("LATE", Role::kLate);

  nb::class_<Expansion>(m, "Expansion")
      .def(
          "__init__",
          [](Expansion* self, const Cascade& cascade, size_t max_arcs) {
            Interrupt interrupt = Checking({});
            new (self) Expansion(Expand(cascade, max_arcs, interrupt));
          },
          "cascade"_a, "max_arcs"_a, nb::keep_alive<1, 2>(), ReleaseGil())
      .def(
          "fst", [](const Expansion& expansion) { return expansion.fst; }, nb::keep_alive<0, 1>())
      .def("features", [](const Expansion& expansion) { return ToNumpy(expansion.Features()); });

  nb::class_<SpeechCascade>(m, "SpeechCascade")
      .def(
          "__init__",
          [](SpeechCascade* self, const std::vector<Component>& components, int lexicon,
             int first_lazy, SpeechCascade::Speller speller) {
            Interrupt interrupt = Checking({});
            new (self)
                SpeechCascade(components, lexicon, first_lazy, std::move(speller), interrupt);
          },
          "components"_a, "lexicon"_a, "first_lazy"_a, "speller"_a.none() = nb::none(),
          nb::keep_alive<1, 2>(), ReleaseGil())
      .def(nb::init<const SpeechCascade&, const std::vector<Component>&,
                    const std::vector<Component>&, bool>(),
           "like"_a, "lazy"_a, "before"_a, "is_shared"_a, nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>(), ReleaseGil())
      .def_prop_ro("loop", &FrameSearch::LoopFor);
}

void BindSearches(nb::module_& m) {
  nb::class_<Beam>(m, "Beam").def(nb::init<float, size_t>(), "width"_a, "size"_a);

  nb::class_<Path>(m, "Path")
      .def_ro("features", &Path::features)
      .def_ro("copied", &Path::copied)
      .def_ro("read", &Path::read)
      .def_ro("places", &Path::places)
      .def(
          "positions", [](const Path& path, size_t i) { return path.positions.at(i); },
          "component"_a)
      .def("tape", [](const Path& path, size_t i) { return path.tapes.at(i); }, "component"_a);

  nb::class_<LatticeArcs>(m, "LatticeArcs")
      .def("arcs",
           [](const LatticeArcs& lattice) {
             return nb::make_tuple(
                 ToNumpy(lattice.sources), ToNumpy(lattice.targets), ToNumpy(lattice.labels),
                 ToNumpy(lattice.features, {lattice.labels.size(), lattice.num_features}));
           })
      .def_ro("symbols", &LatticeArcs::symbols);

  nb::class_<SpeechLattice, LatticeArcs>(m, "SpeechLattice")
      .def_ro("frames", &SpeechLattice::frames);

  nb::class_<Lattice, LatticeArcs>(m, "Lattice")
      .def_ro("copied", &Lattice::copied)
      .def(
          "path",
          [](const Lattice& lattice, const InArray<int32_t>& arcs) {
            return lattice.PathOf(AsSpan(arcs));
          },
          "arcs"_a);

  nb::class_<WordSearch>(m, "WordSearch")
      .def_static("create", CreateSearch<MonotoneSearch, Cascade>, "cascade"_a, "check"_a,
                  nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>())
      .def_static("create", CreateSearch<ReorderingSearch, PhraseCascade>, "cascade"_a, "check"_a,
                  nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>())
      .def_static("create_fast", CreateSearch<PhraseSearch, PhraseCascade, std::vector<Role>>,
                  "cascade"_a, "check"_a, "roles"_a, nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>())
      .def("best_outputs", &WordSearch::BestOutputs, "inputs"_a, "beam"_a, ReleaseGil())
      .def("best_path", &WordSearch::BestPath, "input"_a, "beam"_a, ReleaseGil())
      .def("good_paths", &WordSearch::GoodPaths, "input"_a, "beam"_a, "width"_a, "keeps_cycles"_a,
           nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), ReleaseGil());

  m.def(
      "ctc_costs",
      [](const InArray<float, 2>& logits, size_t width) -> std::optional<OutArray<float>> {
        std::optional<std::vector<float>> costs = CtcCosts(AsSpan(logits), logits.shape(1), width);
        if (!costs) return std::nullopt;
        return ToNumpy(std::move(*costs), {logits.shape(0), width + 1});
      },
      "logits"_a, "width"_a);

  nb::class_<FrameSearch>(m, "FrameSearch")
      .def_static(
          "create",
          [](const SpeechCascade& cascade, nb::handle check) {
            return FrameSearch::Create(cascade, Checking(check));
          },
          "cascade"_a, "check"_a, nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>())
      .def("start", &FrameSearch::Start, "beam"_a, "lattice_width"_a.none(), ReleaseGil())
      .def("good_paths", &FrameSearch::GoodPaths, "starts_unit"_a, ReleaseGil())
      .def(
          "advance",
          [](FrameSearch& search, const InArray<float, 2>& scores) {
            search.Advance(AsSpan(scores), scores.shape(1));
          },
          "scores"_a, ReleaseGil())
      .def("arcs", &FrameSearch::arcs)
      .def("best_complete", &FrameSearch::BestComplete, ReleaseGil())
      .def("best_partial", &FrameSearch::BestPartial, ReleaseGil());
}

}  // namespace
}  // namespace cascade

NB_MODULE(_engine, m) {
  cascade::TranslateErrors();
  cascade::BindGraphs(m);
  cascade::BindSearches(m);
}
