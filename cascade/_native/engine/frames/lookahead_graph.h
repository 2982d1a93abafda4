#pragma once

#include <vector>

#include "engine/frames/hmm_graph.h"
#include "engine/frames/lookahead_nodes.h"

namespace cascade {

// An HmmGraph for C ∘ L and one G, with the states that Composition would give. None of them is
// stored: a place is a state of each, and the costs of its arcs belong to its node and G's state.
//
// Those costs are the ones of the state that G backs off to, amended by G's own few arcs.
class LookaheadGraph {
 public:
  static constexpr Composition::Chains kChains = Composition::Chains::kArcByArc;

  struct Outlet : HmmGraph::Outlet {
    uint32_t first_link = 0;
    StateId g = kNoState;
  };

  LookaheadGraph(const SpeechCascade& cascade, Composition& composition);

  Place Start() const { return {left_.start(), right_.fst().start()}; }

  Outlet Open(Place place, float /*budget*/) {
    const LookaheadNodes::LeftState state = nodes_.state(place.first);
    const HmmGraph::Outlet options = EntryOf(KeyOf(place)).options;
    __builtin_prefetch(options_.data() + options.first);
    return {options, state.first_link, place.rest};
  }

  Choice ChoiceAt(const Outlet& outlet, uint32_t i) const {
    const Option& option = options_[i];
    return {option.cost, option.g == kUnchanged ? outlet.g : option.g,
            outlet.first_link + option.arc};
  }
  const Link& link(uint32_t i) const { return nodes_.links()[i]; }
  void Prefetch(Place place) const { __builtin_prefetch(&entries_[SlotOf(KeyOf(place))]); }

  float Potential(Place place);

  void WriteTuple(Place place, StateId* tuple) const {
    tuple[0] = place.first;
    tuple[1] = place.rest;
    tuple[2] = nodes_.state(place.first).has_epsilons ? 0 : -1;
  }

  template <class Live>
  void Trim(Live& live) {
    const size_t most = room_ + live.size() / 2;
    if (num_entries_ <= most && options_.size() <= kOptionsPerEntry * most) return;
    std::fill(entries_.begin(), entries_.end(), Entry{});
    num_entries_ = 0;
    options_.clear();
  }

 private:
  static constexpr StateId kUnchanged = -1;
  static constexpr uint64_t kFree = UINT64_MAX;
  static constexpr int32_t kAbsent = -1;
  static constexpr size_t kOptionsPerEntry = 10;

  struct Option {
    float cost;
    StateId g;
    int32_t arc;
  };

  // A node in a state of G.
  struct Entry {
    uint64_t key = kFree;
    HmmGraph::Outlet options;
    float potential = kInfinity;
  };

  uint64_t KeyOf(Place place) const {
    const LookaheadNodes::LeftState state = nodes_.state(place.first);
    return Pack(state.node, state.is_independent ? kUnchanged : place.rest);
  }
  size_t SlotOf(uint64_t key) const { return Mix(key) & mask_; }
  Entry& Locate(uint64_t key) {
    size_t slot = SlotOf(key);
    while (entries_[slot].key != key && entries_[slot].key != kFree) slot = (slot + 1) & mask_;
    return entries_[slot];
  }
  const Entry& EntryOf(uint64_t key) {
    const Entry& entry = Locate(key);
    return entry.key == key ? entry : AddEntry(key);
  }

  const Entry& AddEntry(uint64_t key);
  const Entry& Keep(const Entry& entry);
  float FindOwnOptions(const LookaheadNodes::Node& node, StateId g);
  void AddOptions(Span<LookaheadNodes::NodeArc> arcs, int32_t begin, int32_t end,
                  uint32_t first_below, uint32_t last_below, float raise, float potential);
  Lookahead::Outlook Look(int32_t set, StateId left_state, StateId g) {
    return set == LookaheadNodes::kEveryWord ? nodes_.OutlookFrom(g)
                                             : lookahead_.Look(left_state, g);
  }

  const LookaheadNodes& nodes_;
  const Fst& left_;
  const Component& right_;
  Lookahead& lookahead_;
  const size_t room_;  // in entries
  // A hash table that holds the entries themselves, so that one costs a single cache miss.
  std::vector<Entry> entries_ = std::vector<Entry>(64);
  size_t mask_ = entries_.size() - 1, num_entries_ = 0;
  std::vector<Option> options_;
  // For the entry being made: each arc's option by G's own arcs, or an arc of kAbsent.
  std::vector<Option> own_, amended_;
};

}  // namespace cascade
