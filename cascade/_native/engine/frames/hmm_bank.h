#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/frames/frame_pruning.h"
#include "engine/frames/hmm.h"
#include "engine/frames/hmm_graph.h"

namespace cascade {

// A hypothesis that enters an HMM, with the cost of its first frame.
struct Entrance {
  Place place;  // where the HMM leads
  Label label;
  int32_t history;
  float cost;
  uint32_t instance;  // for HmmBank to fill in, and until then free for the caller
};

struct Departure {
  Place place;
  Label label;
  int32_t history;
  float cost;
};

template <int kLanes>
struct Lanes {
  typedef float Costs __attribute__((vector_size(4 * kLanes)));
  typedef int32_t Ids __attribute__((vector_size(4 * kLanes)));
};

// The active HMMs. An HMM's states are the lanes of one vector, so its update has no branches.
// Hypotheses that enter one HMM for one place share it, and so merge early.
template <int kLanes>
class HmmBank {
 public:
  static constexpr int kStates = kLanes - 1;
  using Costs = typename Lanes<kLanes>::Costs;
  using Ids = typename Lanes<kLanes>::Ids;

  struct alignas(64) Instance {
    Costs costs;
    Ids histories;
    int32_t columns[kStates];
    int32_t transitions;
    Place place;
    Label label;
  };

  explicit HmmBank(const Hmms& hmms) : hmms_(hmms) {
    for (const Hmms::Transitions& costs : hmms.transitions) {
      Transitions& lanes = transitions_.emplace_back();
      lanes.stay = lanes.advance = lanes.exit = Costs{} + kInfinity;
      for (int i = 0; i < kStates; ++i) {
        lanes.from[i] = Costs{} + kInfinity;
        for (int j = 0; j < kStates; ++j) {
          lanes.from[i][j] = costs[i][j];
          if (j == i) lanes.stay[j] = costs[i][j];
          if (j == i + 1) lanes.advance[j] = costs[i][j];
          has_skips_ |= j != i && j != i + 1 && costs[i][j] != kInfinity;
        }
        lanes.exit[i] = costs[i].back();
      }
      has_brief_ |= lanes.exit[0] != kInfinity;
    }
  }

  size_t size() const { return instances_.size(); }
  Instance* begin() { return instances_.begin(); }
  Instance* end() { return instances_.end(); }
  const Instance& operator[](size_t i) { return instances_[i]; }

  void Clear() {
    instances_.Clear();
    summaries_.Clear();
  }

  // Drops the HMMs that were not below `limit`, takes the others through a frame, and returns the
  // best cost.
  float Update(float limit, const float* frame, float weight, float shift) {
    uint32_t *const first = Listed([&](const Summary& each) { return each.best < limit; }),
                    *last = listed_.end();
    Instance *const instances = begin(), *out = instances;
    Summary* summary = summaries_.begin();
    float best = kInfinity;
    for (const uint32_t* k = first; k != last; ++k, ++out, ++summary) {
      Instance instance = instances[*k];
      const Transitions& transitions = transitions_[instance.transitions];
      has_skips_ ? MoveFreely(transitions, instance)
                 : MoveOrStay(transitions, instance, kEachState);
      Costs scores;
      Gather(frame, instances[*k].columns, scores, kEachState);
      instance.costs += weight * scores - shift;
      *summary = {Minimum(instance.costs), Minimum(instance.costs + transitions.exit)};
      best = std::min(best, summary->best);
      *out = instance;
    }
    instances_.EndAt(out);
    summaries_.EndAt(summary);
    return best;
  }

  float WidthThatFits(Beam beam, float best) {
    return cascade::WidthThatFits(beam, best, summaries_,
                                  [](const Summary& each) { return each.best; });
  }

  // Returns the best cost among them.
  float Enter(Buffer<Entrance>& entrances) {
    const uint32_t old_size = size();
    FindInstances(entrances);
    Summary* summary = summaries_.Room(size() - old_size);
    for (Instance* instance = begin() + old_size; instance != end(); ++instance) {
      const Hmms::Hmm& hmm = hmms_.by_label[instance->label];
      instance->costs = Costs{} + kInfinity;
      instance->histories = Ids{};
      std::copy_n(hmm.columns.begin(), kStates, instance->columns);
      instance->transitions = hmm.transitions;
      *summary++ = {kInfinity, kInfinity};
    }
    summaries_.EndAt(summary);

    float best = kInfinity;
    Costs only_first = Costs{} + kInfinity;
    only_first[0] = 0;
    for (const Entrance& entrance : entrances) {
      Instance& instance = instances_[entrance.instance];
      Summary& own = summaries_[entrance.instance];
      TakeBetter(entrance.cost + only_first, Ids{} + entrance.history, instance);
      own.best = std::min(own.best, entrance.cost);
      if (has_brief_) own.exit = Minimum(instance.costs + transitions_[instance.transitions].exit);
      best = std::min(best, entrance.cost);
    }
    return best;
  }

  // Lists the hypotheses that leave their HMMs below `limit`.
  void Leave(float limit, Buffer<Departure>& departures) {
    Listed([&](const Summary& each) { return each.exit < limit; });
    departures.Clear();
    Departure* out = departures.Room(listed_.size());
    for (const uint32_t k : listed_) {
      const Instance& instance = instances_[k];
      const Costs exits = instance.costs + transitions_[instance.transitions].exit;
      int i = kStates - 1;
      while (exits[i] != summaries_[k].exit) --i;
      *out++ = {instance.place, instance.label, instance.histories[i], exits[i]};
    }
    departures.EndAt(out);
  }

  template <class NumberOf>
  void Renumber(NumberOf number_of) {
    for (Instance& instance : instances_) {
      for (int i = 0; i < kStates; ++i) {
        instance.histories[i] =
            instance.costs[i] == kInfinity ? 0 : number_of(instance.histories[i]);
      }
    }
  }

 private:
  static constexpr std::make_index_sequence<kStates> kEachState{};

  struct Transitions {
    Costs stay, advance, exit;
    Costs from[kStates];
  };

  // What pruning reads of an instance.
  struct Summary {
    float best, exit;
  };

  static float Minimum(const Costs& costs) {
    float minimum = costs[0];
    for (int i = 1; i < kStates; ++i) minimum = std::min(minimum, costs[i]);
    return minimum;
  }

  static void TakeBetter(const Costs& costs, const Ids& histories, Instance& instance) {
    const Ids better = costs < instance.costs;
    instance.costs = costs < instance.costs ? costs : instance.costs;
    instance.histories = (better & histories) | (~better & instance.histories);
  }

  // A vector that is built in one expression takes far fewer shuffles than one built in a loop.
  template <size_t... kState>
  static void Gather(const float* frame, const int32_t* columns, Costs& scores,
                     std::index_sequence<kState...>) {
    scores = Costs{frame[columns[kState]]..., 0};
  }

  template <size_t... kState>
  static void MoveOrStay(const Transitions& transitions, Instance& instance,
                         std::index_sequence<kState...>) {
    const Costs costs{instance.costs[0], instance.costs[kState]...};
    const Ids histories{instance.histories[0], instance.histories[kState]...};
    instance.costs += transitions.stay;
    TakeBetter(costs + transitions.advance, histories, instance);
  }

  static void MoveFreely(const Transitions& transitions, Instance& instance) {
    const Costs costs = instance.costs;
    const Ids histories = instance.histories;
    instance.costs = Costs{} + kInfinity;
    for (int i = 0; i < kStates; ++i) {
      TakeBetter(costs[i] + transitions.from[i], Ids{} + histories[i], instance);
    }
  }

  template <class IsWanted>
  uint32_t* Listed(IsWanted is_wanted) {
    listed_.Clear();
    uint32_t *out = listed_.Room(size()), k = 0;
    for (const Summary& summary : summaries_) {
      *out = k++;
      out += is_wanted(summary);
    }
    listed_.EndAt(out);
    return listed_.begin();
  }

  static uint32_t Hash(Place place, Label label) {
    return FrameIndex::Hash(place.key() + label * uint64_t{0x632be59bd9b4e019});
  }

  // A new instance gets only its place and label.
  void FindInstances(Buffer<Entrance>& entrances) {
    uint32_t fresh = size();
    instances_.Room(entrances.size());
    Instance* const instances = begin();
    index_.Reset(fresh + entrances.size() / 2);
    if (index_.IsCrowdedBy(fresh + entrances.size())) index_.Reset(fresh + entrances.size());
    for (uint32_t k = 0; k < fresh; ++k)
      index_.Add(Hash(instances[k].place, instances[k].label), k);
    for (Entrance& entrance : entrances) {
      const Place place = instances[fresh].place = entrance.place;
      const Label label = instances[fresh].label = entrance.label;
      entrance.instance = index_.Find(Hash(place, label), fresh, [&](uint32_t k) {
        return ((instances[k].place.key() ^ place.key()) | (instances[k].label ^ label)) == 0;
      });
      __builtin_prefetch(&hmms_.by_label[label]);
      fresh += entrance.instance == fresh;
    }
    instances_.EndAt(instances + fresh);
  }

  const Hmms& hmms_;
  std::vector<Transitions> transitions_;
  bool has_skips_ = false;
  bool has_brief_ = false;  // an HMM that can be left in its first frame
  Buffer<Instance> instances_;
  Buffer<Summary> summaries_;
  Buffer<uint32_t> listed_;
  FrameIndex index_;
};

}  // namespace cascade
