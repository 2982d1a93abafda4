// The back of a phrase cascade, composed ahead for each phrase when it is first met.
//
// An option is a path for the phrase through the table and the FSTs around it. What it writes and
// costs depends on the past only by the scorers' states and the rewriters' states. The rewriters
// are small, so their states are numbered together as a context, and a phrase has options for each
// context that it is met in. Only the scorers are then left for the search to step through.
#pragma once

#include <array>
#include <vector>

#include "engine/words/option_walker.h"

namespace cascade {

// It remembers its work, so each thread has its own.
class PhraseOptions {
 public:
  static constexpr size_t kMostScorers = OptionWalker::kMostScorers;

  struct History {
    std::array<StateId, kMostScorers> states;  // of the scorers
    int32_t context;

    bool operator==(const History& other) const {
      return states == other.states && context == other.context;
    }
  };

  struct Option {
    float estimate;   // with the scorers out of context
    float cost;       // without the scorers
    uint32_t row;     // of the table, or kNoRow where a rewriter kept the phrase from it
    int32_t context;  // that it leads to
    std::array<uint32_t, kMostScorers + 1> first_tokens;  // for each scorer
  };

  // The numbers of a phrase's options, the most promising first.
  struct Range {
    uint32_t first, last;
    PhraseLattice::Estimates estimates;
  };

  // What an option costs more than if it were monotone.
  struct Turns {
    std::array<float, kOrientations> previous;
    std::array<float, kGuesses> next;
  };

  PhraseOptions(const PhraseCascade& cascade, std::vector<Role> roles);

  // Gives each phrase its estimates. For the limits, see OptionWalker. The numbers of options and
  // contexts last until the next call.
  void Prepare(std::vector<PhraseLattice::Phrase>& phrases, size_t entries, float width);

  Range Of(const PhraseLattice::Phrase& phrase, int32_t context) {
    return context == kHome ? at_home_[phrase.options] : Away(phrase.options, phrase.word, context);
  }
  const Option& operator[](uint32_t option) const { return options_[option]; }
  const Turns& TurnsOf(uint32_t option) const { return turns_[is_oriented_ ? option : 0]; }

  History Start();
  // What the scorers charge for the option after this history, which it brings up to date.
  float Score(const Option& option, History& history) {
    float cost = 0;
    for (size_t k = 0; k < scorers_.size(); ++k) {
      StateId& q = history.states[k];
      const Token* end = tokens_.data() + option.first_tokens[k + 1];
      for (const Token* token = tokens_.data() + option.first_tokens[k]; token != end; ++token) {
        const Scorer::Scored scored = scorers_[k].Read(q, token->label);
        cost += scored.cost;
        q = scored.target;
        if (scored.target != token->target) continue;
        cost += token->rest;  // what came before is forgotten
        q = end[-1].target;
        break;
      }
    }
    history.context = option.context;
    return cost;
  }
  float Finish(const History& history);

  // Appends what the last component writes for a phrase by the table's `row`, or at the end of the
  // input. False if the rewriters leave that open.
  bool Write(Word phrase, int32_t context, uint32_t row, std::vector<Word>& words) {
    return walker_.Write(phrase, StatesOf(context), row, words);
  }

 private:
  static constexpr int32_t kHome = 0;

  // A label that a scorer reads, and how the option goes on from there out of context.
  struct Token {
    Label label;
    StateId target;
    float rest;
  };

  void Forget();
  uint64_t KeyOf(Word phrase);
  Range Away(int32_t number, Word phrase, int32_t context);
  Range Compile(Word phrase, int32_t context, bool is_estimated);
  void AddOption(const OptionWalker::Walk& walk);
  Turns TurnsAt(uint32_t row) const;
  int32_t NumberOf(const OptionWalker::Context& states);
  OptionWalker::Context StatesOf(int32_t context) const;

  const PhraseCascade& cascade_;
  const bool is_oriented_;
  OptionWalker walker_;
  std::vector<Scorer>& scorers_;

  size_t entries_ = 0;
  float width_ = 0;
  Numbering phrases_, pairs_;  // the second, of a phrase and a context
  Sequences<StateId> contexts_;
  int32_t copies_ = 0;
  std::vector<Range> at_home_, away_;
  std::vector<Option> options_;
  std::vector<Turns> turns_;
  std::vector<Token> tokens_;
  std::vector<Word> novel_;
};

}  // namespace cascade
