// What HmmSearch walks: a composition with pushed costs, worked out as it is met.
//
// HmmGraph serves any cascade, and LookaheadGraph, which is faster and has the same members, serves
// C ∘ L with one G. Hypotheses leave a state frame after frame, so both keep their work.
#pragma once

#include <vector>

#include "engine/composition/tuple_table.h"
#include "engine/frames/speech_cascade.h"

namespace cascade {

// A state of the composition.
struct Place {
  uint64_t key() const { return Pack(first, rest) + tail * uint64_t{0xd6e8feb86659fd93}; }

  StateId first;     // the first component's state
  int32_t rest;      // the graph's own number for the others'
  int32_t tail = 0;  // the state of the Tail, where there is one
};

// The part of an arc that decides whether to take it.
struct Choice {
  float cost;
  int32_t rest;  // of the target
  uint32_t link;
};

// The remainder, which belongs to the first component alone.
struct Link {
  Label label;
  uint32_t column : 31;  // that scores the HMM's first frame
  bool writes : 1;       // a word, which a Tail must read
  StateId target;
};

class HmmGraph final : private MoveSink {
 public:
  static constexpr Composition::Chains kChains = Composition::Chains::kInOneMove;

  // A state's arcs, until the next Trim. Those that read an HMM come last, the cheapest first.
  struct Outlet {
    uint32_t first = 0, first_emitting = 0, last = 0;
  };

  HmmGraph(const SpeechCascade& cascade, Composition& composition);

  Place Start();
  // Has at least the arcs that cost less than `budget`.
  Outlet Open(Place place, float budget) {
    if (budget > states_[place.rest].budget) Grow(place.rest, budget);
    return states_[place.rest].outlet;
  }
  Choice ChoiceAt(const Outlet&, uint32_t i) const { return choices_[i]; }
  const Link& link(uint32_t i) const { return links_[i]; }
  // Asks the memory for what Open will need.
  void Prefetch(Place place) const {
    __builtin_prefetch(choices_.data() + states_[place.rest].outlet.first);
  }

  float Potential(Place place) const { return states_[place.rest].potential; }
  void WriteTuple(Place place, StateId* tuple) const {
    for (const StateId q : tuples_[place.rest]) *tuple++ = q;
  }

  // Bounds the memory: past a size, forgets all but the places of the `live`, which are renumbered.
  template <class Live>
  void Trim(Live& live) {
    if (links_.size() <= kMostArcs + kArcsPerHypothesis * live.size()) return;
    const Tuples tuples = tuples_;
    const std::vector<State> states = states_;
    Clear();
    for (auto& each : live)
      each.place = Add(tuples[each.place.rest], states[each.place.rest].potential);
  }

 private:
  static constexpr size_t kMostArcs = 1 << 17;
  static constexpr size_t kArcsPerHypothesis = 16;

  struct State {
    float potential;
    float budget = -kInfinity;  // every arc that costs less has been kept
    Outlet outlet{};
  };

  Place Add(Tuple tuple, float potential);
  void Clear();
  void Grow(int32_t q, float budget);
  void Accept(const Move& move) override;

  const Hmms& hmms_;
  Composition& composition_;
  TupleNumbering numbers_;
  Tuples tuples_;
  std::vector<State> states_;
  std::vector<Choice> choices_;
  std::vector<Link> links_;
};

}  // namespace cascade
