// The composition of a whole cascade, computed as it is searched.
//
// A state is a tuple: a state of each component, then the epsilon filter. A move begins with one
// arc, whose output the next component reads, and so on until some arc writes nothing.
//
// The filter keeps one order of the epsilon moves that could interleave: a component moves on
// epsilon only straight after it has moved. So it need only name the last component that may still
// do so. The components after that one are waiting for a label, and lookahead applies to them.
//
// Weights are pushed by potentials. A state's potential is a lower bound on what the waiting
// components will charge next. A search prunes on cost + potential, and totals are unaffected.
#pragma once

#include <optional>
#include <vector>

#include "engine/composition/cascade.h"
#include "engine/composition/lookahead.h"
#include "engine/composition/ranking.h"
#include "support/interrupt.h"

namespace cascade {

using Tuple = Span<StateId>;

struct Move {
  Label input;  // of the first component
  Word output;  // the last that was written, if any
  float cost;   // added to the cost that the caller began with
  float potential;
  Tuple target;
  Span<Step> steps;
};

// Receives moves. What a Move points to lasts only for the call.
class MoveSink {
 public:
  virtual void Accept(const Move& move) = 0;

  // Moves that are expected to end above this are not made. Accept may lower it.
  float limit = kInfinity;

 protected:
  ~MoveSink() = default;
};

// Each thread has its own.
class Composition {
 public:
  // A search saves work by running through a chain of epsilon arcs in one move. A move may then
  // write several words, which an arc of a static graph cannot.
  enum class Chains { kInOneMove, kArcByArc };

  Composition(const Cascade& cascade, Chains chains, Interrupt& interrupt);

  size_t width() const { return start_.size(); }
  Tuple start() const { return start_; }

  // Into component i, which must have a Reach.
  Lookahead& lookahead(int i) { return *lookaheads_[i]; }

  // The pairs that read one label sound the same, so speech needs a narrower beam among them.
  void set_pair_width(float width) { pair_width_ = width; }

  // The moves that read nothing.
  void MoveOnEpsilon(Tuple from, float cost, MoveSink& sink);
  // The moves that read `word`, for which the first component has `label`. For epsilon, the one
  // move that only the input makes.
  void MoveOn(Word word, Label label, Tuple from, float cost, MoveSink& sink);
  // Those of them in which component i, which has one state, first takes `arc`. Without an arc,
  // those in which it does not move.
  void MoveBy(Word word, int i, const Arc* arc, Tuple from, float cost, MoveSink& sink);
  // The moves that read something.
  void MoveOnAny(Tuple from, float cost, MoveSink& sink);
  // Appends the steps that end a path here, and returns their cost. Infinite if there are none.
  float Finish(Tuple from, std::vector<Step>& steps) const;

  // Component i's arcs for a label out of context, the most promising first.
  Span<Ranking::Option> Options(int i, Label label) { return ranking_.Options(i, label); }

  bool HasEpsilonMoves(Tuple tuple) const { return tuple[size_] >= 0; }
  // False while a component holds back output, as it does inside a phrase. Such a state has not
  // yet paid for what it has read, so it cannot set the beam.
  bool IsAtRest(Tuple tuple) const;

 private:
  // A chain stops where its output forks, or the moves would multiply at every arc.
  enum class Chain { kNone, kRunning, kForked };

  void Begin(Tuple from, Label input, MoveSink& sink);
  bool CanRead() const;
  int Filter(int last_moved) const;
  void Read(int i, Word word, Label label, float cost);
  void TakeAll(int i, Span<Arc> arcs, Span<Span<Arc>> overriding, Word word, float cost,
               float ceiling);
  void Take(int i, const Arc& arc, Word word, float cost);
  void Arrive(int last_moved, Word output, float cost);
  float LookAhead(int filter, float& cost);

  const Cascade& cascade_;
  const int size_;
  const Chains chains_;
  Interrupt& interrupt_;
  Ranking ranking_;
  std::vector<std::optional<Lookahead>> lookaheads_;
  std::vector<StateId> start_;
  float pair_width_ = kInfinity;

  // The move being made.
  MoveSink* sink_ = nullptr;
  Label input_ = kEpsilon;
  Chain chain_ = Chain::kNone;
  int pinned_ = -1;  // the component that has yet to take pinned_arc_
  const Arc* pinned_arc_ = nullptr;
  std::vector<StateId> tuple_, target_;
  std::vector<Step> steps_;
};

}  // namespace cascade
