// An immutable FST, with the arcs of OpenFst's ConstFst, sorted by their labels.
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

#include "engine/fst/features.h"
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

// As in a ConstFst.
struct State {
  float final;
  uint32_t first_arc;
  uint32_t arcs;
  uint32_t input_epsilons;
  uint32_t output_epsilons;
};

// What a search needs to know of a state. Its arcs end where those of the next state begin.
struct StateHead {
  uint32_t first_arc;
  uint32_t input_epsilons : 30;
  uint32_t is_final : 1;
  uint32_t is_mostly_silent : 1;  // it has several arcs, and half of them write nothing

  uint32_t last_arc() const { return this[1].first_arc; }
};

// The states of an Fst that is being made.
struct StateList {
  explicit StateList(size_t size) { heads.reserve(size + 1); }
  static StateList Of(Span<State> states);

  void Add(uint32_t arcs, float final) {
    if (final != kInfinity) finals.emplace_back(heads.size(), final);
    heads.push_back({uint32_t(num_arcs), 0, final != kInfinity, 0});
    num_arcs += arcs;
  }

  std::vector<StateHead> heads;
  std::vector<std::pair<StateId, float>> finals;
  uint64_t num_arcs = 0;
};

class Fst {
 public:
  static constexpr int kLongestFailureChain = 64;

  // Views the arcs, and checks every index in them.
  Fst(StateId start, StateList states, Span<Arc> arcs, std::shared_ptr<const Symbols> inputs,
      std::shared_ptr<const Symbols> outputs, Features features = {});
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
  Span<StateHead> states() const { return {states_.data(), states_.size() - 1}; }
  std::vector<State> FileStates() const;
  Span<Arc> arcs() const { return arcs_; }
  const std::shared_ptr<const Symbols>& inputs() const { return inputs_; }
  const std::shared_ptr<const Symbols>& outputs() const { return outputs_; }
  // Those that a packed file has with the FST.
  const Features& features() const { return features_; }

  bool has_failures() const { return has_failures_; }
  bool fails_on_pairs() const { return fails_on_pairs_; }
  bool has_input_epsilons() const { return has_input_epsilons_; }
  // Failure arcs aside, and the empty arcs by which a union starts.
  bool has_output_epsilons() const { return has_output_epsilons_; }

  const Shape& shape() const {
    std::call_once(shaped_, [this] { shape_ = Shape::Of(*this); });
    return shape_;
  }

  bool IsFinal(StateId q) const { return states_[q].is_final; }
  float Final(StateId q) const {
    if (!IsFinal(q)) return kInfinity;
    const auto* final = &finals_[first_finals_[q / kFinalBlock]];
    while (final->first != q) ++final;
    return final->second;
  }
  bool IsFailure(const Arc& arc) const { return arc.ilabel == failure_; }

  bool MustTakeEpsilon(StateId q) const {
    return Arcs(q).size() == states_[q].input_epsilons && !IsFinal(q);
  }

  Span<Arc> Arcs(StateId q) const {
    return arcs_.subspan(states_[q].first_arc, states_[q].last_arc() - states_[q].first_arc);
  }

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
  const Arc& OnlyArc(StateId q) const { return arcs_[states_[0].last_arc() + q - 1]; }

  // Of a speller: asks the memory for the label's first arc or, once that is here, its second.
  void PrefetchSpelling(Label label, int depth) const {
    if (label < 1 || static_cast<size_t>(label) > states_[0].last_arc()) return;
    const Arc& first = arcs_[label - 1];
    __builtin_prefetch(depth == 0 ? &first : &OnlyArc(first.target));
  }

  // Arcs and final weights are numbered in one sequence, as the rows of a feature array are.
  size_t rows() const { return arcs_.size() + states().size(); }
  uint32_t Row(const Arc& arc) const { return &arc - arcs_.data(); }
  uint32_t FinalRow(StateId q) const { return arcs_.size() + q; }
  float Weight(uint32_t row) const {
    return row < arcs_.size() ? arcs_[row].weight : Final(row - arcs_.size());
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

  void Take(StateList states);
  void Survey();
  void CheckFailureChains() const;
  void IndexStart();

  std::vector<Arc> owned_arcs_;
  StateId start_ = kNoState;
  std::vector<StateHead> states_;  // and one more, where the last one's arcs end
  std::vector<std::pair<StateId, float>> finals_;
  static constexpr int kFinalBlock = 16;
  std::vector<uint32_t> first_finals_;  // for each block of states, its place in finals_
  Span<Arc> arcs_;
  std::shared_ptr<const Symbols> inputs_, outputs_;
  Features features_;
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
