#pragma once

#include <optional>
#include <vector>

#include "engine/frames/history.h"
#include "engine/paths/trellis.h"

namespace cascade {

struct TimedTrellis : Trellis {
  std::vector<int32_t> frames;     // for each node, how many lie before it
  std::vector<float> frame_costs;  // for each link, the part of its cost that is not in its steps
};

// The ways into each token that a frame search passes over, where they are nearly as good as the
// one that History keeps. Each is known by its slack: how far behind that one it is.
class Alternatives {
 public:
  Alternatives(const History& history, float width) : history_(history), width_(width) {}

  float width() const { return width_; }

  // A frame is told in this order. Tokens come in the order of their entries in the history.
  void AddRival(History::Entry winner, Tuple target, int32_t rival, float slack);
  void AddArrival(History::Entry entry, int32_t token, float cost) {
    if (entry.previous != History::kNone) arrivals_.push_back({entry, token, cost});
  }
  // `offset` turns the search's cost into the true one.
  void AddToken(float cost, double offset);
  void EndFrame();

  // What lies within the width of the best path. Empty if no token is left at all.
  std::optional<TimedTrellis> ToTrellis(Composition& composition) const;

 private:
  struct Arrival {
    History::Entry entry;
    int32_t token;
    float slack;  // the cost, until the frame ends
  };

  struct Rival {
    uint64_t hmm;  // a hash of the winner, the label and the state that the HMM leads to
    int32_t token;
    float slack;
  };

  struct Frame {
    size_t tokens, arrivals, rivals;  // how many there were when it ended
  };

  struct Ending {
    int32_t token;
    History::Way way;
  };

  int32_t FrameOf(int32_t token) const;
  std::vector<Ending> Endings(Composition& composition) const;
  static void SpreadOverEpsilons(Span<Arrival> arrivals, std::vector<float>& excess);
  std::vector<Arrival> GoodArrivals(std::vector<float>& excess) const;

  const History& history_;
  const float width_;
  std::vector<double> costs_;        // of each token
  std::vector<float> search_costs_;  // of this frame's tokens
  std::vector<Arrival> arrivals_;
  std::vector<Rival> rivals_;
  std::vector<Frame> frames_ = {{0, 0, 0}};
};

}  // namespace cascade
