// An immutable FST in the memory layout of OpenFst's ConstFst, with arcs sorted by their labels.
//
// An arc that reads <phi> is a failure arc: it is taken, and reads nothing, when its state has no
// arc for the label or no final weight. If it writes <phi> too it fails on pairs: it stands for
// every input:output pair that its state lacks, which is how a joint n-gram model backs off.
#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

#include "engine/symbols.h"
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
  explicit Fst(std::string_view file);
  Fst(StateId start, std::vector<State> states, std::vector<Arc> arcs,
      std::shared_ptr<const Symbols> inputs, std::shared_ptr<const Symbols> outputs);
  Fst(const Fst&) = delete;

  // The acceptor of one sentence.
  static std::shared_ptr<Fst> Linear(std::vector<std::string> words);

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
    const Span<Arc> arcs = Arcs(q);
    const Arc* begin = FirstFrom(arcs, label);
    if (begin == arcs.end() || begin->ilabel != label) return {};
    if (begin + 1 == arcs.end() || begin[1].ilabel != label) return {begin, 1};
    return {begin, FirstFrom({begin, arcs.end()}, label + 1)};
  }

  const Arc* FailureArc(StateId q) const {
    if (!has_failures_) return nullptr;
    const Span<Arc> arcs = Arcs(q);
    const Arc* arc = FirstFrom(arcs, failure_);
    return arc != arcs.end() && IsFailure(*arc) ? arc : nullptr;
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
  void CheckState(StateId q) const;
  void CheckFailureChains() const;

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
};

}  // namespace cascade
