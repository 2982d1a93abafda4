// The M step's formula for lexical probabilities.
#pragma once

#include <cstdint>
#include <vector>

#include "support/span.h"

namespace cascade::align {

// t(f | e) = (k(e, f) + (alpha + c(e) - k(e)) prior(f | e)) / (alpha + c(e)), with k = c^2 / (c +
// D).
//
// The discount D takes nearly all of a small count and about D of a large one, so a rare word keeps
// few translations. The arrays have an entry for each pair: c, e and the prior. A pair whose prior
// is 0 is not an event of this direction, and its links are ignored.
std::vector<float> Smooth(Span<double> links, Span<int32_t> given, Span<float> prior, double alpha,
                          double discount);

}  // namespace cascade::align
