// H as the CTC topology, so that a search can deal with blanks and repeats itself.
#pragma once

#include <memory>
#include <vector>

#include "engine/fst/component.h"

namespace cascade {

struct CtcTopology {
  // Recognises an H whose start state has a loop for the blank, and an arc to a state of its own
  // for each token. There a loop takes the token again, and a failure arc leads back. The failure
  // label comes last, and nothing has a cost. Null for any other H.
  static std::shared_ptr<const CtcTopology> Of(const Component& h);

  int32_t blank = -1;  // its column
  // What is left of H: one state, with an arc for each token that begins.
  std::shared_ptr<const Fst> tokens;
  std::vector<uint32_t> rows;  // in H, for each row of `tokens`
};

}  // namespace cascade
