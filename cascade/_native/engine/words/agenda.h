// What a search over phrases has yet to try, by the stack that it leads to. A stack holds the
// hypotheses that have read equally much, and estimates of the future make them comparable.
//
// A phrase pair's cost depends on its orientation to the next one. So a hypothesis guesses that
// orientation and pays for it, and only such a phrase may follow. Its place is a state of the
// permutations together with the guess.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/words/permutations.h"

namespace cascade {

inline int32_t PlaceOf(int32_t state, int guess) { return kGuesses * state + guess; }
inline int32_t StateAt(int32_t place) { return place / kGuesses; }
inline int GuessAt(int32_t place) { return place % kGuesses; }

// A phrase may do better in its context than its estimate says, by this share of the beam.
constexpr float kHopeShare = 0.3;

class Agenda {
 public:
  // A hypothesis, and an arc of the permutations that it may take.
  struct Candidate {
    float outlook;
    int32_t node;
    uint32_t arc;
    uint32_t option;  // the first of the phrase's translations that has not been tried
  };

  explicit Agenda(const Permutations& permutations) : permutations_(permutations) {}

  void Start(size_t stacks, float width) {
    width_ = width;
    if (candidates_.size() < stacks) candidates_.resize(stacks);
    for (size_t k = 0; k <= furthest_; ++k) candidates_[k].clear();
    best_.assign(stacks, kInfinity);
    furthest_ = 0;
    complete_.clear();
  }

  // No phrase came before the start, so it makes no guess and any may follow it.
  void Propose(int32_t node, int32_t place, float cost) {
    const bool is_start = StateAt(place) == Permutations::kStart;
    if (GuessAt(place) == kEnd || is_start) complete_.push_back(node);
    if (GuessAt(place) == kEnd) return;
    const Permutations::Expanded& state = permutations_.state(StateAt(place));
    for (uint32_t number = state.first_arc; number < state.last_arc; ++number) {
      const Permutations::Arc& arc = permutations_.arc(number);
      const float outlook = cost + arc.outlook;
      float& best = best_[arc.progress];
      if ((arc.orientation != GuessAt(place) && !is_start) || outlook > best + width_) continue;
      best = std::min(best, outlook);
      candidates_[arc.progress].push_back({outlook, node, number, 0});
      furthest_ = std::max<size_t>(furthest_, arc.progress);
    }
  }

  size_t furthest() const { return furthest_; }
  std::vector<Candidate>& candidates(size_t progress) { return candidates_[progress]; }
  // The hypotheses that may end.
  const std::vector<int32_t>& complete() const { return complete_; }

  // The worst outlook worth trying. A lattice's stacks may lie on different paths, so the later
  // ones bound this one too.
  float Ceiling(size_t progress) const {
    return *std::min_element(best_.begin() + progress, best_.begin() + furthest_ + 1) + width_;
  }

 private:
  const Permutations& permutations_;
  float width_ = 0;
  std::vector<std::vector<Candidate>> candidates_;
  std::vector<float> best_;
  size_t furthest_ = 0;
  std::vector<int32_t> complete_;
};

}  // namespace cascade
