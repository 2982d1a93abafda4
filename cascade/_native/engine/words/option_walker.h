// Follows one phrase through the back of a phrase cascade, along every good path.
//
// What a scorer writes does not depend on its state, so it is read out of context here, and its
// labels are noted for the search. A rewriter's paths are followed depth first. It takes an epsilon
// arc when it has no other arc, or else just before it reads, so that each path is met once.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "engine/composition/scorer.h"
#include "engine/words/phrase_cascade.h"

namespace cascade {

// What a component of the back is to the fast search. It follows from the component's Shape.
enum class Role {
  kTable,
  kSpeller,
  kScorer,
  kRewriter,  // a small FST of any other shape
  kLate,      // a respeller, whose costs wait for the second pass
};

// It remembers its work, so each thread has its own.
class OptionWalker {
 public:
  static constexpr size_t kMostScorers = 4, kMostRewriters = 8;
  static constexpr uint32_t kNoRow = UINT32_MAX;
  // It is read as a phrase is, and leaves the rewriters in final states.
  static constexpr Word kEndOfInput = {nullptr, kNoLabel};
  using Context = std::array<StateId, kMostRewriters>;

  // A label that a scorer reads, and its arc out of context.
  struct Token {
    Label label;
    StateId target;
    float cost;
  };

  struct Walk {
    Context context{};
    float cost = 0, scored = 0;  // without the scorers, and theirs
    uint32_t row = kNoRow;       // of the table's entry for the phrase itself
    bool has_jumped = false;     // a rewriter read a word in another state than it was in

    int32_t carrier = 0;  // the component that has the phrase, on its way to the table
    int32_t task = -1;    // the next to be done
    uint32_t written = 0, length = 0, forks = 0, insertions = 0;
    std::array<uint32_t, kMostScorers> tokens{};
  };
  using Arrival = std::function<void(const Walk&)>;

  // There is a role for each of the back's first components, and the others are left out.
  OptionWalker(const PhraseCascade& cascade, std::vector<Role> roles);

  std::vector<Scorer>& scorers() { return scorers_; }
  bool has_rewriters() const { return !rewriters_.empty(); }
  Context Start() const;
  // The states that the rewriters are most often in between phrases.
  const Context& home() const { return home_; }

  // A phrase gets at most `entries` of the table, the cheapest. An entry's further paths are left
  // when they cost `width` more than the phrase's best. Also forgets what it has prepared.
  void SetLimits(size_t entries, float width);
  // Reads ahead what the walks of these phrases will need.
  void Prepare(Span<Word> phrases);

  // With `may_jump`, an entry that has no path from the context gets some that have jumped.
  void WalkAll(Word phrase, const Context& context, bool may_jump, const Arrival& arrival);
  // Appends what the paths by this entry write, unless there are several.
  bool Write(Word phrase, const Context& context, uint32_t row, std::vector<Word>& words);
  // Of the walk that is arriving.
  Span<Token> TokensOf(size_t scorer) const { return tokens_[scorer]; }

 private:
  // A component has a word to read or, if that is epsilon, its only arc to take.
  struct Task {
    int32_t component, next;
    StateId state;
    Word word;
  };

  struct Entry {
    float cost;
    const Arc* arc;
  };

  struct Range {
    uint32_t first, last;
  };

  Range Choose(Label label);
  void Go(Walk walk, int i, Word word);
  Word Take(Walk& walk, int i, const Arc& arc, Word word);
  Word Score(Walk& walk, int i, Label label, Word word);
  void Translate(const Walk& walk, int i, Label label, Word word);
  void Fork(const Walk& walk, int i, Word word, Span<Arc> reading, float backoff);
  Span<Arc> Reading(Walk& walk, int i, Label label, float& backoff) const;
  void Branch(const Walk& walk, int i, const Arc& arc, Word word, float backoff);
  bool IsWorthwhile(const Walk& walk, float more);
  bool IsNew(const Walk& walk, int i, Word word);
  void Restore(const Walk& walk);
  void Arrive(const Walk& walk);

  const Cascade& back_;
  const std::vector<Role> roles_;
  const int table_;
  int speller_ = -1;        // the largest after the table
  std::vector<int> slots_;  // of each component among the scorers, or among the rewriters
  std::vector<Scorer> scorers_;
  std::vector<int> rewriters_;
  Context home_{};
  std::vector<std::vector<const Arc*>> anywhere_;  // each rewriter's cheapest arc for each label

  size_t most_entries_ = 0;
  float width_ = 0;
  Numbering chosen_;
  std::vector<Range> ranges_;
  std::vector<Entry> entries_;

  // The phrase that is being walked.
  const Arrival* arrival_ = nullptr;
  const uint32_t* only_row_ = nullptr;
  bool may_jump_ = false, is_jumping_ = false;
  bool has_arrived_ = false;  // by this entry
  int64_t forks_left_ = 0;
  float best_ = kInfinity;
  std::vector<Task> tasks_;
  std::array<std::vector<Token>, kMostScorers> tokens_;
  std::vector<Word> written_;
  Numbering seen_;
  std::vector<float> seen_costs_;
};

}  // namespace cascade
