#include "engine/frames/alternatives.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

uint64_t HashOf(History::Entry winner, Tuple target) {
  uint64_t hash = Mix(Pack(winner.previous, winner.label));
  for (const StateId q : target) hash = Mix(hash + q);
  return hash;
}

}  // namespace

void Alternatives::AddRival(History::Entry winner, Tuple target, int32_t rival, float slack) {
  if (slack <= width_) rivals_.push_back({HashOf(winner, target), rival, slack});
}

void Alternatives::AddToken(float cost, double offset) {
  search_costs_.push_back(cost);
  costs_.push_back(offset + cost);
}

void Alternatives::EndFrame() {
  const Frame last = frames_.back();
  size_t size = last.arrivals;
  for (size_t i = size; i < arrivals_.size(); ++i) {
    Arrival arrival = arrivals_[i];
    arrival.slack = std::max(0.f, arrival.slack - search_costs_[arrival.token - last.tokens]);
    if (arrival.slack <= width_) arrivals_[size++] = arrival;
  }
  arrivals_.resize(size);
  search_costs_.clear();
  frames_.push_back({costs_.size(), arrivals_.size(), rivals_.size()});
}

int32_t Alternatives::FrameOf(int32_t token) const {
  const auto is_before = [&](const Frame& frame) { return frame.tokens <= size_t(token); };
  return std::partition_point(frames_.begin(), frames_.end(), is_before) - frames_.begin() - 1;
}

std::vector<Alternatives::Ending> Alternatives::Endings(Composition& composition) const {
  std::vector<Ending> complete, partial;
  for (size_t token = frames_[FrameOf(costs_.size() - 1)].tokens; token < costs_.size(); ++token) {
    Ending ending{static_cast<int32_t>(token), {0, {}}};
    partial.push_back(ending);
    ending.way.cost = history_.Finish(token, composition, ending.way.steps);
    if (ending.way.cost != kInfinity) complete.push_back(ending);
  }
  return complete.empty() ? partial : complete;
}

// Within a frame, epsilon moves come in no useful order.
void Alternatives::SpreadOverEpsilons(Span<Arrival> arrivals, std::vector<float>& excess) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (const auto& [entry, token, slack] : arrivals) {
      if (entry.label != kEpsilon || !(excess[token] + slack < excess[entry.previous])) continue;
      excess[entry.previous] = excess[token] + slack;
      changed = true;
    }
  }
}

// Goes back through the frames. A token's excess is that of the best path through it.
std::vector<Alternatives::Arrival> Alternatives::GoodArrivals(std::vector<float>& excess) const {
  std::vector<Arrival> good;
  const auto reaches = [&](int32_t source, const Arrival& arrival, float slack) {
    const float total = excess[arrival.token] + slack;
    if (!(total <= width_) || total == kInfinity) return false;
    excess[source] = std::min(excess[source], total);
    good.push_back({{source, arrival.entry.label}, arrival.token, slack});
    return true;
  };
  for (size_t end = frames_.size() - 1; end > 0; --end) {
    SpreadOverEpsilons(Span(arrivals_.data() + frames_[end - 1].arrivals,
                            arrivals_.data() + frames_[end].arrivals),
                       excess);
    for (size_t i = frames_[end].arrivals; i-- > frames_[end - 1].arrivals;) {
      const Arrival& arrival = arrivals_[i];
      if (!reaches(arrival.entry.previous, arrival, arrival.slack)) continue;
      if (arrival.entry.label == kEpsilon) continue;
      const uint64_t hmm = HashOf(arrival.entry, history_.tuple(arrival.token));
      const size_t entered = FrameOf(arrival.entry.previous) + 1;
      for (size_t k = frames_[entered].rivals; k < frames_[entered + 1].rivals; ++k) {
        const Rival& rival = rivals_[k];
        if (rival.hmm == hmm) reaches(rival.token, arrival, arrival.slack + rival.slack);
      }
    }
  }
  std::reverse(good.begin(), good.end());
  return good;
}

std::optional<TimedTrellis> Alternatives::ToTrellis(Composition& composition) const {
  const std::vector<Ending> endings = Endings(composition);
  double best = kInfinity;
  for (const auto& [token, way] : endings) best = std::min(best, costs_[token] + way.cost);
  if (best == kInfinity) return std::nullopt;
  std::vector<float> excess(costs_.size(), kInfinity);
  for (const auto& [token, way] : endings) excess[token] = costs_[token] + way.cost - best;
  const std::vector<Arrival> good = GoodArrivals(excess);

  TimedTrellis trellis;
  std::vector<int32_t> nodes(costs_.size(), Trellis::kNone);
  for (size_t token = 0; token < costs_.size(); ++token) {
    if (token > 0 && (excess[token] > width_ || excess[token] == kInfinity)) continue;
    nodes[token] = trellis.AddNode();
    trellis.frames.push_back(FrameOf(token));
  }
  const int32_t end = trellis.AddNode();
  trellis.frames.push_back(frames_.size() - 2);
  trellis.costs[0] = 0;

  const auto add_link = [&](int32_t source, int32_t target, float cost, const History::Way& way) {
    trellis.AddLink(source, target, cost, way.steps);
    trellis.frame_costs.push_back(cost - way.cost);
    if (!(trellis.costs[source] + cost < trellis.costs[target] - kRounding)) return;
    trellis.costs[target] = trellis.costs[source] + cost;
    trellis.best_links[target] = trellis.links.size() - 1;
  };
  for (const auto& [entry, token, slack] : good) {
    const std::vector<History::Way> ways = history_.WaysTo(token, entry, composition);
    const double cost = costs_[token] + slack - costs_[entry.previous];
    for (const History::Way& way : ways) {
      if (excess[token] + way.cost - ways[0].cost > width_ + kRounding) break;
      const double frames = entry.label == kEpsilon ? 0 : cost - ways[0].cost;
      add_link(nodes[entry.previous], nodes[token], frames + way.cost, way);
    }
  }
  for (const auto& [token, way] : endings) {
    if (nodes[token] != Trellis::kNone) add_link(nodes[token], end, way.cost, way);
  }
  if (trellis.costs[end] == kInfinity) return std::nullopt;
  return trellis;
}

}  // namespace cascade
