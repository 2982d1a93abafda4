// Weighted sets of states. Epsilon removal and determinisation both make one state of each.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "tuples/fst.h"

namespace cascade::tuples {

struct Member {
  StateId state;
  TupleWeight weight;
};

using Subset = std::vector<Member>;

inline TupleWeight FinalWeight(const Fst& fst, const Subset& subset) {
  TupleWeight sum = TupleWeight::Zero();
  for (const auto& [q, weight] : subset) sum = Plus(sum, Times(weight, fst.final(q)));
  return sum;
}

// The members' arcs other than epsilons, sorted by labels and target, with parallel arcs summed.
inline std::vector<Arc> ArcsLeaving(const Fst& fst, const Subset& subset) {
  std::vector<Arc> arcs;
  for (const auto& [q, weight] : subset) {
    for (const ArcId id : fst.Leaving(q)) {
      const Arc& arc = fst.arc(id);
      if (arc.IsEpsilon()) continue;
      arcs.push_back({q, arc.target, arc.ilabel, arc.olabel, Times(weight, arc.weight)});
    }
  }
  const auto key = [](const Arc& arc) { return std::tie(arc.ilabel, arc.olabel, arc.target); };
  const auto parallel = [key](const Arc& a, const Arc& b) { return key(a) == key(b); };
  std::sort(arcs.begin(), arcs.end(), [&](const Arc& a, const Arc& b) {
    return parallel(a, b) ? a.weight < b.weight : key(a) < key(b);
  });
  arcs.erase(std::unique(arcs.begin(), arcs.end(), parallel), arcs.end());
  return arcs;
}

}  // namespace cascade::tuples
