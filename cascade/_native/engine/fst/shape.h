#pragma once

namespace cascade {

class Fst;

// The shapes of FST that a search can treat specially. The first three start in state 0, which is
// their only final state, and have no failure arcs.
struct Shape {
  static Shape Of(const Fst& fst);

  // Reads a symbol on every arc, and writes one just when it returns to the start. A symbol leads
  // on to at most one other state. M is one.
  bool is_trie = false;
  // Has one state, and reads a symbol on every arc. T is one.
  bool is_table = false;
  // Reads a symbol by one arc from the start, and has one way back, which reads nothing. N is one.
  bool is_speller = false;
  // Is deterministic, writes the same for a symbol in every state, and by its failure arcs reaches
  // a state that reads all its symbols. G is one.
  bool is_scorer = false;
};

}  // namespace cascade
