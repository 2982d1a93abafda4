#include "phrase/lexicon.h"
#include "phrase/table_parser.h"
#include "support/python.h"

namespace cascade::phrase {
namespace {

template <class T>
using InTwos = nb::ndarray<const T, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

void Add(Extractor& extractor, InArray<int32_t> source, InArray<int64_t> source_offsets,
         InArray<int32_t> target, InArray<int64_t> target_offsets, InTwos<int32_t> links,
         InArray<int64_t> link_offsets, size_t begin, size_t end) {
  nb::gil_scoped_release released;
  extractor.Add({AsSpan(source), AsSpan(source_offsets)}, {AsSpan(target), AsSpan(target_offsets)},
                {AsSpan(links), AsSpan(link_offsets), 2}, begin, end);
}

nb::tuple Arrays(const Phrases& phrases) {
  return nb::make_tuple(ToNumpy(phrases.items()), ToNumpy(phrases.offsets()));
}

template <int32_t PhrasePair::* kField>
OutArray<int32_t> Column(const Extractor& extractor) {
  std::vector<int32_t> values;
  values.reserve(extractor.pairs().size());
  for (const PhrasePair& pair : extractor.pairs()) values.push_back(pair.*kField);
  return ToNumpy(std::move(values));
}

OutArray<int32_t> Orientations(const Extractor& extractor) {
  std::vector<int32_t> counts;
  counts.reserve(4 * extractor.pairs().size());
  for (const PhrasePair& pair : extractor.pairs()) {
    counts.insert(counts.end(), pair.orientations.begin(), pair.orientations.end());
  }
  return ToNumpy(std::move(counts), {extractor.pairs().size(), 4});
}

OutArray<float> Score(const Lexicon& lexicon, const Extractor& extractor, InArray<int64_t> chosen) {
  std::vector<float> costs;
  {
    nb::gil_scoped_release released;
    costs = lexicon.Score(extractor, AsSpan(chosen));
  }
  return ToNumpy(std::move(costs), {chosen.size(), 2});
}

nb::list Vocabulary(const TableSide& side) {
  nb::list words;
  for (int32_t i = 0; i < side.vocabulary.size(); ++i) {
    words.append(nb::str(side.vocabulary[i].data(), side.vocabulary[i].size()));
  }
  return words;
}

void Feed(TableParser& parser, const nb::bytes& text) {
  const std::string_view view(text.c_str(), text.size());
  nb::gil_scoped_release released;
  parser.Feed(view);
}

}  // namespace

NB_MODULE(_phrase, m) {
  TranslateErrors();
  m.attr("NULL") = Lexicon::kNull;

  nb::class_<Extractor>(m, "Extractor")
      .def(nb::init<int>())
      .def("add", Add)
      .def("source_phrases", [](const Extractor& self) { return Arrays(self.sources()); })
      .def("target_phrases", [](const Extractor& self) { return Arrays(self.targets()); })
      .def("sources", Column<&PhrasePair::source>)
      .def("targets", Column<&PhrasePair::target>)
      .def("counts", Column<&PhrasePair::count>)
      .def("orientations", Orientations);

  nb::class_<Lexicon>(m, "Lexicon")
      .def("__init__",
           [](Lexicon* self, InTwos<int32_t> words, InTwos<float> probabilities) {
             new (self) Lexicon(AsSpan(words), AsSpan(probabilities));
           })
      .def("score", Score);

  nb::class_<TableSide>(m, "TableSide")
      .def("vocabulary", Vocabulary)
      .def("phrases", [](const TableSide& self) { return Arrays(self.phrases); })
      .def("entries", [](const TableSide& self) { return ToNumpy(self.entries); });

  nb::class_<TableParser>(m, "TableParser")
      .def(nb::init<size_t>())
      .def("feed", Feed)
      .def_prop_ro("source", &TableParser::source)
      .def_prop_ro("target", &TableParser::target)
      .def("costs", [](const TableParser& self) { return ToNumpy(self.costs()); });
}

}  // namespace cascade::phrase
