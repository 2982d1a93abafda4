#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "phrase/counting.h"
#include "phrase/extraction.h"
#include "phrase/spelling.h"
#include "phrase/table_parser.h"
#include "support/results.h"

namespace cascade::phrase {
namespace {

template <class T>
using InTwos = nb::ndarray<const T, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

using Ints = InArray<int32_t>;
using Offsets = InArray<int64_t>;
using Text = std::tuple<Ints, Offsets, Ints, Offsets, InTwos<int32_t>, Offsets>;

AlignedText TextOf(const Text& text) {
  const auto& [source, source_offsets, target, target_offsets, links, link_offsets] = text;
  return {{AsSpan(source), AsSpan(source_offsets)},
          {AsSpan(target), AsSpan(target_offsets)},
          {AsSpan(links), AsSpan(link_offsets), 2}};
}

nb::tuple ExtractRun(const Text& text, const Lexicon& lexicon, int max_length, size_t parts) {
  Run run = WithoutGil([&] { return Extract(TextOf(text), lexicon, max_length, parts); });
  return ToArrays(run.values, run.bounds);
}

nb::tuple BySource(Ints occurrences, size_t longest_singleton, size_t parts) {
  SourcePart p =
      WithoutGil([&] { return CountBySource(AsSpan(occurrences), longest_singleton, parts); });
  return nb::make_tuple(
      ToArrays(p.sources.tokens, p.sources.offsets),
      nb::make_tuple(ToNumpy(std::move(p.entry_sources)), ToRows(std::move(p.entry_rows), kOnce),
                     ToRows(std::move(p.lexical_costs), 2),
                     ToRows(std::move(p.source_sums), kColumns)),
      ToArrays(p.reports.values, p.reports.bounds), ToArrays(p.totals, p.spectrum));
}

nb::tuple ByTarget(Ints reports, Offsets bounds) {
  TargetPart p = WithoutGil([&] { return CountByTarget(AsSpan(reports), AsSpan(bounds)); });
  return nb::make_tuple(ToArrays(p.targets.tokens, p.targets.offsets),
                        ToRows(std::move(p.answers), 1 + kColumns),
                        ToNumpy(std::move(p.answer_bounds)));
}

nb::tuple Arrays(const Phrases& phrases) {
  return nb::make_tuple(ToNumpy(phrases.items()), ToNumpy(phrases.offsets()));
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

  nb::class_<Lexicon>(m, "Lexicon")
      .def("__init__", [](Lexicon* self, InTwos<int32_t> words, InTwos<float> probabilities) {
        new (self) Lexicon(AsSpan(words), AsSpan(probabilities));
      });

  m.def("extracted_size",
        [](const Text& text, int max_length) { return ExtractedSize(TextOf(text), max_length); });
  m.def("extract", ExtractRun);
  m.def("count_by_source", BySource);
  m.def("count_by_target", ByTarget);

  nb::class_<Speller>(m, "Speller")
      .def(nb::init<std::vector<std::string>, std::string>())
      .def("entries", [](const Speller& self, Ints tokens, Offsets offsets, int64_t first_label) {
        return ToNumpy(self.Entries({AsSpan(tokens), AsSpan(offsets)}, first_label));
      });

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
