#include "engine/phrase_finder.h"

#include <algorithm>
#include <queue>
#include <tuple>

namespace cascade {
namespace {

// Prefixes have not paid for their translations, so they need more room than hypotheses do.
constexpr size_t kPrefixesPerHypothesis = 8, kFewestPrefixes = 256;

// Reads the phrases off the trellis of any front. A node of the lattice is one of the trellis at
// which a phrase has just been written. A phrase follows the cheapest links that write nothing, and
// then one that writes it.
class Gatherer {
 public:
  Gatherer(const Trellis& trellis, const Replayer& replayer, PhraseLattice& lattice)
      : trellis_(trellis),
        pruned_(trellis.Prune(kInfinity)),
        lattice_(lattice),
        readings_(trellis.links.size()),
        numbers_(trellis.costs.size(), kInside),
        reached_(trellis.costs.size()) {
    std::vector<float> features(replayer.num_features());
    numbers_[0] = 0;
    for (const auto& links : pruned_.outgoing) {
      for (const Link* link : links) {
        Reading& reading = readings_[link - trellis.links.data()];
        replayer.Walk(trellis.StepsOf(*link), features.data(),
                      [&](int i, const Arc& arc, Word written) {
                        if (i != replayer.last()) return;
                        reading.words += arc.ilabel != kEpsilon;
                        reading.written = written;
                      });
        if (reading.written.label != kEpsilon) numbers_[link->target] = 0;
      }
    }
  }

  void Gather() {
    int32_t size = 0;
    for (const int32_t node : pruned_.order) {
      if (numbers_[node] != kInside) numbers_[node] = size++;
    }
    lattice_.Clear(size);
    for (const int32_t node : pruned_.order) {
      if (numbers_[node] != kInside) GatherFrom(node);
    }
  }

 private:
  using Link = Trellis::Link;
  using Stretch = PhraseLattice::Stretch;
  static constexpr int32_t kInside = -1;

  struct Reading {
    int32_t words = 0;
    Word written;
  };

  struct Reached {
    int32_t origin = kInside;
    Stretch stretch;
  };

  void GatherFrom(int32_t origin) {
    reached_[origin] = {origin, {0}};
    for (ranks_.push(pruned_.ranks[origin]); !ranks_.empty();) {
      const int32_t node = pruned_.order[ranks_.top()];
      ranks_.pop();
      if (static_cast<size_t>(node) + 1 == reached_.size()) {
        lattice_.AddEnding(numbers_[origin], reached_[node].stretch);
      }
      for (const Link* link : pruned_.outgoing[node]) Follow(origin, *link);
    }
  }

  void Follow(int32_t origin, const Link& link) {
    const auto [words, written] = readings_[&link - trellis_.links.data()];
    Stretch stretch = reached_[link.source].stretch;
    stretch.cost += link.cost;
    stretch.words += words;
    for (const Step step : trellis_.StepsOf(link)) {
      stretch.trail = lattice_.Extend(stretch.trail, step);
    }
    if (written.label != kEpsilon) {
      return lattice_.AddPhrase(stretch, numbers_[origin], numbers_[link.target], written);
    }
    Reached& next = reached_[link.target];
    if (next.origin != origin) ranks_.push(pruned_.ranks[link.target]);
    if (next.origin != origin || stretch.cost < next.stretch.cost) next = {origin, stretch};
  }

  const Trellis& trellis_;
  const Trellis::Pruned pruned_;
  PhraseLattice& lattice_;
  std::vector<Reading> readings_;  // of each link
  std::vector<int32_t> numbers_;   // of the trellis's nodes in the lattice
  std::vector<Reached> reached_;
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> ranks_;
};

}  // namespace

bool PhraseFinder::Find(const Component& input, Beam beam, PhraseLattice& lattice) {
  if (front_.size() == 1 && front_[0].fst().shape().is_trie) {
    WalkTrie(input, beam, lattice);
    return true;
  }
  if (!search_) search_.emplace(front_, interrupt_, Composition::Chains::kArcByArc);
  const Trellis* trellis = search_->Search(input, {kInfinity, 0}, kInfinity);
  if (trellis) Gatherer(*trellis, Replayer(&input, front_.components()), lattice).Gather();
  return trellis;
}

// The lattice's nodes are the input's states, counted from its start.
void PhraseFinder::WalkTrie(const Component& input, Beam beam, PhraseLattice& lattice) {
  const Fst &fst = input.fst(), &trie = front_[0].fst();
  CheckForward(fst);
  const StateId start = fst.start(), size = fst.states().size();
  lattice.Clear(size - start);
  places_.assign(size, {});
  places_[start] = {kNone, 0, 0, true};
  waiting_.clear();
  for (StateId q = start; q < size; ++q) {
    interrupt_.Poll();
    Collect(q, beam);
    if (places_[q].is_origin) here_.push_back({{0}, q, trie.start(), kNone});
    if (here_.empty()) continue;
    for (const Arc& arc : fst.Arcs(q)) {
      Place& next = places_[arc.target];
      next.cost = std::min(next.cost, places_[q].cost + input.Cost(arc));
      ++next.arrivals;
      Continue(input, arc, lattice);
    }
    if (!fst.IsFinal(q)) continue;
    for (Prefix prefix : here_) {
      if (prefix.state != trie.start()) continue;
      prefix.cost += input.FinalCost(q) + front_[0].FinalCost(prefix.state);
      prefix.trail = lattice.Extend(prefix.trail, {Step::kInput, fst.FinalRow(q)});
      prefix.trail = lattice.Extend(prefix.trail, {0, trie.FinalRow(prefix.state)});
      lattice.AddEnding(prefix.origin - start, prefix);
    }
  }
}

// Keeps the cheapest of the prefixes that have one origin and the same words.
void PhraseFinder::Collect(StateId q, Beam beam) {
  here_.clear();
  for (int32_t k = places_[q].first_prefix; k != kNone; k = waiting_[k].next) {
    here_.push_back(waiting_[k]);
  }
  if (places_[q].arrivals < 2) return;
  std::sort(here_.begin(), here_.end(), [](const Prefix& a, const Prefix& b) {
    return std::tie(a.origin, a.state, a.cost, a.trail) <
           std::tie(b.origin, b.state, b.cost, b.trail);
  });
  const auto is_same = [](const Prefix& a, const Prefix& b) {
    return a.origin == b.origin && a.state == b.state;
  };
  here_.erase(std::unique(here_.begin(), here_.end(), is_same), here_.end());

  beam.size = std::max(kPrefixesPerHypothesis * beam.size, kFewestPrefixes);
  if (!beam.IsOverfull(here_.size())) return;
  std::stable_sort(here_.begin(), here_.end(), [&](const Prefix& a, const Prefix& b) {
    return places_[a.origin].cost + a.cost < places_[b.origin].cost + b.cost;
  });
  here_.resize(beam.size);
}

void PhraseFinder::Continue(const Component& input, const Arc& arc, PhraseLattice& lattice) {
  const Component& trie = front_[0];
  const Word word = input.Output(arc, {});
  const Label label = arc.olabel == kEpsilon ? kEpsilon : trie.InputLabel(word);
  if (label == kNoLabel) return;
  const StateId start = input.fst().start();
  for (Prefix prefix : here_) {
    const Span<Arc> arcs = trie.fst().ArcsReading(prefix.state, label);
    if (arcs.empty() && label != kEpsilon) continue;
    prefix.cost += input.Cost(arc);
    prefix.trail = lattice.Extend(prefix.trail, {Step::kInput, input.fst().Row(arc)});
    if (label == kEpsilon) Push(arc.target, prefix);
    for (const Arc& own : arcs) {
      const PhraseLattice::Stretch longer{prefix.cost + trie.Cost(own), prefix.words + 1,
                                          lattice.Extend(prefix.trail, {0, trie.fst().Row(own)})};
      if (own.olabel == kEpsilon) {
        __builtin_prefetch(&trie.fst().states()[own.target]);
        Push(arc.target, {longer, prefix.origin, own.target, kNone});
      } else {
        lattice.AddPhrase(longer, prefix.origin - start, arc.target - start,
                          trie.Output(own, word));
        places_[arc.target].is_origin = true;
      }
    }
  }
}

void PhraseFinder::Push(StateId q, Prefix prefix) {
  prefix.next = std::exchange(places_[q].first_prefix, waiting_.size());
  waiting_.push_back(prefix);
}

}  // namespace cascade
