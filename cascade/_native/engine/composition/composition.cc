#include "engine/composition/composition.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

constexpr size_t kFewArcs = 4;        // not worth ranking
constexpr size_t kLongestMove = 256;  // in steps; a chain of epsilon arcs may be a cycle

bool IsOverridden(const Arc& arc, Span<Span<Arc>> overriding) {
  return std::any_of(overriding.begin(), overriding.end(), [&](Span<Arc> arcs) {
    return std::binary_search(arcs.begin(), arcs.end(), arc, ByLabels);
  });
}

}  // namespace

Composition::Composition(const Cascade& cascade, Chains chains, Interrupt& interrupt)
    : cascade_(cascade),
      size_(cascade.size()),
      chains_(chains),
      interrupt_(interrupt),
      ranking_(cascade),
      lookaheads_(size_) {
  for (int i = 0; i < size_; ++i) {
    tuple_.push_back(cascade[i].fst().start());
    if (cascade.ReachInto(i)) lookaheads_[i].emplace(*cascade.ReachInto(i), cascade[i]);
  }
  tuple_.push_back(Filter(size_ - 1));
  start_ = target_ = tuple_;
}

void Composition::MoveOnEpsilon(Tuple from, float cost, MoveSink& sink) {
  Begin(from, kEpsilon, sink);
  for (int i = tuple_[size_]; i >= 0; --i) {
    const Fst& fst = cascade_[i].fst();
    TakeAll(i, fst.EpsilonArcs(tuple_[i]), {}, {}, cost, kInfinity);
    if (fst.MustTakeEpsilon(tuple_[i])) break;  // an earlier move would strand it
  }
}

void Composition::MoveOn(Word word, Label label, Tuple from, float cost, MoveSink& sink) {
  Begin(from, label, sink);
  if (!CanRead()) return;
  if (label == kEpsilon) return Arrive(Step::kInput, {}, cost);
  Read(0, word, label, cost);
}

void Composition::MoveBy(Word word, int i, const Arc* arc, Tuple from, float cost, MoveSink& sink) {
  Begin(from, cascade_[0].InputLabel(word), sink);
  pinned_ = i;
  pinned_arc_ = arc;
  if (CanRead()) Read(0, word, input_, cost);
}

void Composition::MoveOnAny(Tuple from, float cost, MoveSink& sink) {
  Begin(from, kEpsilon, sink);
  if (!CanRead()) return;
  const Fst& fst = cascade_[0].fst();
  if (!fst.FailureArc(tuple_[0])) {
    for (const Arc& arc : fst.Arcs(tuple_[0])) {
      input_ = arc.ilabel;
      if (input_ != kEpsilon) Take(0, arc, {}, cost);
    }
    return;
  }
  for (input_ = 1; input_ < fst.inputs()->size(); ++input_) {
    if (input_ != fst.inputs()->failure()) Read(0, {}, input_, cost);
  }
}

float Composition::Finish(Tuple from, std::vector<Step>& steps) const {
  float cost = 0;
  for (int i = 0; i < size_; ++i) {
    const Fst& fst = cascade_[i].fst();
    StateId q = from[i];
    while (!fst.IsFinal(q)) {
      const Arc* failure = fst.FailureArc(q);
      if (!failure) return kInfinity;
      cost += cascade_[i].Cost(*failure);
      steps.push_back({i, fst.Row(*failure)});
      q = failure->target;
    }
    cost += cascade_[i].FinalCost(q);
    steps.push_back({i, fst.FinalRow(q)});
  }
  return cost;
}

bool Composition::IsAtRest(Tuple tuple) const {
  for (int i = 0; i + 1 < size_; ++i) {
    const Fst& fst = cascade_[i].fst();
    if (!fst.has_failures() && !fst.IsFinal(tuple[i])) return false;
  }
  return true;
}

void Composition::Begin(Tuple from, Label input, MoveSink& sink) {
  std::copy(from.begin(), from.end(), tuple_.begin());
  steps_.clear();
  input_ = input;
  chain_ = Chain::kNone;
  pinned_ = -1;
  sink_ = &sink;
}

bool Composition::CanRead() const {
  for (int i = tuple_[size_]; i >= 0; --i) {
    if (cascade_[i].fst().MustTakeEpsilon(tuple_[i])) return false;
  }
  return true;
}

// Skipping components that have no epsilon arc to take lets equal states merge.
int Composition::Filter(int last_moved) const {
  int i = last_moved;
  while (i >= 0 && !(cascade_[i].fst().has_input_epsilons() &&
                     cascade_[i].fst().states()[tuple_[i]].input_epsilons)) {
    --i;
  }
  return i;
}

void Composition::Read(int i, Word word, Label label, float cost) {
  if (i == pinned_) {
    pinned_ = -1;
    if (pinned_arc_ && pinned_arc_->ilabel == label) Take(i, *pinned_arc_, word, cost);
    pinned_ = i;
    return;
  }
  const Fst& fst = cascade_[i].fst();
  const size_t steps_before = steps_.size();
  std::vector<Span<Arc>> overriding;
  float ceiling = kInfinity;
  for (StateId q = tuple_[i];;) {
    const Span<Arc> arcs = fst.ArcsReading(q, label);
    if (!arcs.empty()) {
      if (fst.fails_on_pairs() && pair_width_ != kInfinity) {
        ceiling = std::min(ceiling, cost + ranking_.Rank(i, arcs)[0].estimate + pair_width_);
      }
      TakeAll(i, arcs, overriding, word, cost, ceiling);
      if (!fst.fails_on_pairs()) break;
      overriding.push_back(arcs);
    }
    const Arc* failure = fst.FailureArc(q);
    if (!failure) break;
    cost += cascade_[i].Cost(*failure);
    steps_.push_back({i, fst.Row(*failure)});
    q = failure->target;
  }
  steps_.resize(steps_before);
}

void Composition::TakeAll(int i, Span<Arc> arcs, Span<Span<Arc>> overriding, Word word, float cost,
                          float ceiling) {
  const Chain chain = chain_;
  if (chain == Chain::kRunning && (arcs.size() > 1 || !overriding.empty())) chain_ = Chain::kForked;
  if (arcs.size() <= kFewArcs) {
    for (const Arc& arc : arcs) {
      if (!IsOverridden(arc, overriding)) Take(i, arc, word, cost);
    }
  } else {
    for (const auto& [estimate, arc] : ranking_.Rank(i, arcs)) {
      if (cost + estimate > std::min(sink_->limit, ceiling)) break;
      if (!IsOverridden(*arc, overriding)) Take(i, *arc, word, cost);
    }
  }
  chain_ = chain;
}

void Composition::Take(int i, const Arc& arc, Word word, float cost) {
  const Component& component = cascade_[i];
  const StateId source = std::exchange(tuple_[i], arc.target);
  steps_.push_back({i, component.fst().Row(arc)});
  cost += component.Cost(arc);
  const Word output = component.Output(arc, word);
  if (arc.olabel == kEpsilon || i + 1 == size_) {
    Arrive(i, output, cost);
  } else if (const Label label = cascade_[i + 1].InputLabel(output); label != kNoLabel) {
    Read(i + 1, output, label, cost);
  }
  steps_.pop_back();
  tuple_[i] = source;
}

void Composition::Arrive(int last_moved, Word output, float cost) {
  interrupt_.Poll();
  const int filter = Filter(last_moved);
  if (filter >= 0 && chains_ == Chains::kInOneMove && chain_ != Chain::kForked &&
      steps_.size() < kLongestMove) {
    const Fst& fst = cascade_[filter].fst();
    const Span<Arc> arcs = fst.Arcs(tuple_[filter]);
    if (arcs.size() == 1 && fst.MustTakeEpsilon(tuple_[filter])) {
      const Chain chain = std::exchange(chain_, Chain::kRunning);
      if (cost <= sink_->limit) Take(filter, arcs[0], {}, cost);
      chain_ = chain;
      return;
    }
  }
  if (pinned_ >= 0 && pinned_arc_) return;
  const size_t steps_before = steps_.size();
  const float potential = LookAhead(filter, cost);
  if (cost + potential < sink_->limit) {
    sink_->Accept({input_, output, cost, potential, target_, steps_});
  }
  steps_.resize(steps_before);
}

// Fills target_, with the failure arcs that are bound to come already taken.
float Composition::LookAhead(int filter, float& cost) {
  for (int i = 0; i < size_; ++i) target_[i] = tuple_[i];
  target_[size_] = filter;
  float potential = 0;
  for (int i = filter + 1; i < size_; ++i) {
    if (!lookaheads_[i]) continue;
    const Lookahead::Outlook outlook = lookaheads_[i]->Look(target_[i - 1], target_[i]);
    potential += outlook.cost;
    if (!(cost + potential < sink_->limit)) return kInfinity;
    while (target_[i] != outlook.state) {
      const Arc& failure = *cascade_[i].fst().FailureArc(target_[i]);
      cost += cascade_[i].Cost(failure);
      potential -= cascade_[i].Cost(failure);
      steps_.push_back({i, cascade_[i].fst().Row(failure)});
      target_[i] = failure.target;
    }
  }
  return potential;
}

}  // namespace cascade
