#include "engine/composition/reach.h"

#include <algorithm>
#include <unordered_map>

#include "support/numbering.h"

namespace cascade {

namespace {

constexpr int32_t kUnreached = -1;
// Each rank of a label is an entry in the tables of the right component's states.
constexpr int32_t kMostRanks = 4;

}  // namespace

// Tarjan's algorithm over the arcs that write nothing: the states of a cycle reach the same labels.
class Reach::Builder {
 public:
  Builder(const Component& left, const Component& right, Reach& reach)
      : left_(left),
        right_(right),
        fst_(left.fst()),
        reach_(reach),
        order_(fst_.states().size()),
        ranked_(right.fst().inputs()->size()) {}

  void Visit(StateId root) {
    if (order_[root]) return;
    Enter(root);
    while (!calls_.empty()) {
      Call& call = calls_.back();
      if (call.arc == fst_.Arcs(call.state).end()) {
        Leave();
        continue;
      }
      const Arc& arc = *call.arc++;
      if (!IsSilent(arc)) continue;
      if (!order_[arc.target]) {
        Enter(arc.target);
      } else if (reach_.sets_[arc.target] == kUnreached) {
        call.lowest = std::min(call.lowest, order_[arc.target]);
      }
    }
  }

  void ListRanks() {
    reach_.first_ranks_ = {0};
    for (const auto& [count, ranks] : ranked_) {
      reach_.ranks_.insert(reach_.ranks_.end(), ranks, ranks + count);
      reach_.first_ranks_.push_back(reach_.ranks_.size());
    }
  }

 private:
  struct Ranked {
    int32_t count, ranks[kMostRanks];
  };

  struct Call {
    StateId state;
    const Arc* arc;
    int32_t lowest;
  };

  // What a set is the union of: other sets, and the complements of its own leaves. A leaf is
  // kAnyRank, kFinalRank, or kFinalRank plus a label.
  using Parts = std::vector<int32_t>;

  struct HashParts {
    size_t operator()(const Parts& parts) const {
      uint64_t hash = 0;
      for (const uint32_t part : parts) hash = Mix(hash + part + 1);
      return hash;
    }
  };

  bool IsSilent(const Arc& arc) const { return arc.olabel == kEpsilon || fst_.IsFailure(arc); }

  int32_t LeafOf(const Arc& arc) const {
    if (left_.Copies(arc)) return kAnyRank;
    const Label label = right_.InputLabel(left_.Output(arc, {}));
    return label == kNoLabel ? kUnreached : kFinalRank + label;
  }

  int32_t RankOf(int32_t leaf) {
    if (leaf <= kFinalRank) return leaf;
    Ranked& ranked = ranked_[leaf - kFinalRank];
    if (ranked.count < kMostRanks) ranked.ranks[ranked.count++] = next_rank_++;
    return ranked.ranks[ranked.count - 1];
  }

  void Enter(StateId q) {
    order_[q] = ++visited_;
    open_.push_back(q);
    calls_.push_back({q, fst_.Arcs(q).begin(), visited_});
  }

  void Leave() {
    const Call call = calls_.back();
    calls_.pop_back();
    if (call.lowest < order_[call.state]) {
      calls_.back().lowest = std::min(calls_.back().lowest, call.lowest);
      return;
    }
    const auto cycle = std::find(open_.rbegin(), open_.rend(), call.state).base() - 1;
    parts_.clear();
    for (auto q = cycle; q != open_.end(); ++q) AddParts(*q);
    const int32_t set = Union();
    for (auto q = cycle; q != open_.end(); ++q) reach_.sets_[*q] = set;
    open_.erase(cycle, open_.end());
  }

  void AddParts(StateId q) {
    if (fst_.IsFinal(q)) parts_.push_back(~kFinalRank);
    for (const Arc& arc : fst_.Arcs(q)) {
      const int32_t part = IsSilent(arc) ? reach_.sets_[arc.target] : LeafOf(arc);
      if (part != kUnreached) parts_.push_back(IsSilent(arc) ? part : ~part);
    }
  }

  int32_t Union() {
    std::sort(parts_.begin(), parts_.end());
    parts_.erase(std::unique(parts_.begin(), parts_.end()), parts_.end());
    if (parts_.size() == 1 && parts_[0] >= 0) return parts_[0];
    const auto [known, is_new] = unions_.try_emplace(parts_, reach_.offsets_.size() - 1);
    if (is_new) AppendSet();
    return known->second;
  }

  void AppendSet() {
    pieces_.clear();
    for (const int32_t part : parts_) {
      if (part < 0) {
        const int32_t rank = RankOf(~part);
        pieces_.push_back({rank, rank + 1});
      } else {
        const Span<Interval> intervals = reach_.Intervals(part);
        pieces_.insert(pieces_.end(), intervals.begin(), intervals.end());
      }
    }
    std::sort(pieces_.begin(), pieces_.end(),
              [](Interval a, Interval b) { return a.begin < b.begin; });
    std::vector<Interval>& merged = reach_.intervals_;
    for (const Interval piece : pieces_) {
      if (merged.size() > reach_.offsets_.back() && piece.begin <= merged.back().end) {
        merged.back().end = std::max(merged.back().end, piece.end);
      } else {
        merged.push_back(piece);
      }
    }
    reach_.offsets_.push_back(merged.size());
  }

  const Component& left_;
  const Component& right_;
  const Fst& fst_;
  Reach& reach_;
  std::vector<int32_t> order_;  // of first visits, from 1
  std::vector<Ranked> ranked_;  // by label
  int32_t visited_ = 0;
  int32_t next_rank_ = kFinalRank + 1;
  std::vector<Call> calls_;
  std::vector<StateId> open_;
  Parts parts_;
  std::vector<Interval> pieces_;
  std::unordered_map<Parts, int32_t, HashParts> unions_;
};

Reach::Reach(const Component& left, const Component& right)
    : sets_(left.fst().states().size(), kUnreached) {
  Builder builder(left, right, *this);
  builder.Visit(left.fst().start());
  for (size_t q = 0; q < sets_.size(); ++q) builder.Visit(q);
  builder.ListRanks();
}

}  // namespace cascade
