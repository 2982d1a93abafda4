// A packed symbol table has each word once, the commonest first, and then each symbol as the
// numbers of its words. A number is doubled, and the last of a symbol gains 1.
#include <algorithm>
#include <numeric>

#include "engine/fst/symbols.h"
#include "support/numbering.h"

namespace cascade {
namespace {

constexpr std::string_view kJoiner = "\xc2\xa0";

class Vocabulary {
 public:
  uint32_t Number(std::string_view word) {
    for (uint64_t key = std::hash<std::string_view>()(word);; ++key) {
      const auto [number, is_new] = numbers_.Insert(key);
      if (is_new) words.emplace_back(word), counts.push_back(0);
      if (words[number] == word) return number;
    }
  }

  std::vector<std::string> words;
  std::vector<uint64_t> counts;

 private:
  Numbering numbers_;
};

template <class Visit>
void ForEachWord(ByteReader& reader, uint64_t count, ByteWriter& writer, Visit visit) {
  for (uint64_t label = 0; label < count; ++label) {
    std::string_view name = reader.ReadString();
    if (reader.Read<uint64_t>() != label) throw DataError("symbols are not numbered 0, 1, 2, ...");
    writer.HaveRead(name.size() + sizeof(uint32_t) + sizeof label);
    for (size_t end; (end = name.find(kJoiner)) != name.npos;) {
      visit(name.substr(0, end), false);
      name.remove_prefix(end + kJoiner.size());
    }
    visit(name, true);
  }
}

}  // namespace

void Symbols::Pack(ByteReader& reader, ByteWriter& writer) {
  const uint64_t count = ReadHeader(reader);
  Vocabulary vocabulary;
  ByteReader counting = reader;
  ForEachWord(counting, count, writer, [&](std::string_view word, bool) {
    const uint32_t number = vocabulary.Number(word);
    ++vocabulary.counts[number];
  });
  std::vector<uint32_t> order(vocabulary.words.size()), ranks(order.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    return vocabulary.counts[a] > vocabulary.counts[b];
  });
  writer.Write(kPackedMagic), writer.WriteVarint(count), writer.WriteVarint(order.size());
  for (uint32_t rank = 0; rank < order.size(); ++rank) {
    const std::string& word = vocabulary.words[order[rank]];
    ranks[order[rank]] = rank;
    writer.WriteVarint(word.size()), writer.WriteBytes(word);
  }
  ForEachWord(reader, count, writer, [&](std::string_view word, bool is_last) {
    writer.WriteVarint(2 * ranks[vocabulary.Number(word)] + is_last);
  });
}

void Symbols::ReadPacked(ByteReader& reader) {
  const uint32_t count = reader.ReadVarint(), num_words = reader.ReadVarint();
  if (count == 0 || count > INT32_MAX || uint64_t{count} + num_words > reader.remaining()) {
    throw DataError("a symbol table is damaged or cut short");
  }
  vocabulary_.reserve(num_words);
  while (vocabulary_.size() < num_words) {
    vocabulary_.push_back(reader.ReadBytes(reader.ReadVarint()));
    if (!IsUtf8(vocabulary_.back())) throw DataError("a symbol is not UTF-8");
  }
  blocks_.reserve(count / kBlock + 1);
  for (; size_ < Label(count); ++size_) {
    if (size_ % kBlock == 0) blocks_.push_back(reader.position());
    const uint32_t first = reader.ReadVarint();
    uint32_t highest = first;
    for (uint32_t code = first; code % 2 == 0;)
      highest = std::max(highest, code = reader.ReadVarint());
    if (highest / 2 >= num_words) throw DataError("a symbol table is damaged");
    if (first % 2) {
      const std::string_view word = vocabulary_[first / 2];
      if (word.find(kJoiner[0]) == word.npos) NoteWord(word);
      if (size_ == Label(listed_words_.size())) listed_words_.push_back(word);
    }
  }
}

std::string_view Symbols::Unpacked(Label label, std::string& room) const {
  const char* next = blocks_[label / kBlock];
  for (int skipped = label % kBlock; skipped > 0;) skipped -= TakeVarint(next) % 2;
  uint32_t code = TakeVarint(next);
  if (code % 2) return vocabulary_[code / 2];
  for (room.clear(); code % 2 == 0; code = TakeVarint(next)) {
    room.append(vocabulary_[code / 2]).append(kJoiner);
  }
  return room.append(vocabulary_[code / 2]);
}

std::string_view Symbols::Remembered(Label label) const {
  std::string room;
  const std::string_view name = Unpacked(label, room);
  if (room.empty()) return name;
  const std::lock_guard lock(spelling_);
  return phrases_.try_emplace(label, std::move(room)).first->second;
}

}  // namespace cascade
