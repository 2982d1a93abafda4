// A* with exact estimates, over the FST determinised on its output as the search goes.
//
// A node is an output prefix and a state: one member of a determinised state. Nodes are met in the
// order of the best complete path through them, so only the first visit to one can matter. Each
// visit runs on along the best arcs, either to a new string or into an earlier visit. Every prefix
// therefore belongs to a result, however many derivations, epsilons, ties or cycles there are.
#include "tuples/nbest.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <queue>
#include <string>

#include "support/error.h"
#include "support/numbering.h"
#include "tuples/distance.h"

namespace cascade::tuples {
namespace {

// Of the arcs in the paths found and tried, beyond what one best path may need.
constexpr size_t kMostArcs = 20'000'000;

class Search {
 public:
  Search(const Fst& fst, bool unique, Interrupt& interrupt)
      : fst_(fst),
        unique_(unique),
        interrupt_(interrupt),
        completions_(fst, interrupt),
        detours_(fst.num_states()),
        queue_(Worse{this}) {}

  Paths Run(size_t n) {
    if (n == 0 || completions_.distance(fst_.start()).IsZero()) return {};
    excesses_.push_back(TupleWeight::One());
    seen_.Insert(Pack(kEmptyPrefix, fst_.start()));
    Visit({kRoot, kStop, fst_.start(), kEmptyPrefix, 0});
    const ArcId best = completions_.best_arc(fst_.start());
    if (Claim(kRoot, best)) Follow(kRoot, best);
    while (paths_.size() < n && !queue_.empty()) {
      if (nodes_.size() + paths_.arcs.size() > kMostArcs + 2 * fst_.arcs().size()) {
        throw DataError("the search for the " + std::to_string(n) + " best paths passed " +
                        std::to_string(kMostArcs) + " arcs after " + std::to_string(paths_.size()) +
                        " of them; ask for fewer, or prune first");
      }
      const Candidate next = queue_.top();
      queue_.pop();
      Offer(next.node, next.rank + 1);
      const ArcId id = DetourOf(next).arc;
      if (!Claim(next.node, id)) continue;
      excesses_.push_back(Excess(next));
      Follow(next.node, id);
    }
    return std::move(paths_);
  }

 private:
  static constexpr int32_t kRoot = 0, kEmptyPrefix = -1;

  struct Node {
    int32_t parent;
    ArcId arc;  // from the parent
    StateId state;
    int32_t prefix;
    int32_t excess;  // in excesses_: of the best path through here, over the best of all
  };

  struct Detour {
    double cost;
    ArcId arc;
  };

  // To leave a node by its state's rank-th detour.
  struct Candidate {
    double cost;
    int32_t node, rank;
  };

  struct Worse {
    bool operator()(const Candidate& a, const Candidate& b) const {
      return a.cost != b.cost ? a.cost > b.cost : search->Excess(b) < search->Excess(a);
    }

    const Search* search;
  };

  const Detour& DetourOf(const Candidate& candidate) const {
    return (*detours_[nodes_[candidate.node].state])[candidate.rank];
  }

  TupleWeight Excess(const Candidate& candidate) const {
    const Node& node = nodes_[candidate.node];
    return Times(excesses_[node.excess], completions_.Detour(node.state, DetourOf(candidate).arc));
  }

  // False if an earlier path has been where `id` leads from the node.
  bool Claim(int32_t node, ArcId id) {
    interrupt_.Poll();
    if (!unique_) return true;
    const StateId target = id == kStop ? fst_.num_states() : fst_.arc(id).target;
    return seen_.Insert(Pack(PrefixAfter(node, id), target)).second;
  }

  int32_t PrefixAfter(int32_t node, ArcId id) {
    const int32_t prefix = nodes_[node].prefix;
    if (!unique_ || id == kStop || fst_.arc(id).olabel == kEpsilon) return prefix;
    return prefixes_.Insert(Pack(prefix, fst_.arc(id).olabel)).first;
  }

  // Takes `id`, which is claimed, and then the best arcs.
  void Follow(int32_t node, ArcId id) {
    const int32_t excess = excesses_.size() - 1;
    while (id != kStop) {
      node = Visit({node, id, fst_.arc(id).target, PrefixAfter(node, id), excess});
      id = completions_.best_arc(nodes_[node].state);
      if (!Claim(node, id)) return;
    }
    Record(node);
  }

  int32_t Visit(const Node& node) {
    nodes_.push_back(node);
    if (!detours_[node.state]) detours_[node.state] = RankDetours(node.state);
    Offer(nodes_.size() - 1, 0);
    return nodes_.size() - 1;
  }

  void Offer(int32_t node, size_t rank) {
    const std::vector<Detour>& detours = *detours_[nodes_[node].state];
    if (rank == detours.size()) return;
    const double cost = excesses_[nodes_[node].excess].cost() + detours[rank].cost;
    queue_.push({cost, node, static_cast<int32_t>(rank)});
  }

  // The ways on from q other than the best.
  std::vector<Detour> RankDetours(StateId q) const {
    std::vector<Detour> detours;
    detours.reserve(fst_.Leaving(q).size());
    const auto consider = [&](ArcId id) {
      if (id == completions_.best_arc(q)) return;
      const double cost = completions_.DetourCost(q, id);
      if (std::isfinite(cost)) detours.push_back({cost, id});
    };
    consider(kStop);
    for (const ArcId id : fst_.Leaving(q)) consider(id);
    std::sort(detours.begin(), detours.end(), [&](const Detour& a, const Detour& b) {
      if (a.cost != b.cost) return a.cost < b.cost;
      return completions_.Detour(q, a.arc) < completions_.Detour(q, b.arc);
    });
    return detours;
  }

  void Record(int32_t node) {
    for (; node != kRoot; node = nodes_[node].parent) paths_.arcs.push_back(nodes_[node].arc);
    std::reverse(paths_.arcs.begin() + paths_.offsets.back(), paths_.arcs.end());
    paths_.offsets.push_back(paths_.arcs.size());
  }

  const Fst& fst_;
  const bool unique_;
  Interrupt& interrupt_;
  const Completions completions_;
  std::vector<std::optional<std::vector<Detour>>> detours_;
  std::vector<Node> nodes_;
  std::vector<TupleWeight> excesses_;
  Numbering prefixes_, seen_;
  std::priority_queue<Candidate, std::vector<Candidate>, Worse> queue_;
  Paths paths_;
};

}  // namespace

Paths NBest(const Fst& fst, size_t n, bool unique, Interrupt& interrupt) {
  return Search(fst, unique, interrupt).Run(n);
}

}  // namespace cascade::tuples
