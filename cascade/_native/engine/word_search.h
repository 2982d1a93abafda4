#pragma once

#include <optional>
#include <vector>

#include "engine/beam.h"
#include "engine/dominance.h"
#include "engine/lattice.h"
#include "engine/trellis.h"
#include "engine/tuple_table.h"

namespace cascade {

// Beam search over a sentence or a word lattice, one input state after another. Every arc of an
// input must lead to a later state. A result is empty if no path is within the beam.
class WordSearch final : private MoveSink {
 public:
  WordSearch(const Cascade& cascade, Interrupt interrupt);

  std::optional<Path> BestPath(const Component& input, Beam beam);
  // The paths that the search meets within `width` of the best.
  std::optional<Lattice> GoodPaths(const Component& input, Beam beam, float width);

 private:
  // What the search knows of a node of the trellis, which is a state of the composition at a state
  // of the input.
  struct Node {
    float potential;
    int32_t epsilons;  // moves on the best way here since the last word
    bool at_rest, queued;
  };

  float Outlook(int32_t node) const { return trellis_.costs[node] + nodes_[node].potential; }

  bool Search(const Component& input, Beam beam, bool keep_all_links);
  void Begin();
  void Read(const Component& input, StateId from, const Arc& arc);
  void Accept(const Move& move) override;
  bool AddLink(int32_t target, float cost, Span<Step> steps);
  void CloseOverEpsilons();
  void Tighten();
  std::vector<int32_t> Survivors();
  void End(const Component& input);

  const Cascade& cascade_;
  Interrupt interrupt_;
  Composition composition_;
  std::optional<Dominance> dominance_;  // made for the first exact search
  Beam beam_{};
  bool keep_all_links_ = false;
  Trellis trellis_;
  std::vector<Node> nodes_;
  Tuples tuples_;
  std::vector<std::vector<int32_t>> survivors_;  // for each state of the input, best first

  // The state of the input that is being filled, and the moves that are being made into it.
  TupleNumbering numbering_;
  size_t first_node_ = 0;
  size_t new_at_rest_ = 0;
  std::vector<int32_t> queue_;
  int32_t source_ = Trellis::kNone;
  std::optional<Step> input_step_;
  std::vector<float> costs_;
};

}  // namespace cascade
