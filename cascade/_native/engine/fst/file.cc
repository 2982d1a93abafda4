#include "engine/fst/file.h"

namespace cascade {
namespace {

constexpr int32_t kFstMagic = 2125659606;
constexpr int32_t kAlignedVersion = 1;
constexpr int32_t kHasSymbolsAndIsAligned = 0b111;
constexpr uint64_t kIsExpanded = 0b1, kIsInError = 0b100;  // properties

struct Sizes {
  uint64_t start, states, arcs;
};

Sizes ReadSizes(ByteReader& reader) {
  const auto sizes = reader.Read<Sizes>();
  if (sizes.states > INT32_MAX || sizes.arcs > INT32_MAX) {
    throw DataError("over 2^31 states or arcs");
  }
  if (sizes.start >= sizes.states) throw DataError("there is no start state");
  return sizes;
}

Sizes ReadConstHeader(ByteReader& reader) {
  if (reader.Read<int32_t>() != kFstMagic) throw DataError("not an OpenFst file");
  const std::string_view type = reader.ReadString(), arc_type = reader.ReadString();
  const int32_t version = reader.Read<int32_t>(), flags = reader.Read<int32_t>();
  if (type != "const" || arc_type != "standard" || version != kAlignedVersion ||
      flags != kHasSymbolsAndIsAligned) {
    throw DataError("not an aligned tropical ConstFst with both symbol tables");
  }
  if (reader.Read<uint64_t>() & kIsInError) throw DataError("the header is damaged");
  return ReadSizes(reader);
}

// Neighbours have the same table of phrases, and comparing it is faster than checking it.
std::shared_ptr<const Symbols> ReadSymbols(ByteReader& reader,
                                           const std::vector<const Fst*>& others) {
  for (const Fst* other : others) {
    for (const auto& table : {other->inputs(), other->outputs()}) {
      if (!table->serialized().empty() && reader.Skip(table->serialized())) return table;
    }
  }
  return std::make_shared<Symbols>(reader);
}

}  // namespace

std::shared_ptr<Fst> ViewConstFst(std::string_view file, const std::vector<const Fst*>& others) {
  ByteReader reader(file);
  const Sizes sizes = ReadConstHeader(reader);
  const auto inputs = ReadSymbols(reader, others), outputs = ReadSymbols(reader, others);
  const Span<State> states = reader.ReadAlignedArray<State>(sizes.states);
  const Span<Arc> arcs = reader.ReadAlignedArray<Arc>(sizes.arcs);
  return std::make_shared<Fst>(sizes.start, StateList::Of(states), arcs, inputs, outputs);
}

std::shared_ptr<Fst> ViewPacked(std::string_view file, std::string_view inputs,
                                std::string_view outputs, const std::vector<const Fst*>& others) {
  ByteReader reader(file), of_inputs(inputs), of_outputs(outputs);
  reader.ReadBytes(kPackedPrefix);
  const Sizes sizes = ReadSizes(reader);
  const Span<Arc> arcs = reader.ReadAlignedArray<Arc>(sizes.arcs);
  if (sizes.states > reader.remaining()) throw DataError("the file is cut short");
  StateList states(sizes.states);
  for (uint64_t q = 0; q < sizes.states; ++q) {
    const uint32_t code = reader.ReadVarint();
    states.Add(code / 2, code % 2 ? reader.Read<float>() : kInfinity);
  }
  Features features(reader, sizes.arcs + sizes.states);
  const auto read = ReadSymbols(of_inputs, others), written = ReadSymbols(of_outputs, others);
  return std::make_shared<Fst>(sizes.start, std::move(states), arcs, read, written, features);
}

void WriteConstFst(const Fst& fst, ByteWriter& writer) {
  writer.Write(kFstMagic), writer.WriteString("const"), writer.WriteString("standard");
  writer.Write(kAlignedVersion), writer.Write(kHasSymbolsAndIsAligned), writer.Write(kIsExpanded);
  writer.Write(Sizes{uint64_t(fst.start()), fst.states().size(), fst.arcs().size()});
  fst.inputs()->Write(writer), fst.outputs()->Write(writer);
  writer.WriteAlignedArray<State>(fst.FileStates());
  writer.WriteAlignedArray(fst.arcs());
}

void WritePacked(std::string_view file, Span<float> features, size_t width, ByteWriter& inputs,
                 ByteWriter& outputs, ByteWriter& graph) {
  ByteReader reader(file);
  const Sizes sizes = ReadConstHeader(reader);
  Symbols::Pack(reader, inputs), Symbols::Pack(reader, outputs);
  const Span<State> states = reader.ReadAlignedArray<State>(sizes.states);
  if (features.size() != (sizes.arcs + sizes.states) * width) {
    throw DataError("the features do not fit the FST");
  }
  graph.WriteBytes(std::string(kPackedPrefix, 0));
  graph.Write(sizes);
  graph.WriteAlignedArray(reader.ReadAlignedArray<Arc>(sizes.arcs));
  for (const State& state : states) {
    graph.HaveRead(sizeof state);
    graph.WriteVarint(2 * state.arcs + (state.final != kInfinity));
    if (state.final != kInfinity) graph.Write(state.final);
  }
  Features::Pack(features, width, graph);
}

}  // namespace cascade
