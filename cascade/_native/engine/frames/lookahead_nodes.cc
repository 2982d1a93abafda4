#include "engine/frames/lookahead_nodes.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/composition/pair_composition.h"

namespace cascade {
namespace {

bool IsDeterministic(const Fst& fst) {
  for (size_t q = 0; q < fst.states().size(); ++q) {
    if (!ReadsEachLabelOnce(fst.Arcs(q))) return false;
  }
  return true;
}

auto Seen(const LookaheadNodes::NodeArc& arc) { return std::tie(arc.word, arc.set, arc.cost); }

}  // namespace

class LookaheadNodes::Builder {
 public:
  Builder(const Cascade& searched, const Hmms& hmms, LookaheadNodes& nodes)
      : left_(searched[0]),
        right_(searched[1]),
        reach_(*searched.ReachInto(1)),
        hmms_(hmms),
        nodes_(nodes) {}

  void Build() {
    FindFullSets();
    nodes_.states_.reserve(left_.fst().states().size());
    nodes_.written_.reserve(left_.fst().arcs().size());
    nodes_.links_.reserve(left_.fst().arcs().size());
    for (size_t q = 0; q < left_.fst().states().size(); ++q) AddState(q);
    nodes_.arcs_.shrink_to_fit();
    nodes_.segments_.shrink_to_fit();
    nodes_.readers_.resize(right_.fst().inputs()->size());
    outputs_.assign(nodes_.readers_.size(), kNoLabel);
    nodes_.outlooks_.assign(right_.fst().states().size(), {kInfinity, kNoState});
    for (size_t g = 0; g < nodes_.outlooks_.size(); ++g) OutlookFrom(g);
  }

 private:
  struct LinkedArc {
    NodeArc arc;
    Link link;
    Label written;
  };

  int32_t SetOf(StateId q) const {
    return is_full_[reach_.SetOf(q)] ? kEveryWord : reach_.SetOf(q);
  }

  // Those with the end of the input and with some rank of every word.
  void FindFullSets() {
    std::vector<Label> words(reach_.num_ranks(), kEpsilon);
    int32_t wanted = 1;
    for (Label word = 1; word < right_.fst().inputs()->size(); ++word) {
      wanted += is_written_.emplace_back(!reach_.Ranks(word).empty());
      for (const int32_t rank : reach_.Ranks(word)) words[rank] = word;
    }
    std::vector<int32_t> last_in(is_written_.size(), -1);
    for (int32_t set = 0; set < reach_.num_sets(); ++set) {
      int32_t ranks = 0, found = 0;
      for (const auto [begin, end] : reach_.Intervals(set)) ranks += end - begin;
      for (const auto [begin, end] : ranks < wanted ? Span<Interval>() : reach_.Intervals(set)) {
        for (int32_t rank = begin; rank < end; ++rank) {
          found += std::exchange(last_in[words[rank]], set) != set;
        }
      }
      is_full_.push_back(found == wanted);
    }
  }

  void AddState(StateId q) {
    linked_.clear();
    for (const Arc& arc : left_.fst().Arcs(q)) {
      const Hmms::Hmm& hmm = hmms_.by_label[arc.ilabel];
      const Label word = arc.olabel ? right_.InputLabel(left_.Output(arc, {})) : kEpsilon;
      if (word == kNoLabel || (arc.ilabel != kEpsilon && hmm.transitions == kNoLabel)) continue;
      linked_.push_back({{word, SetOf(arc.target), left_.Cost(arc), arc.target},
                         {arc.ilabel, uint32_t(hmm.columns[0]), word != kEpsilon, arc.target},
                         arc.olabel});
    }
    const auto reads_nothing = [](const LinkedArc& each) { return each.link.label == kEpsilon; };
    const auto is_before = [](const LinkedArc& a, const LinkedArc& b) {
      return Seen(a.arc) < Seen(b.arc);
    };
    const auto reading = std::partition_point(linked_.begin(), linked_.end(), reads_nothing);
    std::sort(linked_.begin(), reading, is_before);
    std::sort(reading, linked_.end(), is_before);

    // At the start alone, G may yet have failure arcs to take before the set.
    const bool is_independent =
        q != left_.fst().start() &&
        std::all_of(linked_.begin(), linked_.end(), [&](const LinkedArc& each) {
          return each.arc.word == kEpsilon && each.arc.set == SetOf(q);
        });
    const Node node{
        SetOf(q), static_cast<int32_t>(reading - linked_.begin()), is_independent, 0, 0, 0, 0};
    nodes_.states_.push_back({NumberOf(node), is_independent, !left_.fst().EpsilonArcs(q).empty(),
                              static_cast<uint32_t>(nodes_.links_.size())});
    for (const LinkedArc& each : linked_) {
      nodes_.links_.push_back(each.link);
      nodes_.written_.push_back(each.written);
    }
  }

  uint32_t NumberOf(const Node& node) {
    uint64_t hash = Pack(node.set, 2 * node.epsilons + node.is_independent);
    for (const LinkedArc& each : linked_) hash = Mix(Mix(hash) + Pack(each.arc.word, each.arc.set));
    for (;; ++hash) {
      const auto [number, is_new] = numbers_.Insert(hash);
      if (is_new) AddNode(node);
      const Node& known = nodes_.nodes_[number];
      const Span<NodeArc> arcs = nodes_.Arcs(known);
      if (known.set == node.set && known.epsilons == node.epsilons &&
          known.is_independent == node.is_independent &&
          std::equal(arcs.begin(), arcs.end(), linked_.begin(), linked_.end(),
                     [](const NodeArc& a, const LinkedArc& b) { return Seen(a) == Seen(b.arc); })) {
        return number;
      }
    }
  }

  void AddNode(Node node) {
    std::vector<Segment>& segments = nodes_.segments_;
    const auto add_set = [&](int32_t set, int32_t arc) {
      if (set == kEveryWord || node.is_independent) return;
      for (const Interval ranks : reach_.Intervals(set)) segments.push_back({ranks, arc});
    };
    node.first_arc = nodes_.arcs_.size();
    node.first_segment = segments.size();
    for (int32_t i = 0; i < static_cast<int32_t>(linked_.size()); ++i) {
      const NodeArc& arc = nodes_.arcs_.emplace_back(linked_[i].arc);
      if (arc.word == kEpsilon) {
        add_set(arc.set, i);
      } else {
        const int32_t rank = reach_.Ranks(arc.word)[0];
        segments.push_back({{rank, rank + 1}, i});
      }
    }
    add_set(node.set, linked_.size());
    std::sort(segments.begin() + node.first_segment, segments.end());
    node.last_arc = nodes_.arcs_.size();
    node.last_segment = segments.size();
    nodes_.nodes_.push_back(node);
  }

  Lookahead::Outlook OutlookFrom(StateId g) {
    Lookahead::Outlook& outlook = nodes_.outlooks_[g];
    if (outlook.state != kNoState) return outlook;
    float own = right_.FinalCost(g);
    for (const Arc& arc : right_.fst().Arcs(g)) {
      const Arc*& reader = nodes_.readers_[arc.ilabel];
      if (!reader) reader = &arc;
      nodes_.writes_alike_ &=
          outputs_[arc.ilabel] == kNoLabel || outputs_[arc.ilabel] == arc.olabel;
      outputs_[arc.ilabel] = arc.olabel;
      if (is_written_[arc.ilabel]) own = std::min(own, right_.Cost(arc));
    }
    const Arc* failure = right_.fst().FailureArc(g);
    if (!failure) return outlook = {own, g};
    return outlook = OutlookFrom(failure->target).Behind(right_.Cost(*failure), {own, g});
  }

  const Component& left_;
  const Component& right_;
  const Reach& reach_;
  const Hmms& hmms_;
  LookaheadNodes& nodes_;
  std::vector<uint8_t> is_written_ = {false}, is_full_;
  std::vector<LinkedArc> linked_;
  std::vector<Label> outputs_;  // of G, by its input
  Numbering numbers_;
};

std::shared_ptr<const LookaheadNodes> LookaheadNodes::Of(const Cascade& searched,
                                                         const Hmms& hmms) {
  if (!PairComposition::Fits(searched) || !IsDeterministic(searched[1].fst())) return nullptr;
  const auto nodes = std::make_shared<LookaheadNodes>();
  Builder(searched, hmms, *nodes).Build();
  return nodes;
}

}  // namespace cascade
