#pragma once

#include <memory>
#include <stdexcept>

#include "engine/frames/speech_cascade.h"
#include "engine/frames/speech_lattice.h"
#include "engine/paths/beam.h"

namespace cascade {

// Frame-synchronous Viterbi beam search. Scores arrive in pieces, and the best path so far can be
// read at any time.
class FrameSearch {
 public:
  static std::unique_ptr<FrameSearch> Create(const SpeechCascade& cascade, Interrupt interrupt);
  // The inner loop that Create chooses: "ctc", "graph", "lookahead" or "general".
  static const char* LoopFor(const SpeechCascade& cascade);
  virtual ~FrameSearch() = default;

  // With a `lattice_width`, the search also keeps the paths within that of the best.
  virtual void Start(Beam beam, std::optional<float> lattice_width) = 0;
  // `scores` has a row of `columns` costs for each frame.
  virtual void Advance(Span<float> scores, size_t columns) = 0;
  // The best path to a final state. Empty if none is within the beam.
  virtual std::optional<Path> BestComplete() = 0;
  // The best path wherever it ends, as when speech breaks off inside a word.
  virtual std::optional<Path> BestPartial() = 0;
  // Complete paths where there are any, and else those that have just left an HMM.
  virtual std::optional<SpeechLattice> GoodPaths(const std::vector<bool>& starts_unit) = 0;
  // How many arcs, of H and of what follows it, have been tried since the search was made.
  virtual uint64_t arcs() const = 0;

 protected:
  [[noreturn]] static void RefuseLattice() {
    throw std::logic_error("the search was started without a lattice width");
  }
};

}  // namespace cascade
