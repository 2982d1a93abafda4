#pragma once

#include <vector>

#include "engine/frames/fans.h"
#include "engine/frames/hmm_graph.h"

namespace cascade {

// An HmmGraph for C ∘ L and one G, with the states that Composition would give. None of them is
// stored: a place is a state of each, and the costs of its arcs belong to its fan and G's state.
//
// Those costs are the ones of the state that G backs off to, amended by G's own few arcs.
class FanGraph {
 public:
  static constexpr Composition::Chains kChains = Composition::Chains::kArcByArc;

  struct Outlet : HmmGraph::Outlet {
    uint32_t first_link = 0;
    StateId g = kNoState;
  };

  FanGraph(const SpeechCascade& cascade, Composition& composition);

  Place Start() const { return {left_.start(), right_.fst().start()}; }

  Outlet Open(Place place, float /*budget*/) {
    const Fans::Hub hub = fans_.hub(place.first);
    const HmmGraph::Outlet options = NodeOf(KeyOf(place)).options;
    __builtin_prefetch(options_.data() + options.first);
    return {options, hub.first_link, place.rest};
  }

  Choice ChoiceAt(const Outlet& outlet, uint32_t i) const {
    const Option& option = options_[i];
    return {option.cost, option.g == kUnchanged ? outlet.g : option.g,
            outlet.first_link + option.spoke};
  }
  const Link& link(uint32_t i) const { return fans_.links()[i]; }
  void Prefetch(Place place) const { __builtin_prefetch(&nodes_[SlotOf(KeyOf(place))]); }

  float Potential(Place place);

  void WriteTuple(Place place, StateId* tuple) const {
    tuple[0] = place.first;
    tuple[1] = place.rest;
    tuple[2] = fans_.hub(place.first).has_epsilons ? 0 : -1;
  }

  template <class Live>
  void Trim(Live& live) {
    const size_t most = room_ + live.size() / 2;
    if (num_nodes_ <= most && options_.size() <= kOptionsPerNode * most) return;
    std::fill(nodes_.begin(), nodes_.end(), Node{});
    num_nodes_ = 0;
    options_.clear();
  }

 private:
  static constexpr StateId kUnchanged = -1;
  static constexpr uint64_t kFree = UINT64_MAX;
  static constexpr int32_t kAbsent = -1;
  static constexpr size_t kOptionsPerNode = 10;

  struct Option {
    float cost;
    StateId g;
    int32_t spoke;
  };

  // A fan in a state of G.
  struct Node {
    uint64_t key = kFree;
    HmmGraph::Outlet options;
    float potential = kInfinity;
  };

  uint64_t KeyOf(Place place) const {
    const Fans::Hub hub = fans_.hub(place.first);
    return Pack(hub.fan, hub.is_blind ? kUnchanged : place.rest);
  }
  size_t SlotOf(uint64_t key) const { return Mix(key) & mask_; }
  Node& Locate(uint64_t key) {
    size_t slot = SlotOf(key);
    while (nodes_[slot].key != key && nodes_[slot].key != kFree) slot = (slot + 1) & mask_;
    return nodes_[slot];
  }
  const Node& NodeOf(uint64_t key) {
    const Node& node = Locate(key);
    return node.key == key ? node : AddNode(key);
  }

  const Node& AddNode(uint64_t key);
  const Node& Keep(const Node& node);
  float FindOwnOptions(const Fans::Fan& fan, StateId g);
  void AddOptions(Span<Fans::Spoke> spokes, int32_t begin, int32_t end, uint32_t first_below,
                  uint32_t last_below, float raise, float potential);
  Lookahead::Outlook Look(int32_t set, StateId left_state, StateId g) {
    return set == Fans::kEveryWord ? fans_.OutlookFrom(g) : lookahead_.Look(left_state, g);
  }

  const Fans& fans_;
  const Fst& left_;
  const Component& right_;
  Lookahead& lookahead_;
  const size_t room_;  // in nodes
  // A hash table that holds the nodes themselves, so that one costs a single cache miss.
  std::vector<Node> nodes_ = std::vector<Node>(64);
  size_t mask_ = nodes_.size() - 1, num_nodes_ = 0;
  std::vector<Option> options_;
  // For the node being made: each spoke's option by G's own arcs, or a spoke of kAbsent.
  std::vector<Option> own_, amended_;
};

}  // namespace cascade
