#pragma once

#include <vector>

#include "engine/speech_cascade.h"
#include "engine/tuple_table.h"

namespace cascade {

// The part of a composition that a frame search has met, with pushed costs. Hypotheses leave a
// state frame after frame, so its arcs are worked out once and kept.
class HmmGraph final : private MoveSink {
 public:
  static constexpr int32_t kIdle = -1;

  struct State {
    float potential;
    float budget = -kInfinity;  // every arc that costs less has been kept
    uint32_t first_arc = 0, first_emitting = 0, last_arc = 0;
    int32_t token = kIdle;  // for the search to use
  };

  struct Arc {
    float cost;
    int32_t column;  // that scores the HMM's first frame
    int32_t target;  // a model, or for an epsilon arc a state
  };

  // An HMM that leads to a state. Arcs from different states share it, and so merge early.
  struct Model {
    Label label;
    int32_t target;
    int32_t instance = kIdle;  // for the search to use
  };

  HmmGraph(const SpeechCascade& cascade, Composition& composition);

  int32_t AddState(Tuple tuple, float potential);
  int32_t AddModel(Label label, int32_t target);
  State& state(int32_t q) { return states_[q]; }
  Tuple tuple(int32_t q) const { return tuples_[q]; }
  Model& model(int32_t i) { return models_[i]; }
  size_t size() const { return arcs_.size(); }
  void Clear();

  // Makes sure of the state's arcs that cost less than `budget`.
  void Expand(int32_t q, float budget) {
    if (budget > states_[q].budget) Grow(q, budget);
  }
  Span<Arc> EpsilonArcs(int32_t q) const {
    return {arcs_.data() + states_[q].first_arc, arcs_.data() + states_[q].first_emitting};
  }
  // Cheapest first.
  Span<Arc> EmittingArcs(int32_t q) const {
    return {arcs_.data() + states_[q].first_emitting, arcs_.data() + states_[q].last_arc};
  }

 private:
  void Grow(int32_t q, float budget);
  void Accept(const Move& move) override;

  const Hmms& hmms_;
  Composition& composition_;
  TupleNumbering state_numbers_;
  Tuples tuples_;
  std::vector<State> states_;
  Numbering model_numbers_;
  std::vector<Model> models_;
  std::vector<Arc> arcs_;
};

}  // namespace cascade
