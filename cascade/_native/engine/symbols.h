#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "engine/bytes.h"

namespace cascade {

using Label = int32_t;
constexpr Label kEpsilon = 0;
constexpr Label kNoLabel = -1;

// A symbol table with the labels 0, 1, 2, ... Label 0 is epsilon, whatever it is called.
class Symbols {
 public:
  explicit Symbols(std::vector<std::string> names);
  // Reads OpenFst's binary form. The names stay in the reader's memory.
  explicit Symbols(ByteReader& reader);

  Label size() const { return names_.size(); }
  const std::vector<std::string_view>& names() const { return names_; }
  std::string_view Name(Label label) const { return names_[label]; }
  // kNoLabel if absent. Never finds epsilon.
  Label Find(std::string_view name) const;
  bool SameAs(const Symbols& other) const;

  Label unknown() const { return unknown_; }
  Label failure() const { return failure_; }

 private:
  void Add(std::string_view name);
  size_t Locate(std::string_view name) const;

  std::vector<std::string> owned_;
  std::string_view serialized_;
  std::vector<std::string_view> names_;
  Label unknown_ = kNoLabel;
  Label failure_ = kNoLabel;
  // Most large tables are only compared whole, so the index waits for the first Find.
  mutable std::once_flag indexed_;
  mutable std::vector<Label> index_;
};

// A symbol on its way through a cascade. It keeps its table because a word that a component does
// not know passes through as it came.
struct Word {
  const Symbols* table = nullptr;
  Label label = kEpsilon;

  std::string_view name() const { return table->Name(label); }
};

}  // namespace cascade
