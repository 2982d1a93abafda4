// The components after G, such as a rewriting or a list of hotwords, seen as one acceptor of words.
//
// Lookahead ends at G, so they matter only on the few arcs that write a word. A search can carry
// their state along as one number, and keep the loop that it has for C ∘ L and G alone.
#pragma once

#include <optional>
#include <vector>

#include "engine/composition/tuple_table.h"

namespace cascade {

// It remembers its work, so each thread has its own.
class Tail final : private MoveSink {
 public:
  static constexpr int32_t kStart = 0;

  struct Next {
    float cost;
    int32_t state;
  };

  // `first` is the number that the first component has in a path's steps.
  Tail(const Cascade& components, int first, Interrupt& interrupt);

  // Before an utterance, as it may number the states anew. Ways that cost `width` more than the
  // best one are left out.
  void Start(float width);

  // Epsilon moves and then one that reads `word()`, which is the same whenever `key` is. The result
  // lasts until the next call.
  template <class WordOf>
  Span<Next> Read(int32_t state, Label key, WordOf word) {
    const auto [number, is_new] = known_.Insert(Pack(state, key));
    if (is_new) Remember(state, word());
    return {nexts_.data() + bounds_[number], nexts_.data() + bounds_[number + 1]};
  }

  // These append the steps of the best way, and return its cost. Infinite if there is none.
  float WayTo(int32_t target, int32_t state, Word word, std::vector<Step>& steps);
  float Finish(int32_t state, std::vector<Step>& steps);

  // Between two frames.
  void Trim();

 private:
  struct Reached {
    Next next;
    int32_t previous;  // in closure_
    int32_t moves;
    uint32_t first_step, last_step;
  };

  int32_t NumberOf(Tuple tuple);
  void Remember(int32_t state, Word word);
  void Close(int32_t state);
  void Explore(int32_t state, Word word);
  void Accept(const Move& move) override;
  void AppendSteps(const Reached& reached, std::vector<Step>& steps) const;

  const Cascade& components_;
  const int first_;
  Composition composition_;
  float width_ = 0;
  TupleNumbering numbers_;
  Tuples tuples_;
  int32_t size_ = 0;

  Numbering known_;
  std::vector<uint32_t> bounds_ = {0};
  std::vector<Next> nexts_;

  // Of the latest exploration: where epsilon moves lead, and where the word leads from there.
  std::vector<Reached> closure_, read_, *growing_ = nullptr;
  Numbering places_;
  std::vector<int32_t> queue_;
  std::vector<Step> steps_;
  int32_t source_ = 0;
};

}  // namespace cascade
