#include "engine/frames/fan_graph.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

// The larger G is, the more of it a search comes back to.
constexpr size_t kStatesPerNode = 16, kLeastNodes = 4000, kMostNodes = 25000;

}  // namespace

FanGraph::FanGraph(const SpeechCascade& cascade, Composition& composition)
    : fans_(*cascade.fans()),
      left_(cascade.searched()[0].fst()),
      right_(cascade.searched()[1]),
      lookahead_(composition.lookahead(1)),
      room_(std::clamp(right_.fst().states().size() / kStatesPerNode, kLeastNodes, kMostNodes)) {}

float FanGraph::Potential(Place place) {
  const Fans::Fan& fan = fans_.fan(fans_.hub(place.first).fan);
  if (fan.is_blind) return Look(fan.set, place.first, place.rest).cost;
  return NodeOf(KeyOf(place)).potential;
}

const FanGraph::Node& FanGraph::AddNode(uint64_t key) {
  const int32_t number = key >> 32;
  const StateId g = static_cast<uint32_t>(key);
  const Fans::Fan& fan = fans_.fan(number);
  const Span<Fans::Spoke> spokes = fans_.Spokes(fan);
  Node node{key, {}, 0}, below;
  if (fan.is_blind) {
    own_.clear();
    for (int32_t i = 0; i < static_cast<int32_t>(spokes.size()); ++i) {
      own_.push_back({spokes[i].cost, kUnchanged, i});
    }
  } else {
    if (const Arc* failure = right_.fst().FailureArc(g)) {
      below = NodeOf(Pack(number, failure->target));
      below.potential += right_.Cost(*failure);
    }
    node.potential = std::min(FindOwnOptions(fan, g), below.potential);
  }

  // At a dead end there are no options, and the potential is never charged.
  const float potential = node.potential == kInfinity ? 0 : node.potential;
  const auto [first, first_emitting, last] = below.options;
  node.options.first = options_.size();
  AddOptions(spokes, 0, fan.epsilons, first, first_emitting, below.potential, potential);
  node.options.first_emitting = options_.size();
  AddOptions(spokes, fan.epsilons, spokes.size(), first_emitting, last, below.potential, potential);
  node.options.last = options_.size();
  return Keep(node);
}

const FanGraph::Node& FanGraph::Keep(const Node& node) {
  if (2 * ++num_nodes_ > nodes_.size()) {
    const std::vector<Node> old = std::exchange(nodes_, std::vector<Node>(2 * nodes_.size()));
    mask_ = nodes_.size() - 1;
    for (const Node& each : old) {
      if (each.key != kFree) Locate(each.key) = each;
    }
  }
  return Locate(node.key) = node;
}

// Fills own_, and returns the cheapest of G's own arcs into the fan's set.
float FanGraph::FindOwnOptions(const Fans::Fan& fan, StateId g) {
  const Span<Fans::Spoke> spokes = fans_.Spokes(fan);
  own_.assign(spokes.size() + 1, {kInfinity, kUnchanged, kAbsent});
  lookahead_.ranked().Of(g).Match(fans_.Segments(fan),
                                  [&](int32_t spoke, float cost, StateId next) {
                                    own_[spoke] = {std::min(own_[spoke].cost, cost), next, spoke};
                                  });

  for (int32_t i = 0; i < static_cast<int32_t>(spokes.size()); ++i) {
    const Fans::Spoke& spoke = spokes[i];
    Option& own = own_[i];
    Lookahead::Outlook outlook{0, g};
    if (spoke.word == kEpsilon && spoke.set == Fans::kEveryWord) {
      outlook = fans_.OutlookFrom(g);
      own.cost = 0;
    } else if (own.spoke == kAbsent) {
      continue;
    } else if (spoke.word != kEpsilon) {
      outlook = Look(spoke.set, spoke.target, own.g);
    }
    own = {spoke.cost + own.cost + outlook.cost, outlook.state, i};
  }
  return fan.set == Fans::kEveryWord ? fans_.OutlookFrom(g).cost : own_.back().cost;
}

// Merges own_ from `begin` to `end` with the options below, which cost `raise` more from here.
void FanGraph::AddOptions(Span<Fans::Spoke> spokes, int32_t begin, int32_t end,
                          uint32_t first_below, uint32_t last_below, float raise, float potential) {
  if (begin == end) return;
  const size_t first = options_.size();
  options_.resize(first + end - begin);
  Option *const start = &options_[first], *inherited = start;
  for (uint32_t i = first_below; i < last_below; ++i) {
    const Option below = options_[i];
    Option& own = own_[below.spoke];
    *inherited = {below.cost + raise - potential, below.g, below.spoke};
    inherited += own.spoke == kAbsent;
    // A word that G has here hides the same word below. Of a set, it hides only some.
    if (spokes[below.spoke].word == kEpsilon) own.cost = std::min(own.cost, below.cost + raise);
  }

  amended_.clear();
  for (int32_t i = begin; i < end; ++i) {
    const Option& own = own_[i];
    if (own.spoke != kAbsent && own.cost != kInfinity)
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
