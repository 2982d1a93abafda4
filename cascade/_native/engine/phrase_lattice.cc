#include "engine/phrase_lattice.h"

#include <algorithm>
#include <queue>

namespace cascade {

// A node of the lattice is one of the trellis at which a phrase has just been written. A phrase
// follows the cheapest links that write nothing, and then one that writes it.
class PhraseLattice::Gatherer {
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
    lattice_.endings_.assign(size, {});
    for (const int32_t node : pruned_.order) {
      if (numbers_[node] != kInside) GatherFrom(node);
    }
  }

 private:
  using Link = Trellis::Link;
  static constexpr int32_t kInside = -1;

  struct Reading {
    int32_t words = 0;
    Word written;
  };

  struct Reached {
    int32_t origin = kInside;
    float cost;
    const Link* link;
  };

  void GatherFrom(int32_t origin) {
    reached_[origin] = {origin, 0, nullptr};
    for (ranks_.push(pruned_.ranks[origin]); !ranks_.empty();) {
      const int32_t node = pruned_.order[ranks_.top()];
      ranks_.pop();
      if (static_cast<size_t>(node) + 1 == reached_.size()) {
        lattice_.endings_[numbers_[origin]] = StretchTo(*reached_[node].link);
      }
      for (const Link* link : pruned_.outgoing[node]) Follow(origin, *link);
    }
  }

  void Follow(int32_t origin, const Link& link) {
    const Word written = readings_[&link - trellis_.links.data()].written;
    if (written.label != kEpsilon) {
      lattice_.phrases_.push_back(
          {StretchTo(link), numbers_[origin], numbers_[link.target], written, {}});
      return;
    }
    const float cost = reached_[link.source].cost + link.cost;
    Reached& next = reached_[link.target];
    if (next.origin != origin) ranks_.push(pruned_.ranks[link.target]);
    if (next.origin != origin || cost < next.cost) next = {origin, cost, &link};
  }

  Stretch StretchTo(const Link& last) {
    std::vector<Step>& steps = lattice_.steps_;
    Stretch stretch{reached_[last.source].cost + last.cost, 0, uint32_t(steps.size()), 0};
    for (const Link* link = &last; link; link = reached_[link->source].link) {
      const Span<Step> own = trellis_.StepsOf(*link);
      steps.insert(steps.begin() + stretch.first_step, own.begin(), own.end());
      stretch.words += readings_[link - trellis_.links.data()].words;
    }
    stretch.last_step = steps.size();
    return stretch;
  }

  const Trellis& trellis_;
  const Trellis::Pruned pruned_;
  PhraseLattice& lattice_;
  std::vector<Reading> readings_;  // of each link
  std::vector<int32_t> numbers_;   // of the trellis's nodes in the lattice
  std::vector<Reached> reached_;
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> ranks_;
};

void PhraseLattice::Build(const Trellis& trellis, const Replayer& replayer, int segmenter,
                          const std::function<Estimates(Word)>& estimate, float width) {
  phrases_.clear();
  steps_.clear();
  Gatherer(trellis, replayer, segmenter, *this).Gather();
  for (Phrase& phrase : phrases_) phrase.estimates = estimate(phrase.word);
  Prune(width);
  first_phrases_.assign(size() + 1, 0);
  for (const Phrase& phrase : phrases_) ++first_phrases_[phrase.source + 1];
  for (int32_t node = 0; node < size(); ++node) first_phrases_[node + 1] += first_phrases_[node];
}

void PhraseLattice::Prune(float width) {
  to_end_.clear();
  for (const Stretch& ending : endings_) to_end_.push_back(ending.cost);
  for (auto phrase = phrases_.rbegin(); phrase != phrases_.rend(); ++phrase) {
    float& cost = to_end_[phrase->source];
    cost = std::min(cost, phrase->outlook() + to_end_[phrase->target]);
  }
  std::vector<float> from_start(size(), kInfinity);
  from_start[0] = 0;
  const float limit = to_end_[0] + width;
  size_t kept = 0;
  for (const Phrase& phrase : phrases_) {
    const float cost = from_start[phrase.source] + phrase.outlook();
    const float total = cost + to_end_[phrase.target];
    if (total > limit || total == kInfinity) continue;
    from_start[phrase.target] = std::min(from_start[phrase.target], cost);
    phrases_[kept++] = phrase;
  }
  phrases_.resize(kept);
}

}  // namespace cascade
