#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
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
  // Reads OpenFst's binary form. The names stay in the reader's memory.
  explicit Symbols(ByteReader& reader);

  Label size() const { return entries_.size(); }
  const std::vector<std::string_view>& names() const;
  std::string_view Name(Label label) const {
    uint32_t size;
    std::memcpy(&size, entries_[label], sizeof size);
    return {entries_[label] + sizeof size, size};
  }
  // kNoLabel if absent. Never finds epsilon.
  Label Find(std::string_view name) const;
  // Empty unless the table was read from a file.
  std::string_view serialized() const { return serialized_; }
  bool SameAs(const Symbols& other) const;

  Label unknown() const { return unknown_; }
  Label failure() const { return failure_; }

 private:
  // Most large tables are only compared whole, so an index waits for the first Find.
  struct Index {
    std::once_flag built;
    std::vector<Label> slots;
  };

  void Add(std::string_view name, bool may_be_phrase);
  size_t Locate(const Index& index, std::string_view name) const;

  std::string owned_;
  std::string_view serialized_;
  std::vector<const char*> entries_;  // a length, and then that many bytes
  Label unknown_ = kNoLabel;
  Label failure_ = kNoLabel;
  // A table of phrases is searched for single words, which are a small part of it.
  std::vector<Label> words_;
  mutable Index of_words_, of_all_;
  mutable std::once_flag listed_;
  mutable std::vector<std::string_view> names_;
};

// A symbol on its way through a cascade. It keeps its table because a word that a component does
// not know passes through as it came.
struct Word {
  const Symbols* table = nullptr;
  Label label = kEpsilon;

  std::string_view name() const { return table->Name(label); }
};

}  // namespace cascade
