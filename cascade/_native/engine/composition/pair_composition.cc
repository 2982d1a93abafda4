#include "engine/composition/pair_composition.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

constexpr uint32_t kUnlisted = UINT32_MAX;

}  // namespace

bool PairComposition::Fits(const Cascade& cascade) {
  if (cascade.size() != 2 || !cascade.ReachInto(1)) return false;
  const Fst& left = cascade[0].fst();
  const auto copies = [&](const Arc& arc) { return cascade[0].Copies(arc); };
  return !left.has_failures() && !cascade[1].fst().fails_on_pairs() &&
         std::none_of(left.arcs().begin(), left.arcs().end(), copies);
}

PairComposition::PairComposition(const Cascade& cascade, Composition& composition)
    : left_(cascade[0]),
      right_(cascade[1]),
      reach_(*cascade.ReachInto(1)),
      lookahead_(composition.lookahead(1)),
      looked_(right_.fst().states().size()),
      ranges_(left_.fst().states().size(), {kUnlisted, 0}) {}

void PairComposition::MoveAnyhow(Tuple from, std::optional<float> potential, MoveSink& sink) {
  const StateId left = from[0], right = from[1];
  const float cost = -potential.value_or(0);
  sink_ = &sink;
  if (from[2] == 1) {
    steps_.clear();
    for (const Arc& arc : right_.fst().EpsilonArcs(right)) TakeRight(kEpsilon, left, arc, {}, cost);
    if (right_.fst().MustTakeEpsilon(right)) return;
    potential.reset();  // nothing has looked ahead from here
  }

  // Where there is a failure arc, nearly every arc goes on.
  if (left_.fst().states()[left].is_mostly_silent && !right_.fst().FailureArc(right)) {
    return MoveWhereMatched(left, right, cost);
  }
  for (const Arc& arc : left_.fst().Arcs(left)) {
    if (arc.olabel != kEpsilon) {
      Write(arc, right, cost);
    } else if (potential && reach_.SetOf(arc.target) == reach_.SetOf(left)) {
      MoveSilently(arc, right, {*potential, right}, cost);
    } else {
      MoveSilently(arc, right, lookahead_.Look(arc.target, right), cost);
    }
  }
}

void PairComposition::MoveWhereMatched(StateId left, StateId right, float cost) {
  matches_.clear();
  lookahead_.ranked().Of(right).Match(SegmentsOf(left), [&](int32_t arc, float cheapest, StateId) {
    matches_.emplace_back(arc, cheapest);
  });
  std::sort(matches_.begin(), matches_.end());
  int32_t last = -1;
  for (const auto& [i, cheapest] : matches_) {
    if (std::exchange(last, i) == i) continue;
    const Arc& arc = left_.fst().Arcs(left)[i];
    arc.olabel == kEpsilon ? MoveSilently(arc, right, {cheapest, right}, cost)
                           : Write(arc, right, cost);
  }
}

void PairComposition::MoveSilently(const Arc& arc, StateId right, Lookahead::Outlook outlook,
                                   float cost) {
  steps_.assign(1, {0, left_.fst().Row(arc)});
  Arrive(arc.ilabel, left_.Output(arc, {}), arc.target, right, outlook, cost + left_.Cost(arc));
}

void PairComposition::Write(const Arc& arc, StateId right, float cost) {
  const Fst& fst = right_.fst();
  const Word word = left_.Output(arc, {});
  const Label label = right_.InputLabel(word);
  if (label == kNoLabel) return;
  Span<Arc> reading = fst.ArcsReading(right, label);
  if (reading.empty() && !fst.has_failures()) return;
  steps_.assign(1, {0, left_.fst().Row(arc)});
  cost += left_.Cost(arc);
  while (const Arc* failure = reading.empty() ? fst.FailureArc(right) : nullptr) {
    cost += right_.Cost(*failure);
    steps_.push_back({1, fst.Row(*failure)});
    right = failure->target;
    reading = fst.ArcsReading(right, label);
  }
  for (const Arc& next : reading) TakeRight(arc.ilabel, arc.target, next, word, cost);
}

void PairComposition::TakeRight(Label input, StateId left, const Arc& arc, Word word, float cost) {
  const size_t steps_before = steps_.size();
  steps_.push_back({1, right_.fst().Row(arc)});
  cost += right_.Cost(arc);
  const Word output = right_.Output(arc, word);
  if (right_.fst().has_input_epsilons() && !right_.fst().EpsilonArcs(arc.target).empty()) {
    const StateId target[] = {left, arc.target, 1};
    sink_->Accept({input, output, cost, 0, {target, 3}, steps_});
  } else {
    Arrive(input, output, left, arc.target, LookAfterWord(left, arc.target), cost);
  }
  steps_.resize(steps_before);
}

void PairComposition::Arrive(Label input, Word output, StateId left, StateId right,
                             Lookahead::Outlook outlook, float cost) {
  if (outlook.cost == kInfinity) return;
  while (right != outlook.state) {
    const Arc& failure = *right_.fst().FailureArc(right);
    cost += right_.Cost(failure);
    outlook.cost -= right_.Cost(failure);
    steps_.push_back({1, right_.fst().Row(failure)});
    right = failure.target;
  }
  const StateId target[] = {left, right, left_.fst().EpsilonArcs(left).empty() ? -1 : 0};
  sink_->Accept({input, output, cost, outlook.cost, {target, 3}, steps_});
}

Lookahead::Outlook PairComposition::LookAfterWord(StateId left, StateId right) {
  Looked& looked = looked_[right];
  if (looked.set != reach_.SetOf(left)) looked = {reach_.SetOf(left), lookahead_.Look(left, right)};
  return looked.outlook;
}

Span<RankedArcs::Segment> PairComposition::SegmentsOf(StateId left) {
  Range& range = ranges_[left];
  if (range.first == kUnlisted) {
    range.first = segments_.size();
    const Span<Arc> arcs = left_.fst().Arcs(left);
    for (int32_t i = 0; i < static_cast<int32_t>(arcs.size()); ++i) {
      if (arcs[i].olabel == kEpsilon) {
        for (const Interval ranks : reach_.Intervals(reach_.SetOf(arcs[i].target)))
          segments_.push_back({ranks, i});
      } else if (const Label word = right_.InputLabel(left_.Output(arcs[i], {}));
                 word != kNoLabel) {
        segments_.push_back({{reach_.Ranks(word)[0], reach_.Ranks(word)[0] + 1}, i});
      }
    }
    range.last = segments_.size();
    std::sort(segments_.begin() + range.first, segments_.end());
  }
  return {segments_.data() + range.first, segments_.data() + range.last};
}

}  // namespace cascade
