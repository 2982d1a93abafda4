#pragma once

#include <cstddef>

#include "support/interrupt.h"
#include "tuples/fst.h"

namespace cascade::tuples {

// Bounds the time of an algorithm, which may look at many arcs for each one that it keeps.
class Budget {
 public:
  Budget(const Fst& input, size_t max_arcs, Interrupt& interrupt)
      : left_(kStepsPerArc * (input.arcs().size() + max_arcs)), interrupt_(interrupt) {}

  // Pays for a look at a state and its arcs. False once nothing is left.
  bool Visit(const Fst& fst, StateId q) {
    const size_t steps = 1 + fst.Leaving(q).size();
    for (size_t i = 0; i < steps; ++i) interrupt_.Poll();
    if (steps > left_) return false;
    left_ -= steps;
    return true;
  }

 private:
  static constexpr size_t kStepsPerArc = 50;

  size_t left_;
  Interrupt& interrupt_;
};

}  // namespace cascade::tuples
