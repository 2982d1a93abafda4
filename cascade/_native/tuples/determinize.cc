// Mohri's weighted subset construction. A member's weight is its residual: what it still owes.
#include "tuples/determinize.h"

#include <algorithm>
#include <string>
#include <unordered_map>
#include <utility>

#include "support/error.h"
#include "support/numbering.h"
#include "tuples/budget.h"
#include "tuples/rmepsilon.h"
#include "tuples/subset.h"

namespace cascade::tuples {
namespace {

// Residuals this close are one: features that come as floats add up a little differently each way.
constexpr double kDelta = 0x1p-20;

uint64_t Hash(const Subset& subset) {
  uint64_t hash = 0;
  for (const auto& [q, residual] : subset) hash = Mix(hash + q) + residual.Quantize(kDelta).Hash();
  return hash;
}

bool Same(const Subset& a, const Subset& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Member& x, const Member& y) {
    return x.state == y.state && ApproxEqual(x.weight, y.weight, kDelta);
  });
}

class Determinizer {
 public:
  explicit Determinizer(Fst fst) : fst_(std::move(fst)) {}

  Fst Run(size_t max_arcs, Interrupt& interrupt) {
    Budget budget(fst_, max_arcs, interrupt);
    Number({{fst_.start(), TupleWeight::One()}});
    for (size_t q = 0; q < subsets_.size(); ++q) {
      for (const Member& member : subsets_[q]) {
        if (!budget.Visit(fst_, member.state)) GiveUp(max_arcs);
      }
      AddState(q);
      if (arcs_.size() + members_ > max_arcs) GiveUp(max_arcs);
    }
    return {0, std::move(arcs_), std::move(finals_)};
  }

 private:
  using Iterator = std::vector<Arc>::const_iterator;

  void AddState(StateId q) {
    finals_.push_back(FinalWeight(fst_, subsets_[q]));
    const std::vector<Arc> leaving = ArcsLeaving(fst_, subsets_[q]);
    for (Iterator first = leaving.begin(), last; first != leaving.end(); first = last) {
      last = std::find_if(first, leaving.end(), [first](const Arc& arc) {
        return arc.ilabel != first->ilabel || arc.olabel != first->olabel;
      });
      AddArc(q, first, last);
    }
  }

  // One arc in the place of several with the same labels.
  void AddArc(StateId q, Iterator first, Iterator last) {
    TupleWeight sum = TupleWeight::Zero();
    for (Iterator arc = first; arc != last; ++arc) sum = Plus(sum, arc->weight);
    Subset target;
    for (Iterator arc = first; arc != last; ++arc) {
      target.push_back({arc->target, Divide(arc->weight, sum)});
    }
    arcs_.push_back({q, Number(std::move(target)), first->ilabel, first->olabel, std::move(sum)});
  }

  StateId Number(Subset subset) {
    const uint64_t hash = Hash(subset);
    for (auto [known, end] = numbers_.equal_range(hash); known != end; ++known) {
      if (Same(subsets_[known->second], subset)) return known->second;
    }
    members_ += subset.size();
    subsets_.push_back(std::move(subset));
    return numbers_.emplace(hash, subsets_.size() - 1)->second;
  }

  // The same states, met again and again with other residuals, are the mark of unequal twins.
  [[noreturn]] void GiveUp(size_t max_arcs) const {
    Numbering state_sets;
    for (const Subset& subset : subsets_) {
      uint64_t hash = 0;
      for (const Member& member : subset) hash = Mix(hash + member.state + 1);
      state_sets.Insert(hash);
    }
    const bool repeats = subsets_.size() > size_t{10} * state_sets.size();
    throw DataError(
        "determinisation passed its budget of " + std::to_string(max_arcs) + " arcs, with " +
        std::to_string(subsets_.size()) + " states for " + std::to_string(state_sets.size()) +
        " sets of the old ones: " +
        (repeats
             ? "paths with the same labels drift apart in some feature, which on a cycle never ends"
             : "too many paths share their labels") +
        "; prune first, take nbest instead, or raise max_arcs");
  }

  const Fst fst_;
  std::vector<Subset> subsets_;
  std::unordered_multimap<uint64_t, StateId> numbers_;
  size_t members_ = 0;
  std::vector<Arc> arcs_;
  std::vector<TupleWeight> finals_;
};

}  // namespace

Fst Determinize(const Fst& fst, size_t max_arcs, Interrupt& interrupt) {
  return Determinizer(RmEpsilon(fst, max_arcs, interrupt)).Run(max_arcs, interrupt);
}

}  // namespace cascade::tuples
