#include "engine/symbols.h"

#include <functional>

namespace cascade {
namespace {

bool IsUtf8(std::string_view text) {
  constexpr uint32_t kSmallest[] = {0, 0x80, 0x800, 0x10000};
  for (size_t i = 0; i < text.size();) {
    uint32_t code = static_cast<uint8_t>(text[i++]);
    if (code < 0x80) continue;
    const size_t more = code < 0xe0 ? 1 : code < 0xf0 ? 2 : 3;
    if (code < 0xc0 || code > 0xf7 || more > text.size() - i) return false;
    code &= 0x3f >> more;
    for (const char byte : text.substr(i, more)) {
      if ((byte & 0xc0) != 0x80) return false;
      code = code << 6 | (byte & 0x3f);
    }
    if (code < kSmallest[more] || code > 0x10ffff || code >> 11 == 0xd800 >> 11) return false;
    i += more;
  }
  return true;
}

}  // namespace

Symbols::Symbols(std::vector<std::string> names) : owned_(std::move(names)) {
  for (const std::string& name : owned_) Add(name);
}

Symbols::Symbols(ByteReader& reader) {
  constexpr int32_t kMagic = 2125658996;
  constexpr size_t kSmallestEntry = 12;
  const char* begin = reader.position();
  if (reader.Read<int32_t>() != kMagic) throw DataError("a symbol table is damaged");
  reader.ReadString();     // the table's name
  reader.Read<int64_t>();  // its next free label
  const uint64_t count = reader.Read<uint64_t>();
  if (count == 0 || count > reader.remaining() / kSmallestEntry || count > INT32_MAX) {
    throw DataError("a symbol table is damaged or cut short");
  }
  names_.reserve(count);
  for (uint64_t label = 0; label < count; ++label) {
    Add(reader.ReadString());
    if (!IsUtf8(names_.back())) throw DataError("a symbol is not UTF-8");
    if (reader.Read<uint64_t>() != label) throw DataError("symbols are not numbered 0, 1, 2, ...");
  }
  serialized_ = {begin, static_cast<size_t>(reader.position() - begin)};
}

void Symbols::Add(std::string_view name) {
  if (size() != kEpsilon && name == "<unk>") unknown_ = size();
  if (size() != kEpsilon && name == "<phi>") failure_ = size();
  names_.push_back(name);
}

size_t Symbols::Locate(std::string_view name) const {
  const size_t mask = index_.size() - 1;
  size_t i = std::hash<std::string_view>()(name) & mask;
  while (index_[i] != kNoLabel && names_[index_[i]] != name) i = (i + 1) & mask;
  return i;
}

Label Symbols::Find(std::string_view name) const {
  std::call_once(indexed_, [this] {
    size_t capacity = 2;
    while (capacity < 2 * names_.size()) capacity *= 2;
    index_.assign(capacity, kNoLabel);
    for (Label label = 1; label < size(); ++label) index_[Locate(names_[label])] = label;
  });
  return index_[Locate(name)];
}

bool Symbols::SameAs(const Symbols& other) const {
  return this == &other || (!serialized_.empty() && serialized_ == other.serialized_);
}

}  // namespace cascade
