// The hypotheses of a search over words. They are gathered and pruned a stack at a time: all of a
// stack's hypotheses have come equally far through the input.
#pragma once

#include <optional>
#include <vector>

#include "engine/composition/tuple_table.h"
#include "engine/paths/beam.h"
#include "engine/paths/trellis.h"
#include "engine/words/dominance.h"

namespace cascade {

class Stacks final : private MoveSink {
 public:
  // The input's side of a move.
  struct Way {
    int32_t source;     // a node
    Span<Step> steps;   // none for a move that reads nothing
    int32_t place = 0;  // tells apart the states of the input that share a stack
    float future = 0;   // an estimate of the cost from that place on
  };

  // The steps of `cascade` are recorded as those of the components from `first_component` on.
  Stacks(const Cascade& cascade, Composition& composition, int first_component);

  void Start(Beam beam, bool keep_all_links);

  // A stack is opened, filled and closed.
  void Open();
  void AddStart(int32_t place);
  void Add(const Way& way, const Move& move);
  // Adds every move that reads `word`. `cost` is that of the way.
  void Read(const Way& way, Word word, Label label, float cost);
  // Adds those of them in which component i takes `arc`, as in Composition::MoveBy.
  void Take(const Way& way, Word word, int i, const Arc* arc, float cost);
  // The nodes that are within the beam, best first.
  std::vector<int32_t> Close();

  // The last node, which the ways that end a path lead to.
  void OpenEnd() { trellis_.AddNode(); }
  void Finish(const Way& way, float cost);
  bool HasPath() const { return trellis_.costs.back() != kInfinity; }

  float bound() const { return bound_; }
  const Trellis& trellis() const { return trellis_; }
  Tuple tuple(int32_t node) const { return tuples_[node]; }
  int32_t place(int32_t node) const { return nodes_[node].place; }
  float cost(int32_t node) const { return trellis_.costs[node]; }

 private:
  // What the search knows of a node of the trellis, which is a state of the composition at a state
  // of the input.
  struct Node {
    int32_t place;
    float future, potential;
    int32_t epsilons;  // moves on the best way here since the last word
    bool at_rest, queued;
  };

  float Outlook(int32_t node) const {
    return trellis_.costs[node] + nodes_[node].potential + nodes_[node].future;
  }

  MoveSink& SinkFor(const Way& way);
  void Accept(const Move& move) override;
  bool AddLink(const Way& way, int32_t target, float cost, Span<Step> steps);
  void CloseOverEpsilons();
  void Tighten();
  void DropBeaten(std::vector<int32_t>& nodes);

  const Cascade& cascade_;
  Composition& composition_;
  const int first_component_;
  std::optional<Dominance> dominance_;  // made for the first exact search
  Beam beam_{};
  bool keep_all_links_ = false;
  Trellis trellis_;
  std::vector<Node> nodes_;
  Tuples tuples_;

  // The stack that is open.
  TupleNumbering states_;
  Numbering numbers_;  // of its nodes, by place and state
  size_t first_node_ = 0;
  size_t new_at_rest_ = 0;
  float bound_ = kInfinity;  // of the outlooks that it keeps
  std::vector<int32_t> queue_;
  Way way_{};
  std::vector<float> costs_;
  std::vector<Step> ending_;
};

}  // namespace cascade
