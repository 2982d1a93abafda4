#pragma once

#include <optional>
#include <vector>

#include "engine/beam.h"
#include "engine/path.h"
#include "engine/tuple_table.h"

namespace cascade {

// Beam search over a sentence or a word lattice, one input state after another.
class WordSearch final : private MoveSink {
 public:
  WordSearch(const Cascade& cascade, Interrupt interrupt);

  // Every arc of `input` must lead to a later state. Empty if no path is within the beam.
  std::optional<Path> Decode(const Component& input, Beam beam);

 private:
  static constexpr int32_t kNone = -1;

  // A state of the composition at a state of the input.
  struct Node {
    float cost, potential;
    int32_t link;      // the best way here
    int32_t epsilons;  // moves on that way since the last word
    bool at_rest, queued;

    float outlook() const { return cost + potential; }
  };

  struct Link {
    int32_t source;
    uint32_t first_step, last_step;
  };

  void Fill(const Component& input, StateId q, Span<std::pair<StateId, const Arc*>> incoming);
  void Accept(const Move& move) override;
  void CloseOverEpsilons();
  void Tighten();
  std::vector<int32_t> Survivors();
  std::optional<Path> BestPath(const Component& input);

  const Cascade& cascade_;
  Interrupt interrupt_;
  Composition composition_;
  Beam beam_{};
  std::vector<Node> nodes_;
  Tuples tuples_;
  std::vector<Link> links_;
  std::vector<Step> steps_;
  std::vector<std::vector<int32_t>> survivors_;  // for each state of the input, best first

  // The state of the input that is being filled, and the moves that are being made into it.
  TupleNumbering numbering_;
  size_t first_node_ = 0;
  size_t new_at_rest_ = 0;
  std::vector<int32_t> queue_;
  int32_t source_ = kNone;
  std::optional<Step> input_step_;
  std::vector<float> costs_;
};

}  // namespace cascade
