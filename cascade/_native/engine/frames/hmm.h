// H as a table of left-to-right HMMs, so that a search can expand them itself.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/fst/component.h"

namespace cascade {

struct Hmms {
  static constexpr int kMostStates = 7;

  // costs[i][j] leads from state i to state j, and costs[i][kMostStates] out of the HMM.
  using Transitions = std::array<std::array<float, kMostStates + 1>, kMostStates>;

  struct Hmm {
    std::array<int32_t, kMostStates> columns{};  // of the frame scores, for each state
    int32_t transitions = kNoLabel;              // kNoLabel where H never writes the label
  };

  // Recognises an H that is a loop over such HMMs: one arc from the only final state into each,
  // which writes its name, and an epsilon arc back. Empty for any other H.
  static std::optional<Hmms> Of(const Component& h, const Component& next);
  // For an H that is searched like any component: input label k takes one frame, from column k - 1.
  static Hmms OneFrameEach(const Component& h);

  std::vector<Hmm> by_label;  // the input labels of the first component that is searched
  std::vector<Transitions> transitions;
  int most_states = 1;
};

}  // namespace cascade
