#include "tuples/fst.h"

#include <numeric>
#include <utility>

#include "support/error.h"

namespace cascade::tuples {

Fst::Fst(StateId start, std::vector<Arc> arcs, std::vector<TupleWeight> finals)
    : start_(start),
      arcs_(std::move(arcs)),
      finals_(std::move(finals)),
      by_source_(arcs_.size()),
      first_(finals_.size() + 1) {
  if (arcs_.size() >= INT32_MAX || finals_.size() >= INT32_MAX) {
    throw DataError("over 2^31 states or arcs");
  }
  const auto exists = [this](StateId q) { return 0 <= q && q < num_states(); };
  if (!exists(start_)) throw DataError("the start state is not there");
  for (const Arc& arc : arcs_) {
    if (!exists(arc.source) || !exists(arc.target)) {
      throw DataError("an arc joins a state that is not there");
    }
    ++first_[arc.source];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (ArcId id = arcs_.size(); id-- > 0;) by_source_[--first_[arcs_[id].source]] = id;
}

std::vector<StateId> Postorder(const Fst& fst) {
  std::vector<StateId> order;
  std::vector<bool> seen(fst.num_states());
  std::vector<std::pair<StateId, size_t>> stack = {{fst.start(), 0}};
  seen[fst.start()] = true;
  while (!stack.empty()) {
    auto& [q, followed] = stack.back();
    if (followed == fst.Leaving(q).size()) {
      order.push_back(q);
      stack.pop_back();
    } else if (const StateId next = fst.arc(fst.Leaving(q)[followed++]).target; !seen[next]) {
      seen[next] = true;
      stack.emplace_back(next, 0);
    }
  }
  return order;
}

}  // namespace cascade::tuples
