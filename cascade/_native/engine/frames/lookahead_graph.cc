#include "engine/frames/lookahead_graph.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

// The larger G is, the more of it a search comes back to.
constexpr size_t kStatesPerEntry = 16, kLeastEntries = 4000, kMostEntries = 25000;

}  // namespace

LookaheadGraph::LookaheadGraph(const SpeechCascade& cascade, Composition& composition)
    : nodes_(*cascade.nodes()),
      left_(cascade.searched()[0].fst()),
      right_(cascade.searched()[1]),
      lookahead_(composition.lookahead(1)),
      room_(std::clamp(right_.fst().states().size() / kStatesPerEntry, kLeastEntries,
                       kMostEntries)) {}

float LookaheadGraph::Potential(Place place) {
  const LookaheadNodes::Node& node = nodes_.node(nodes_.state(place.first).node);
  if (node.is_independent) return Look(node.set, place.first, place.rest).cost;
  return EntryOf(KeyOf(place)).potential;
}

const LookaheadGraph::Entry& LookaheadGraph::AddEntry(uint64_t key) {
  const int32_t number = key >> 32;
  const StateId g = static_cast<uint32_t>(key);
  const LookaheadNodes::Node& node = nodes_.node(number);
  const Span<LookaheadNodes::NodeArc> arcs = nodes_.Arcs(node);
  Entry entry{key, {}, 0}, below;
  if (node.is_independent) {
    own_.clear();
    for (int32_t i = 0; i < static_cast<int32_t>(arcs.size()); ++i) {
      own_.push_back({arcs[i].cost, kUnchanged, i});
    }
  } else {
    if (const Arc* failure = right_.fst().FailureArc(g)) {
      below = EntryOf(Pack(number, failure->target));
      below.potential += right_.Cost(*failure);
    }
    entry.potential = std::min(FindOwnOptions(node, g), below.potential);
  }

  // At a dead end there are no options, and the potential is never charged.
  const float potential = entry.potential == kInfinity ? 0 : entry.potential;
  const auto [first, first_emitting, last] = below.options;
  entry.options.first = options_.size();
  AddOptions(arcs, 0, node.epsilons, first, first_emitting, below.potential, potential);
  entry.options.first_emitting = options_.size();
  AddOptions(arcs, node.epsilons, arcs.size(), first_emitting, last, below.potential, potential);
  entry.options.last = options_.size();
  return Keep(entry);
}

const LookaheadGraph::Entry& LookaheadGraph::Keep(const Entry& entry) {
  if (2 * ++num_entries_ > entries_.size()) {
    const std::vector<Entry> old = std::exchange(entries_, std::vector<Entry>(2 * entries_.size()));
    mask_ = entries_.size() - 1;
    for (const Entry& each : old) {
      if (each.key != kFree) Locate(each.key) = each;
    }
  }
  return Locate(entry.key) = entry;
}

// Fills own_, and returns the cheapest of G's own arcs into the node's set.
float LookaheadGraph::FindOwnOptions(const LookaheadNodes::Node& node, StateId g) {
  const Span<LookaheadNodes::NodeArc> arcs = nodes_.Arcs(node);
  own_.assign(arcs.size() + 1, {kInfinity, kUnchanged, kAbsent});
  lookahead_.ranked().Of(g).Match(nodes_.Segments(node),
                                  [&](int32_t arc, float cost, StateId next) {
                                    own_[arc] = {std::min(own_[arc].cost, cost), next, arc};
                                  });

  for (int32_t i = 0; i < static_cast<int32_t>(arcs.size()); ++i) {
    const LookaheadNodes::NodeArc& arc = arcs[i];
    Option& own = own_[i];
    Lookahead::Outlook outlook{0, g};
    if (arc.word == kEpsilon && arc.set == LookaheadNodes::kEveryWord) {
      outlook = nodes_.OutlookFrom(g);
      own.cost = 0;
    } else if (own.arc == kAbsent) {
      continue;
    } else if (arc.word != kEpsilon) {
      outlook = Look(arc.set, arc.target, own.g);
    }
    own = {arc.cost + own.cost + outlook.cost, outlook.state, i};
  }
  return node.set == LookaheadNodes::kEveryWord ? nodes_.OutlookFrom(g).cost : own_.back().cost;
}

// Merges own_ from `begin` to `end` with the options below, which cost `raise` more from here.
void LookaheadGraph::AddOptions(Span<LookaheadNodes::NodeArc> arcs, int32_t begin, int32_t end,
                                uint32_t first_below, uint32_t last_below, float raise,
                                float potential) {
  if (begin == end) return;
  const size_t first = options_.size();
  options_.resize(first + end - begin);
  Option *const start = &options_[first], *inherited = start;
  for (uint32_t i = first_below; i < last_below; ++i) {
    const Option below = options_[i];
    Option& own = own_[below.arc];
    *inherited = {below.cost + raise - potential, below.g, below.arc};
    inherited += own.arc == kAbsent;
    // A word that G has here hides the same word below. Of a set, it hides only some.
    if (arcs[below.arc].word == kEpsilon) own.cost = std::min(own.cost, below.cost + raise);
  }

  amended_.clear();
  for (int32_t i = begin; i < end; ++i) {
    const Option& own = own_[i];
    if (own.arc != kAbsent && own.cost != kInfinity)
      amended_.push_back({own.cost - potential, own.g, i});
  }
  std::sort(amended_.begin(), amended_.end(),
            [](const Option& a, const Option& b) { return a.cost < b.cost; });

  Option* out = inherited + amended_.size();
  const size_t size = out - options_.data();
  for (auto own = amended_.rbegin(); own != amended_.rend(); ++own) {
    while (inherited != start && inherited[-1].cost > own->cost) *--out = *--inherited;
    *--out = *own;
  }
  options_.resize(size);
}

}  // namespace cascade
