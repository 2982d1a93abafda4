// An immutable FST in the memory layout of OpenFst's ConstFst, with arcs sorted by their labels.
//
// An arc that reads <phi> is a failure arc: it is taken, and reads nothing, when its state has no
// arc for the label or no final weight. If it writes <phi> too it fails on pairs: it stands for
// every input:output pair that its state lacks, which is how a joint n-gram model backs off.
#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "engine/fst/shape.h"
#include "engine/fst/symbols.h"
#include "support/span.h"

namespace cascade {

using StateId = int32_t;
constexpr StateId kNoState = -1;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

struct Arc {
  Label ilabel;
  Label olabel;
  float weight;
  StateId target;
};

inline bool ByLabels(const Arc& a, const Arc& b) {
  return a.ilabel != b.ilabel ? a.ilabel < b.ilabel : a.olabel < b.olabel;
}

struct State {
  float final;
  uint32_t first_arc;
  uint32_t arcs;
  uint32_t input_epsilons;
  uint32_t output_epsilons;
};

class Fst {
 public:
  static constexpr int kLongestFailureChain = 64;

  // Views an aligned ConstFst file, which must outlive the Fst, and checks every index in it.
  // It shares the symbol tables that one of the `others` has too, so those must outlive it as well.
  Fst(std::string_view file, const std::vector<const Fst*>& others);
  Fst(StateId start, std::vector<State> states, std::vector<Arc> arcs,
      std::shared_ptr<const Symbols> inputs, std::shared_ptr<const Symbols> outputs);
  Fst(const Fst&) = delete;

  // The acceptor of one sentence.
  static std::shared_ptr<Fst> Linear(std::vector<std::string> words);
  // An acceptor whose first state is the start, and whose last is final. `order` is filled with the
  // number that each of its arcs has in the columns.
  static std::shared_ptr<Fst> Acceptor(Span<StateId> sources, Span<StateId> targets,
                                       Span<Label> labels, const std::vector<std::string>& symbols,
                                       std::vector<int32_t>& order);

  StateId start() const { return start_; }
  Span<State> states() const { return states_; }
  Span<Arc> arcs() const { return arcs_; }
  const std::shared_ptr<const Symbols>& inputs() const { return inputs_; }
  const std::shared_ptr<const Symbols>& outputs() const { return outputs_; }

  bool has_failures() const { return has_failures_; }
  bool fails_on_pairs() const { return fails_on_pairs_; }
  bool has_input_epsilons() const { return has_input_epsilons_; }
  // Failure arcs aside, and the empty arcs by which a union starts.
  bool has_output_epsilons() const { return has_output_epsilons_; }

  const Shape& shape() const {
    std::call_once(shaped_, [this] { shape_ = Shape::Of(*this); });
    return shape_;
  }

  bool IsFinal(StateId q) const { return states_[q].final != kInfinity; }
  bool IsFailure(const Arc& arc) const { return arc.ilabel == failure_; }

  bool MustTakeEpsilon(StateId q) const {
    return states_[q].arcs == states_[q].input_epsilons && !IsFinal(q);
  }

  Span<Arc> Arcs(StateId q) const { return arcs_.subspan(states_[q].first_arc, states_[q].arcs); }

  Span<Arc> EpsilonArcs(StateId q) const {
    return arcs_.subspan(states_[q].first_arc, states_[q].input_epsilons);
  }

  Span<Arc> ArcsReading(StateId q, Label label) const {
    if (q == start_ && !start_index_.empty()) {
      if (label < 0) return {};
      return {arcs_.data() + start_index_[label], arcs_.data() + start_index_[label + 1]};
    }
    const Span<Arc> arcs = Arcs(q);
    const Arc* begin = FirstFrom(arcs, label);
    if (begin == arcs.end() || begin->ilabel != label) return {};
    if (begin + 1 == arcs.end() || begin[1].ilabel != label) return {begin, 1};
    return {begin, FirstFrom({begin, arcs.end()}, label + 1)};
  }

  struct Query {
    StateId state;
    Label label;
    Span<Arc> arcs;
  };

  // ArcsReading for many at once. In a large graph that is faster, since they wait for the memory
  // together.
  void FindAll(std::vector<Query>& queries) const;

  const Arc* FirstReading(StateId q, Label label) const {
    const Span<Arc> arcs = Arcs(q);
    const Arc* arc = FirstFrom(arcs, label);
    return arc != arcs.end() && arc->ilabel == label ? arc : nullptr;
  }

  const Arc* FailureArc(StateId q) const {
    return has_failures_ ? FirstReading(q, failure_) : nullptr;
  }

  // Where the failure arcs from `q` end.
  StateId RootOf(StateId q) const {
    while (const Arc* failure = FailureArc(q)) q = failure->target;
    return q;
  }

  // Of a speller: the arc of a state other than the start.
  const Arc& OnlyArc(StateId q) const { return arcs_[states_[0].arcs + q - 1]; }

  // Of a speller: asks the memory for the label's first arc or, once that is here, its second.
  void PrefetchSpelling(Label label, int depth) const {
    if (label < 1 || static_cast<size_t>(label) > states_[0].arcs) return;
    const Arc& first = arcs_[label - 1];
    __builtin_prefetch(depth == 0 ? &first : &OnlyArc(first.target));
  }

  // Arcs and final weights are numbered in one sequence, as the rows of a feature array are.
  size_t rows() const { return arcs_.size() + states_.size(); }
  uint32_t Row(const Arc& arc) const { return &arc - arcs_.data(); }
  uint32_t FinalRow(StateId q) const { return arcs_.size() + q; }
  float Weight(uint32_t row) const {
    return row < arcs_.size() ? arcs_[row].weight : states_[row - arcs_.size()].final;
  }

 private:
  // The first arc whose input label is at least `label`.
  static const Arc* FirstFrom(Span<Arc> arcs, Label label) {
    if (arcs.empty() || label <= arcs[0].ilabel) return arcs.begin();
    // The largest states have one arc for each label, so the label gives the place.
    const size_t guess = label - arcs[0].ilabel;
    if (guess < arcs.size() && arcs[guess].ilabel == label && arcs[guess - 1].ilabel < label) {
      return &arcs[guess];
    }
    const Arc* below = arcs.begin();
    for (size_t size = arcs.size(); size > 1; size -= size / 2) {
      below += below[size / 2].ilabel < label ? size / 2 : 0;
    }
    return below + 1;
  }

  void Survey();
  void CheckFailureChains() const;
  void IndexStart();

  std::vector<State> owned_states_;
  std::vector<Arc> owned_arcs_;
  StateId start_ = kNoState;
  Span<State> states_;
  Span<Arc> arcs_;
  std::shared_ptr<const Symbols> inputs_, outputs_;
  Label failure_ = kNoLabel;
  bool has_failures_ = false;
  bool fails_on_pairs_ = false;
  bool has_input_epsilons_ = false;
  bool has_output_epsilons_ = false;
  std::vector<uint32_t> start_index_;  // the first arc of each label, where the start has many
  mutable std::once_flag shaped_;
  mutable Shape shape_;
};

// Refuses an input whose arcs do not all lead to later states.
void CheckForward(const Fst& fst);

}  // namespace cascade
