#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/fst/bytes.h"

namespace cascade {

using Label = int32_t;
constexpr Label kEpsilon = 0;
constexpr Label kNoLabel = -1;

// A symbol table with the labels 0, 1, 2, ... Label 0 is epsilon, whatever it is called.
class Symbols {
 public:
  explicit Symbols(const std::vector<std::string>& names);
  // Reads OpenFst's binary form, or the packed one. The names stay in the reader's memory.
  explicit Symbols(ByteReader& reader);

  // From OpenFst's form to the packed one.
  static void Pack(ByteReader& reader, ByteWriter& writer);
  // In OpenFst's form.
  void Write(ByteWriter& writer) const;

  Label size() const { return size_; }
  std::vector<std::string> names() const;

  // It lasts as long as the table, so a packed one remembers each phrase that it is asked for.
  std::string_view Name(Label label) const {
    return IsListed(label) ? Listed(label) : Remembered(label);
  }
  // For going through a whole table. The name may be in `room`.
  std::string_view Name(Label label, std::string& room) const {
    return IsListed(label) ? Listed(label) : Unpacked(label, room);
  }

  // kNoLabel if absent. Never finds epsilon.
  Label Find(std::string_view name) const;
  // Empty unless the table was read from a file.
  std::string_view serialized() const { return serialized_; }
  bool SameAs(const Symbols& other) const;

  // The share of the smaller table that is in the other too, from a sample.
  float Overlap(const Symbols& other) const;

  // Whether it has special symbols only.
  bool IsBare() const { return size() == 1 + (unknown_ != kNoLabel) + (failure_ != kNoLabel); }

  Label unknown() const { return unknown_; }
  Label failure() const { return failure_; }

 private:
  // Most large tables are only compared whole, so an index waits for the first Find.
  struct Index {
    std::once_flag built;
    std::vector<Label> slots;
  };

  static constexpr int32_t kMagic = 2125658996, kPackedMagic = 0x316d7973;
  static constexpr int kBlock = 16;

  static bool IsUtf8(std::string_view text);
  // Gives the number of symbols.
  static uint64_t ReadHeader(ByteReader& reader);
  void ReadPlain(ByteReader& reader);
  void ReadPacked(ByteReader& reader);
  void Add(std::string_view name, bool may_be_phrase);
  void NoteWord(std::string_view name);

  bool IsListed(Label label) const {
    return blocks_.empty() || size_t(label) < listed_words_.size();
  }
  std::string_view Listed(Label label) const {
    if (!blocks_.empty()) return listed_words_[label];
    uint32_t size;
    std::memcpy(&size, entries_[label], sizeof size);
    return {entries_[label] + sizeof size, size};
  }
  std::string_view Unpacked(Label label, std::string& room) const;
  std::string_view Remembered(Label label) const;
  size_t Locate(const Index& index, std::string_view name) const;

  std::string owned_;
  std::string_view serialized_;
  std::vector<const char*> entries_;  // a length, and then that many bytes
  Label size_ = 0;
  Label unknown_ = kNoLabel;
  Label failure_ = kNoLabel;
  // A table of phrases is searched for single words, which are a small part of it.
  std::vector<Label> words_;
  mutable Index of_words_, of_all_;

  // Of a packed table.
  std::vector<std::string_view> vocabulary_;
  std::vector<const char*> blocks_;             // where every kBlock-th symbol starts
  std::vector<std::string_view> listed_words_;  // the symbols before the first phrase
  mutable std::mutex spelling_;
  mutable std::unordered_map<Label, std::string> phrases_;
};

// A symbol on its way through a cascade. It keeps its table because a word that a component does
// not know passes through as it came.
struct Word {
  const Symbols* table = nullptr;
  Label label = kEpsilon;

  std::string_view name() const { return table->Name(label); }
};

}  // namespace cascade
