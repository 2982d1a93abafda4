// The two forms in which an FST is stored. The engine searches the arcs of both where they lie.
//
// One is OpenFst's aligned ConstFst, with both symbol tables.
//
// The other is packed, and has each symbol table in a file of its own, which neighbours share.
// After a header it has the same arcs; then for each state twice the number of its arcs, plus 1 if
// a final weight follows; and then the features. Numbers that are mostly small are varints.
#pragma once

#include "engine/fst/fst.h"

namespace cascade {

// A packed file starts with this many bytes that are the caller's: they name its symbol tables.
constexpr size_t kPackedPrefix = 48;

// The files must outlive the Fst, and every index in them is checked. It shares the symbol tables
// that one of the `others` has too, so those must outlive it as well.
std::shared_ptr<Fst> ViewConstFst(std::string_view file, const std::vector<const Fst*>& others);
std::shared_ptr<Fst> ViewPacked(std::string_view file, std::string_view inputs,
                                std::string_view outputs, const std::vector<const Fst*>& others);

void WriteConstFst(const Fst& fst, ByteWriter& writer);

// From a ConstFst that may be larger than memory. `features` has `width` columns, or none.
void WritePacked(std::string_view file, Span<float> features, size_t width, ByteWriter& inputs,
                 ByteWriter& outputs, ByteWriter& graph);

}  // namespace cascade
