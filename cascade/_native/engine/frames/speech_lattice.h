#pragma once

#include <vector>

#include "engine/frames/alternatives.h"
#include "engine/frames/speech_cascade.h"
#include "engine/paths/lattice.h"

namespace cascade {

// A recogniser's word lattice, with one path for each word sequence. An arc is a whole word, or a
// silence, and has the frames and the unpushed costs of just that word.
class SpeechLattice : public LatticeArcs {
 public:
  // `starts_unit` marks L's input labels that begin a word or a silence. C writes a phone one HMM
  // early, so the unit starts after that move's HMM. With no marks, a word starts at its label or,
  // after a CTC topology, where L leaves a final state.
  // Where the lattice would be huge, it is narrower than `width`.
  SpeechLattice(const TimedTrellis& trellis, float width, const SpeechCascade& cascade,
                const std::vector<bool>& starts_unit);

  std::vector<int32_t> frames;  // for each state, how many lie before it

 private:
  class Builder;
};

}  // namespace cascade
