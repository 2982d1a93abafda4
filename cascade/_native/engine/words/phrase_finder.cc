#include "engine/words/phrase_finder.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "engine/paths/unroll.h"

namespace cascade {
namespace {

// Prefixes have not paid for their translations, so they need more room than hypotheses do.
constexpr size_t kPrefixesPerHypothesis = 8, kFewestPrefixes = 256;
constexpr int kFewLaps = 2, kMostLaps = 16;
constexpr size_t kFewCopies = 16;

// Reads the phrases off the trellis of any front. A node of the lattice is one of the trellis at
// which a phrase has just been written. A phrase follows the cheapest links that write nothing, and
// then one that writes it.
class Gatherer {
 public:
  Gatherer(const Trellis& trellis, const Replayer& replayer, int segmenter, PhraseLattice& lattice)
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
                        reading.words += i == segmenter && arc.ilabel != kEpsilon;
                        if (i == replayer.last()) reading.written = written;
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
  if (!trellis) return false;
  // Each lap of an insertion loop adds to the lattice, whose permutations grow exponentially.
  const int laps = reorders_ ? 1 : beam.size >= kLargeBeam ? kMostLaps : kFewLaps;
  const std::optional<Trellis> unrolled =
      Unroll(*trellis, kInfinity, laps, laps * (kFewCopies + trellis->links.size()));
  const Replayer replayer(&input, front_.components());
  Gatherer(unrolled ? *unrolled : *trellis, replayer, segmenter_, lattice).Gather();
  return true;
}

// The lattice's nodes are the input's states, counted from its start. All the prefixes grow by an
// arc at a time, so that their searches in the trie can go together.
void PhraseFinder::WalkTrie(const Component& input, Beam beam, PhraseLattice& lattice) {
  const bool has_merges = Survey(input);
  const StateId start = input.fst().start(), size = places_.size();
  lattice.Clear(size - start);
  prefixes_.clear();
  for (StateId q = start; q < size; ++q) {
    if (q == start || (places_[q].follows_word && places_[q].cost != kInfinity))
      prefixes_.push_back({{0}, q, q, 0});
  }
  while (!prefixes_.empty()) {
    Lengthen(input, lattice);
    if (has_merges) Thin(beam);
  }
}

// Returns whether any paths meet.
bool PhraseFinder::Survey(const Component& input) {
  const Fst& fst = input.fst();
  CheckForward(fst);
  places_.assign(fst.states().size(), {});
  places_[fst.start()].cost = 0;
  labels_.clear();
  bool has_merges = false;
  for (size_t q = 0; q < places_.size(); ++q) {
    for (const Arc& arc : fst.Arcs(q)) {
      float& cost = places_[arc.target].cost;
      has_merges |= cost != kInfinity;
      places_[arc.target].follows_word |= arc.olabel != kEpsilon;
      cost = std::min(cost, places_[q].cost + input.Cost(arc));
      labels_.push_back(arc.olabel ? front_[0].InputLabel(input.Output(arc, {})) : kEpsilon);
    }
  }
  return has_merges;
}

void PhraseFinder::Lengthen(const Component& input, PhraseLattice& lattice) {
  const Fst& fst = input.fst();
  const Component& trie = front_[0];
  queries_.clear();
  for (const Prefix& prefix : prefixes_) {
    for (const Arc& arc : fst.Arcs(prefix.place)) {
      queries_.push_back({prefix.state, labels_[fst.Row(arc)], {}});
    }
  }
  trie.fst().FindAll(queries_);

  const Fst::Query* query = queries_.data();
  longer_.clear();
  for (const Prefix& prefix : prefixes_) {
    interrupt_.Poll();
    if (prefix.state == 0 && fst.IsFinal(prefix.place)) End(input, prefix, lattice);
    for (const Arc& arc : fst.Arcs(prefix.place)) {
      const auto [state, label, arcs] = *query++;
      if (arcs.empty() && label != kEpsilon) continue;
      const PhraseLattice::Stretch read{prefix.cost + input.Cost(arc), prefix.words,
                                        lattice.Extend(prefix.trail, {Step::kInput, fst.Row(arc)})};
      if (label == kEpsilon) longer_.push_back({read, prefix.origin, arc.target, state});
      for (const Arc& own : arcs) {
        const PhraseLattice::Stretch taken{read.cost + trie.Cost(own), read.words + 1,
                                           lattice.Extend(read.trail, {0, trie.fst().Row(own)})};
        if (own.olabel == kEpsilon) {
          __builtin_prefetch(&trie.fst().states()[own.target]);
          longer_.push_back({taken, prefix.origin, arc.target, own.target});
        } else {
          lattice.AddPhrase(taken, prefix.origin - fst.start(), arc.target - fst.start(),
                            trie.Output(own, input.Output(arc, {})));
        }
      }
    }
  }
  prefixes_.swap(longer_);
}

void PhraseFinder::End(const Component& input, Prefix prefix, PhraseLattice& lattice) const {
  prefix.cost += input.FinalCost(prefix.place) + front_[0].FinalCost(0);
  prefix.trail = lattice.Extend(prefix.trail, {Step::kInput, input.fst().FinalRow(prefix.place)});
  prefix.trail = lattice.Extend(prefix.trail, {0, front_[0].fst().FinalRow(0)});
  lattice.AddEnding(prefix.origin - input.fst().start(), prefix);
}

// Of prefixes with the same words between the same places the cheapest is kept. A place has room
// for only so many, or a long run of empty arcs would join everything to everything.
void PhraseFinder::Thin(Beam beam) {
  const auto key = [](const Prefix& a) { return std::tie(a.place, a.origin, a.state); };
  std::sort(prefixes_.begin(), prefixes_.end(), [&](const Prefix& a, const Prefix& b) {
    return key(a) != key(b) ? key(a) < key(b)
                            : std::tie(a.cost, a.trail) < std::tie(b.cost, b.trail);
  });
  const auto is_same = [&](const Prefix& a, const Prefix& b) { return key(a) == key(b); };
  prefixes_.erase(std::unique(prefixes_.begin(), prefixes_.end(), is_same), prefixes_.end());

  beam.size = std::max(kPrefixesPerHypothesis * beam.size, kFewestPrefixes);
  const auto is_cheaper = [&](const Prefix& a, const Prefix& b) {
    return places_[a.origin].cost + a.cost < places_[b.origin].cost + b.cost;
  };
  longer_.clear();
  for (auto first = prefixes_.begin(), last = first; first != prefixes_.end(); first = last) {
    while (last != prefixes_.end() && last->place == first->place) ++last;
    size_t &taken = places_[first->place].prefixes, count = last - first;
    if (beam.IsOverfull(taken + count)) {
      std::stable_sort(first, last, is_cheaper);
      count = beam.size - taken;
    }
    longer_.insert(longer_.end(), first, first + count);
    taken += count;
  }
  prefixes_.swap(longer_);
}

}  // namespace cascade
