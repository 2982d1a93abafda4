// The back of a phrase cascade, composed ahead for each phrase when it is first met.
//
// That takes a table, whose one state has a loop for each entry, followed by spellers and scorers
// (see Shape). What they write then depends on the entry alone, and only the scorers' costs depend
// on what came before.
#pragma once

#include <array>
#include <vector>

#include "engine/composition/scorer.h"
#include "engine/words/phrase_cascade.h"

namespace cascade {

// It remembers its work, so each thread has its own.
class PhraseOptions {
 public:
  static constexpr size_t kMostScorers = 3;
  using Histories = std::array<StateId, kMostScorers>;

  // An entry of the table.
  struct Option {
    float estimate;  // with the scorers out of context
    float cost;      // without the scorers
    uint32_t row;
    std::array<uint32_t, kMostScorers + 1> first_tokens;  // for each scorer
  };

  // What an option costs more than if it were monotone.
  struct Turns {
    std::array<float, kOrientations> previous;
    std::array<float, kGuesses> next;
  };

  static bool Fits(Span<Component> back);

  // Only the first `size` of the back's components are taken.
  PhraseOptions(const PhraseCascade& cascade, int size);

  // Gives each phrase its estimates, and at most `limit` options: the cheapest in the table.
  void Prepare(std::vector<PhraseLattice::Phrase>& phrases, size_t limit);

  // The most promising first. They last until the next call of Prepare.
  Span<Option> Of(const PhraseLattice::Phrase& phrase) const {
    const Range& range = ranges_[phrase.options];
    return {options_.data() + range.first, options_.data() + range.last};
  }
  const Turns& TurnsOf(const Option& option) const {
    return turns_[is_oriented_ ? &option - options_.data() : 0];
  }

  Histories Start() const;
  // What the scorers charge for the option after these histories, which it brings up to date.
  float Score(const Option& option, Histories& histories) {
    float cost = 0;
    for (size_t k = 0; k < scorers_.size(); ++k) {
      const Token* end = tokens_.data() + option.first_tokens[k + 1];
      for (const Token* token = tokens_.data() + option.first_tokens[k]; token != end; ++token) {
        const Scorer::Scored scored = scorers_[k].Read(histories[k], token->label);
        cost += scored.cost;
        histories[k] = scored.target;
        if (scored.target != token->target) continue;
        cost += token->rest;  // the context is forgotten
        histories[k] = end[-1].target;
        break;
      }
    }
    return cost;
  }
  float Finish(const Histories& histories) const;

  // Appends what the last component writes for an option of `phrase`.
  void Write(Word phrase, const Option& option, std::vector<Word>& words);

 private:
  // A label that a scorer reads, and how the option goes on from there out of context.
  struct Token {
    Label label;
    StateId target;
    float rest;
  };

  struct Range {
    uint32_t first, last;
    PhraseLattice::Estimates estimates;
  };

  struct Entry {
    float cost;
    const Arc* arc;
  };

  // A phrase that is met for the first time.
  struct Novel {
    Word word;
    Span<Arc> arcs;
    size_t last_entry;
  };

  void Forget();
  void Choose(Span<Arc> arcs);
  void Compile(Word phrase, Span<Entry> entries);
  void AddOption(Word phrase, const Entry& entry);
  bool Spell(Word phrase, const Arc& entry);
  bool Pass(int i, Word word);

  const PhraseCascade& cascade_;
  const Cascade& back_;
  const int size_;
  const bool is_oriented_;
  std::vector<Scorer> scorers_;
  std::vector<int> scorer_of_;  // each component, or -1

  size_t limit_ = 0;
  Numbering phrases_;
  int32_t copies_ = 0;
  std::vector<Range> ranges_;
  std::vector<Option> options_;
  std::vector<Turns> turns_;
  std::vector<Token> tokens_;
  std::vector<Novel> novel_;
  std::vector<Entry> entries_;

  // The entry that is being spelled.
  float cost_ = 0;
  std::array<std::vector<Label>, kMostScorers> read_;
  std::vector<Word> written_;
};

}  // namespace cascade
