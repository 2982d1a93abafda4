#pragma once

#include <memory>

#include "engine/beam.h"
#include "engine/speech_cascade.h"

namespace cascade {

// Frame-synchronous Viterbi beam search. Scores arrive in pieces, and the best path so far can be
// read at any time.
class FrameSearch {
 public:
  static std::unique_ptr<FrameSearch> Create(const SpeechCascade& cascade, Interrupt interrupt);
  virtual ~FrameSearch() = default;

  virtual void Start(Beam beam) = 0;
  // `scores` has a row of `columns` costs for each frame.
  virtual void Advance(Span<float> scores, size_t columns) = 0;
  // The best path to a final state. Empty if none is within the beam.
  virtual std::optional<Path> BestComplete() = 0;
  // The best path wherever it ends, as when speech breaks off inside a word.
  virtual std::optional<Path> BestPartial() = 0;
};

}  // namespace cascade
