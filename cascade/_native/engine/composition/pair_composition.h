#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "engine/composition/composition.h"

namespace cascade {

// All the moves that Composition makes from a state, arc by arc, for two components.
//
// Composition looks ahead along each arc in turn. But a lexicon's first states have dozens of arcs,
// and most states of a grammar go on with one or two of them, so here the two lists are merged.
class PairComposition {
 public:
  static bool Fits(const Cascade& cascade);

  PairComposition(const Cascade& cascade, Composition& composition);

  // `potential` is that of the move that led here, if any did.
  void MoveAnyhow(Tuple from, std::optional<float> potential, MoveSink& sink);

 private:
  struct Range {
    uint32_t first, last;
  };

  void MoveWhereMatched(StateId left, StateId right, float cost);
  void MoveSilently(const Arc& arc, StateId right, Lookahead::Outlook outlook, float cost);
  void Write(const Arc& arc, StateId right, float cost);
  void TakeRight(Label input, StateId left, const Arc& arc, Word word, float cost);
  void Arrive(Label input, Word output, StateId left, StateId right, Lookahead::Outlook outlook,
              float cost);
  Lookahead::Outlook LookAfterWord(StateId left, StateId right);
  Span<RankedArcs::Segment> SegmentsOf(StateId left);

  // Where a word leads, most states of the left component look for the same set.
  struct Looked {
    int32_t set = -1;
    Lookahead::Outlook outlook{};
  };

  const Component& left_;
  const Component& right_;
  const Reach& reach_;
  Lookahead& lookahead_;
  std::vector<Looked> looked_;  // by the right component's state
  std::vector<Range> ranges_;   // of segments_, by the left component's state
  std::vector<RankedArcs::Segment> segments_;
  std::vector<std::pair<int32_t, float>> matches_;  // arcs of the left state, with their outlooks
  std::vector<Step> steps_;
  MoveSink* sink_ = nullptr;
};

}  // namespace cascade
