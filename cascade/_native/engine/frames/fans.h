// C ∘ L arranged for a search that composes it with one deterministic G, such as an n-gram model.
//
// Thousands of its states differ only in their phonetic context, which G cannot see: their arcs
// write the same words, reach the same words and cost the same. Such states share a fan, so what a
// state of G makes of the arcs is worked out once for all of them.
#pragma once

#include <memory>
#include <vector>

#include "engine/composition/cascade.h"
#include "engine/composition/lookahead.h"
#include "engine/frames/hmm.h"
#include "engine/frames/hmm_graph.h"

namespace cascade {

// It never changes, so threads share it.
class Fans {
 public:
  static constexpr int32_t kEveryWord = -1;  // in place of a set, as between two words

  // What G can see of an arc.
  struct Spoke {
    Label word;  // as G reads it
    int32_t set;
    float cost;
    StateId target;  // in one of the states that share it
  };

  // Ranks that decide the cost of a spoke or, for the one past the last, the fan's potential.
  using Segment = RankedArcs::Segment;

  struct Fan {
    int32_t set;
    int32_t epsilons;  // the first spokes read nothing
    bool is_blind;     // no spoke writes a word or narrows the set, so G makes no difference
    uint32_t first_spoke, last_spoke, first_segment, last_segment;
  };

  struct Hub {
    uint32_t fan : 30;
    bool is_blind : 1;  // as the fan is
    bool has_epsilons : 1;
    uint32_t first_link;  // the links are in the order of the fan's spokes
  };

  // Null for a cascade of any other shape.
  static std::shared_ptr<const Fans> Of(const Cascade& searched, const Hmms& hmms);

  const Hub& hub(StateId q) const { return hubs_[q]; }
  const Link* links() const { return links_.data(); }
  const Fan& fan(int32_t i) const { return fans_[i]; }
  Span<Spoke> Spokes(const Fan& fan) const {
    return {spokes_.data() + fan.first_spoke, spokes_.data() + fan.last_spoke};
  }
  Span<Segment> Segments(const Fan& fan) const {
    return {segments_.data() + fan.first_segment, segments_.data() + fan.last_segment};
  }
  // Of kEveryWord.
  Lookahead::Outlook OutlookFrom(StateId g) const { return outlooks_[g]; }

 private:
  class Builder;

  std::vector<Hub> hubs_;
  std::vector<Link> links_;
  std::vector<Fan> fans_;
  std::vector<Spoke> spokes_;
  std::vector<Segment> segments_;
  std::vector<Lookahead::Outlook> outlooks_;
};

}  // namespace cascade
