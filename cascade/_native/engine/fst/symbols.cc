#include "engine/fst/symbols.h"

#include <algorithm>
#include <functional>

namespace cascade {

bool Symbols::IsUtf8(std::string_view text) {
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

namespace {

// The first byte of the no-break space that joins a phrase's words.
constexpr char kPhraseByte = '\xc2';

struct Survey {
  bool is_surely_utf8, may_be_phrase;
};

// Eight bytes at a time, as long as no character has more than two. It reads up to eight bytes past
// the name, which in a file are its label.
Survey SurveyOf(std::string_view name) {
  constexpr uint64_t kOnes = 0x0101010101010101, kHigh = 0x80 * kOnes;
  uint64_t faults = 0, awaited = 0, lowest_leads = 0;
  for (size_t i = 0; i <= name.size(); i += 8) {
    uint64_t bytes;
    std::memcpy(&bytes, name.data() + i, 8);
    if (name.size() - i < 8) bytes &= (uint64_t{1} << 8 * (name.size() - i)) - 1;
    const uint64_t high = bytes & kHigh, leads = high & bytes << 1;
    const uint64_t above_c1 = (bytes & 0x1e * kOnes) + 0x7e * kOnes;
    const uint64_t above_c2 = (bytes & 0x1f * kOnes) + 0x7d * kOnes;
    faults |= (leads & (bytes << 2 | ~above_c1)) | ((high ^ leads) ^ (leads << 8 | awaited));
    lowest_leads |= leads & ~above_c2;
    awaited = leads >> 56;
  }
  if (!faults) return {true, lowest_leads != 0};
  return {false, name.find(kPhraseByte) != name.npos};
}

}  // namespace

Symbols::Symbols(const std::vector<std::string>& names) {
  size_t bytes = 0;
  for (const std::string& name : names) bytes += sizeof(uint32_t) + name.size();
  owned_.resize(bytes);
  entries_.reserve(names.size());
  words_.reserve(names.size());
  char* end = owned_.data();
  for (const std::string& name : names) {
    const uint32_t size = name.size();
    std::memcpy(end, &size, sizeof size);
    end = std::copy(name.begin(), name.end(), end + sizeof size);
    Add({end - size, size}, name.find(kPhraseByte) != name.npos);
  }
}

Symbols::Symbols(ByteReader& reader) {
  const char* begin = reader.position();
  const bool is_packed =
      reader.Skip({reinterpret_cast<const char*>(&kPackedMagic), sizeof kPackedMagic});
  is_packed ? ReadPacked(reader) : ReadPlain(reader);
  serialized_ = {begin, static_cast<size_t>(reader.position() - begin)};
}

uint64_t Symbols::ReadHeader(ByteReader& reader) {
  constexpr size_t kSmallestEntry = 12;
  if (reader.Read<int32_t>() != kMagic) throw DataError("a symbol table is damaged");
  reader.ReadString();     // the table's name
  reader.Read<int64_t>();  // its next free label
  const uint64_t count = reader.Read<uint64_t>();
  if (count == 0 || count > reader.remaining() / kSmallestEntry || count > INT32_MAX) {
    throw DataError("a symbol table is damaged or cut short");
  }
  return count;
}

void Symbols::ReadPlain(ByteReader& reader) {
  const uint64_t count = ReadHeader(reader);
  entries_.reserve(count);
  for (uint64_t label = 0; label < count; ++label) {
    const std::string_view name = reader.ReadString();
    if (reader.Read<uint64_t>() != label) throw DataError("symbols are not numbered 0, 1, 2, ...");
    const Survey survey = SurveyOf(name);
    if (!survey.is_surely_utf8 && !IsUtf8(name)) throw DataError("a symbol is not UTF-8");
    Add(name, survey.may_be_phrase);
  }
}

void Symbols::Write(ByteWriter& writer) const {
  writer.Write(kMagic), writer.WriteString("symbols");
  writer.Write<int64_t>(size_), writer.Write<int64_t>(size_);
  std::string room;
  for (Label label = 0; label < size_; ++label) {
    writer.WriteString(Name(label, room)), writer.Write<int64_t>(label);
  }
}

void Symbols::Add(std::string_view name, bool may_be_phrase) {
  if (!may_be_phrase) NoteWord(name);
  entries_.push_back(name.data() - sizeof(uint32_t));
  ++size_;
}

void Symbols::NoteWord(std::string_view name) {
  if (size_ == kEpsilon) return;
  if (name == "<unk>") unknown_ = size_;
  if (name == "<phi>") failure_ = size_;
  words_.push_back(size_);
}

std::vector<std::string> Symbols::names() const {
  std::vector<std::string> names;
  names.reserve(size_);
  std::string room;
  for (Label label = 0; label < size_; ++label) names.emplace_back(Name(label, room));
  return names;
}

size_t Symbols::Locate(const Index& index, std::string_view name) const {
  const size_t mask = index.slots.size() - 1;
  size_t i = std::hash<std::string_view>()(name) & mask;
  std::string room;
  while (index.slots[i] != kNoLabel && Name(index.slots[i], room) != name) i = (i + 1) & mask;
  return i;
}

Label Symbols::Find(std::string_view name) const {
  const bool is_word = std::find(name.begin(), name.end(), kPhraseByte) == name.end();
  Index& index = is_word ? of_words_ : of_all_;
  std::call_once(index.built, [&] {
    const size_t count = is_word ? words_.size() : size() - 1;
    size_t capacity = 2;
    while (capacity < 2 * count) capacity *= 2;
    index.slots.assign(capacity, kNoLabel);
    std::string room;
    for (size_t k = 0; k < count; ++k) {
      const Label label = is_word ? words_[k] : k + 1;
      index.slots[Locate(index, Name(label, room))] = label;
    }
  });
  return index.slots[Locate(index, name)];
}

// Single words alone are compared where there are any, so that no index of phrases is needed.
float Symbols::Overlap(const Symbols& other) const {
  constexpr size_t kSample = 200;
  if (SameAs(other)) return 1;
  const auto count_words = [](const Symbols& table) {
    return table.words_.size() - (table.unknown_ != kNoLabel) - (table.failure_ != kNoLabel);
  };
  const bool by_words = count_words(*this) > 0 && count_words(other) > 0;
  const auto count = [&](const Symbols& table) {
    return by_words ? table.words_.size() : table.size() - 1;
  };
  if (count(other) < count(*this)) return other.Overlap(*this);
  size_t asked = 0, found = 0;
  for (size_t k = 0; k < count(*this); k += 1 + count(*this) / kSample) {
    const Label label = by_words ? words_[k] : k + 1;
    if (label == unknown_ || label == failure_) continue;
    ++asked;
    found += other.Find(Name(label)) != kNoLabel;
  }
  return asked ? float(found) / asked : 0;
}

bool Symbols::SameAs(const Symbols& other) const {
  if (this == &other) return true;
  if (size_ != other.size_ || serialized_.empty() || other.serialized_.empty()) return false;
  if (blocks_.empty() == other.blocks_.empty()) return serialized_ == other.serialized_;
  std::string room, other_room;
  for (Label label = 0; label < size_; ++label) {
    if (Name(label, room) != other.Name(label, other_room)) return false;
  }
  return true;
}

}  // namespace cascade
