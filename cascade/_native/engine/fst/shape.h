#pragma once

#include <cstddef>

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
  // Has failure arcs and no epsilons, and chooses among symbols that each stand for one input
  // symbol. The state where the failure arcs end has every such choice. A recaser is one.
  bool is_respeller = false;

  // A choice is the arcs that read one label in one state. These are not counted for a scorer.
  size_t choices = 0, widest_choice = 0;
  size_t waiting_states = 0;  // those that do more than pass on by one epsilon arc
};

}  // namespace cascade
