#include "tuples/file.h"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "engine/fst/bytes.h"
#include "support/numbering.h"

namespace cascade::tuples {
namespace {

constexpr int32_t kFstMagic = 2125659606, kSymbolsMagic = 2125658996;
constexpr std::string_view kFstType = "vector", kArcType = "tuple";
constexpr int32_t kVersion = 2;
constexpr int32_t kHasBothTables = 0b11;
constexpr uint64_t kExpandedAndMutable = 0b11;  // OpenFst works out the other properties itself
constexpr int64_t kNone = -1;

class Parser {
 public:
  explicit Parser(std::string_view data) : reader_(data) {}

  File Run() {
    ReadPreamble();
    const int64_t start = reader_.Read<int64_t>(), states = reader_.Read<int64_t>();
    reader_.Read<int64_t>();  // a VectorFst does not count its arcs
    SymbolTable inputs = ReadTable(ilabels_), outputs = ReadTable(olabels_);
    while (reader_.remaining() > 0) ReadState();
    if (states != kNone && states != static_cast<int64_t>(finals_.size())) {
      throw DataError("the file is cut short, or has more states than its header says");
    }
    if (start < kNone || start > INT32_MAX) throw DataError("the start state is not there");
    Fst fst = start == kNone ? Fst(0, {}, {TupleWeight::Zero()})
                             : Fst(start, std::move(arcs_), std::move(finals_));
    return {std::move(fst), std::move(inputs), std::move(outputs)};
  }

 private:
  void ReadPreamble() {
    if (reader_.Read<int32_t>() != kFstMagic) throw DataError("not a binary OpenFst file");
    const std::string_view type = reader_.ReadString(), arc_type = reader_.ReadString();
    if (arc_type != kArcType) {
      throw DataError("its arcs are not tuples; read it with pynini, and use from_pynini");
    }
    if (type != kFstType || reader_.Read<int32_t>() != kVersion) {
      throw DataError("not a VectorFst of version 2");
    }
    if ((reader_.Read<int32_t>() & kHasBothTables) != kHasBothTables) {
      throw DataError("it lacks a symbol table; compile it with --keep_isymbols --keep_osymbols");
    }
    reader_.Read<uint64_t>();  // properties
  }

  SymbolTable ReadTable(Numbering& labels) {
    if (reader_.Read<int32_t>() != kSymbolsMagic) throw DataError("a symbol table is damaged");
    SymbolTable table{std::string(reader_.ReadString()), {"<eps>"}};
    labels.Insert(kEpsilon);
    reader_.Read<int64_t>();  // its next free label
    for (uint64_t left = reader_.Read<uint64_t>(); left > 0; --left) {
      const std::string_view symbol = reader_.ReadString();
      const auto [label, is_new] = labels.Insert(reader_.Read<int64_t>());
      if (is_new) table.symbols.emplace_back();
      table.symbols[label] = symbol;
    }
    return table;
  }

  void ReadState() {
    const StateId source = finals_.size();
    finals_.push_back(ReadWeight());
    for (uint64_t left = reader_.Read<uint64_t>(); left > 0; --left) {
      const Label ilabel = ReadLabel(ilabels_), olabel = ReadLabel(olabels_);
      TupleWeight weight = ReadWeight();
      const StateId target = reader_.Read<StateId>();
      if (!weight.IsZero()) arcs_.push_back({source, target, ilabel, olabel, std::move(weight)});
    }
  }

  Label ReadLabel(const Numbering& labels) {
    const Label label = labels.Find(reader_.Read<Label>());
    if (label == Numbering::kAbsent)
      throw DataError("an arc has a label that its symbol table lacks");
    return label;
  }

  TupleWeight ReadWeight() {
    const double cost = reader_.Read<double>();
    std::vector<double> components;
    for (uint32_t left = reader_.Read<uint32_t>(); left > 0; --left) {
      components.push_back(reader_.Read<double>());
    }
    TupleWeight weight(cost, std::move(components));
    if (!weight.Member()) throw DataError("a weight is NaN or infinite");
    return weight;
  }

  ByteReader reader_;
  Numbering ilabels_, olabels_;
  std::vector<Arc> arcs_;
  std::vector<TupleWeight> finals_;
};

class Writer {
 public:
  template <class... Fields>
  void Write(const Fields&... fields) {
    (Put(fields), ...);
  }

  std::string data;

 private:
  template <class Number>
  void Put(Number number) {
    static_assert(std::is_arithmetic_v<Number>);
    data.append(reinterpret_cast<const char*>(&number), sizeof number);
  }

  void Put(std::string_view text) {
    Put<int32_t>(text.size());
    data += text;
  }

  void Put(const TupleWeight& weight) {
    Write(weight.cost(), static_cast<uint32_t>(weight.size()));
    for (const double component : weight.components()) Put(component);
  }

  void Put(const SymbolTable& table) {
    const int64_t size = table.symbols.size();
    Write(kSymbolsMagic, std::string_view(table.name), size, size);
    for (int64_t label = 0; label < size; ++label) {
      Write(std::string_view(table.symbols[label]), label);
    }
  }
};

}  // namespace

File Parse(std::string_view data) { return Parser(data).Run(); }

std::string Serialize(const Fst& fst, const SymbolTable& inputs, const SymbolTable& outputs) {
  Writer writer;
  writer.Write(kFstMagic, kFstType, kArcType, kVersion, kHasBothTables, kExpandedAndMutable);
  writer.Write(int64_t{fst.start()}, int64_t{fst.num_states()}, int64_t{0}, inputs, outputs);
  for (StateId q = 0; q < fst.num_states(); ++q) {
    writer.Write(fst.final(q), static_cast<int64_t>(fst.Leaving(q).size()));
    for (const ArcId id : fst.Leaving(q)) {
      const Arc& arc = fst.arc(id);
      writer.Write(arc.ilabel, arc.olabel, arc.weight, arc.target);
    }
  }
  return std::move(writer.data);
}

double LargestCostError(const Fst& fst, const std::vector<double>& scales) {
  double largest = 0;
  const auto measure = [&](const TupleWeight& weight) {
    double error = weight.cost();
    for (size_t k = 0; k < scales.size(); ++k) error -= scales[k] * weight[k];
    if (!weight.IsZero()) largest = std::max(largest, std::abs(error));
  };
  for (const Arc& arc : fst.arcs()) measure(arc.weight);
  for (StateId q = 0; q < fst.num_states(); ++q) measure(fst.final(q));
  return largest;
}

}  // namespace cascade::tuples
