// An immutable FST in the tuple semiring.
#pragma once

#include <cstdint>
#include <vector>

#include "semirings/tuple_weight.h"
#include "support/numbering.h"
#include "support/span.h"

namespace cascade::tuples {

using StateId = int32_t;
using ArcId = int32_t;
using Label = int32_t;
constexpr Label kEpsilon = 0;

struct Arc {
  bool IsEpsilon() const { return ilabel == kEpsilon && olabel == kEpsilon; }

  StateId source, target;
  Label ilabel, olabel;
  TupleWeight weight;
};

// Arcs keep the order in which they are given, so an ArcId means the same to the caller.
class Fst {
 public:
  // `finals` has a weight for each state. Checks every state's number.
  Fst(StateId start, std::vector<Arc> arcs, std::vector<TupleWeight> finals);

  StateId start() const { return start_; }
  StateId num_states() const { return finals_.size(); }
  const std::vector<Arc>& arcs() const { return arcs_; }
  const Arc& arc(ArcId id) const { return arcs_[id]; }
  const TupleWeight& final(StateId q) const { return finals_[q]; }

  Span<ArcId> Leaving(StateId q) const {
    return {by_source_.data() + first_[q], by_source_.data() + first_[q + 1]};
  }

 private:
  StateId start_;
  std::vector<Arc> arcs_;
  std::vector<TupleWeight> finals_;
  std::vector<ArcId> by_source_;
  std::vector<int32_t> first_;
};

// Numbers the states of a derived FST as a traversal meets them. The start is 0.
class Renumbering {
 public:
  explicit Renumbering(const Fst& fst) { New(fst.start()); }

  StateId size() const { return old_.size(); }
  StateId Old(StateId q) const { return old_[q]; }

  StateId New(StateId old) {
    const auto [q, is_new] = numbering_.Insert(old);
    if (is_new) old_.push_back(old);
    return q;
  }

 private:
  Numbering numbering_;
  std::vector<StateId> old_;
};

// The states that the start reaches. Unless there is a cycle, each follows all that it leads to.
std::vector<StateId> Postorder(const Fst& fst);

}  // namespace cascade::tuples
