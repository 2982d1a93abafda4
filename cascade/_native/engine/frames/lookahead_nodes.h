// C ∘ L arranged for a search that composes it with one deterministic G, such as an n-gram model.
//
// Thousands of its states differ only in their phonetic context, which G cannot see: their arcs
// write the same words, reach the same words and cost the same. Such states share a lookahead node,
// so what a state of G makes of the arcs is worked out once for all of them.
#pragma once

#include <memory>
#include <vector>

#include "engine/composition/cascade.h"
#include "engine/composition/lookahead.h"
#include "engine/frames/hmm.h"
#include "engine/frames/hmm_graph.h"

namespace cascade {

// It never changes, so threads share it.
class LookaheadNodes {
 public:
  static constexpr int32_t kEveryWord = -1;  // in place of a set, as between two words

  // What G can see of an arc.
  struct NodeArc {
    Label word;  // as G reads it
    int32_t set;
    float cost;
    StateId target;  // in one of the states that share it
  };

  // Ranks that decide the cost of an arc or, for the one past the last, the node's potential.
  using Segment = RankedArcs::Segment;

  struct Node {
    int32_t set;
    int32_t epsilons;     // the first arcs read nothing
    bool is_independent;  // no arc writes a word or narrows the set, so G makes no difference
    uint32_t first_arc, last_arc, first_segment, last_segment;
  };

  struct LeftState {
    uint32_t node : 30;
    bool is_independent : 1;  // as the node is
    bool has_epsilons : 1;
    uint32_t first_link;  // the links are in the order of the node's arcs
  };

  // Null for a cascade of any other shape.
  static std::shared_ptr<const LookaheadNodes> Of(const Cascade& searched, const Hmms& hmms);

  const LeftState& state(StateId q) const { return states_[q]; }
  const Link* links() const { return links_.data(); }
  const Node& node(int32_t i) const { return nodes_[i]; }
  Span<NodeArc> Arcs(const Node& node) const {
    return {arcs_.data() + node.first_arc, arcs_.data() + node.last_arc};
  }
  Span<Segment> Segments(const Node& node) const {
    return {segments_.data() + node.first_segment, segments_.data() + node.last_segment};
  }
  // What the first component writes on a link.
  Label written(uint32_t link) const { return written_[link]; }
  // Whether G writes the same for a word in every state. If so, this is what it writes.
  bool writes_alike() const { return writes_alike_; }
  Word OutputFor(Label written, const Cascade& searched) const {
    const Word word{searched[0].fst().outputs().get(), written};
    return searched[1].Output(*readers_[searched[1].InputLabel(word)], word);
  }
  // Of kEveryWord.
  Lookahead::Outlook OutlookFrom(StateId g) const { return outlooks_[g]; }

 private:
  class Builder;

  std::vector<LeftState> states_;
  std::vector<Link> links_;
  std::vector<Label> written_;
  std::vector<const Arc*> readers_;  // an arc of G for each label
  bool writes_alike_ = true;
  std::vector<Node> nodes_;
  std::vector<NodeArc> arcs_;
  std::vector<Segment> segments_;
  std::vector<Lookahead::Outlook> outlooks_;
};

}  // namespace cascade
