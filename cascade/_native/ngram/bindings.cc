#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "ngram/acceptor.h"
#include "ngram/arpa_lines.h"
#include "ngram/arpa_parser.h"
#include "ngram/builder.h"
#include "ngram/classes.h"
#include "ngram/counter.h"
#include "ngram/scorer.h"
#include "support/results.h"

namespace cascade::ngram {
namespace {

using Ints = InArray<int32_t>;
using Floats = InArray<float>;

nb::bytes ToBytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

void BindTrie(nb::module_& m) {
  nb::class_<Trie>(m, "Trie")
      .def(
          "__init__",
          [](Trie* self, Ints words, Floats costs, Floats backoffs, Ints first_child) {
            new (self) Trie(AsSpan(words), AsSpan(costs), AsSpan(backoffs), AsSpan(first_child));
          },
          nb::arg().noconvert(), nb::arg().noconvert(), nb::arg().noconvert(),
          nb::arg().noconvert(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(),
          nb::keep_alive<1, 4>(), nb::keep_alive<1, 5>())
      .def("word_costs",
           [](const Trie& trie, Ints text, Word start, Word end) {
             return ToNumpy(WithoutGil([&] { return WordCosts(trie, AsSpan(text), start, end); }));
           })
      .def("arpa_lines",
           [](const Trie& trie, const std::vector<std::string>& vocabulary, Node begin, Node end) {
             return ToBytes(WithoutGil([&] { return ArpaLines(trie, vocabulary, begin, end); }));
           })
      .def("acceptor", [](const Trie& trie, Word start, Word end) {
        Acceptor a = WithoutGil([&] { return Compile(trie, start, end); });
        return nb::make_tuple(a.start, ToArrays(a.sources, a.targets, a.words, a.costs, a.finals));
      });
}

void BindCounter(nb::module_& m) {
  nb::class_<Counter>(m, "Counter")
      .def("__init__",
           [](Counter* self, Ints text, Word num_words, Word end, int order) {
             WithoutGil([&] { new (self) Counter(AsSpan(text), num_words, end, order); });
           })
      .def("step", &Counter::Step, ReleaseGil())
      .def("take", [](Counter& counter) {
        Counts c = counter.Take();
        return ToArrays(c.words, c.counts, c.suffixes, c.first_child);
      });
}

void BindClasses(nb::module_& m) {
  nb::class_<Exchange>(m, "Exchange")
      .def("__init__",
           [](Exchange* self, InArray<int32_t, 2> bigrams, Word num_words, int32_t num_classes) {
             WithoutGil([&] { new (self) Exchange(AsSpan(bigrams), num_words, num_classes); });
           })
      .def("sweep", &Exchange::Sweep, ReleaseGil())
      .def("classes", [](const Exchange& self) {
        return ToNumpy(std::vector(self.classes().begin(), self.classes().end()));
      });
}

void BindReaders(nb::module_& m) {
  nb::class_<TrieBuilder>(m, "TrieBuilder")
      .def(nb::init<>())
      .def("add",
           [](TrieBuilder& builder, InArray<Word, 2> ngrams, Floats costs, Floats backoffs) {
             WithoutGil([&] { builder.AddAll(AsSpan(ngrams), AsSpan(costs), AsSpan(backoffs)); });
           })
      .def("finish", [](TrieBuilder& builder, int order) {
        TrieArrays t = WithoutGil([&] { return builder.Finish(order); });
        return ToArrays(t.words, t.costs, t.backoffs, t.first_child);
      });

  nb::class_<ArpaParser>(m, "ArpaParser")
      .def(nb::init<TrieBuilder&, size_t>(), nb::keep_alive<1, 2>())
      .def("feed",
           [](ArpaParser& parser, const nb::bytes& piece) {
             const std::string_view text(piece.c_str(), piece.size());
             WithoutGil([&] { parser.Feed(text); });
           })
      .def("finish", &ArpaParser::Finish)
      .def("line_of", &ArpaParser::line_of)
      .def("second_end_line", &ArpaParser::second_end_line)
      .def("vocabulary", [](const ArpaParser& parser) {
        nb::list words;
        for (const std::string& word : parser.vocabulary()) words.append(ToBytes(word));
        return words;
      });
}

}  // namespace
}  // namespace cascade::ngram

NB_MODULE(_ngram, m) {
  cascade::TranslateErrors();
  cascade::ngram::BindTrie(m);
  cascade::ngram::BindCounter(m);
  cascade::ngram::BindClasses(m);
  cascade::ngram::BindReaders(m);
}
