#pragma once

#include <optional>
#include <vector>

#include "support/span.h"

namespace cascade {

// Rows of logits as negative log-probabilities. Each is filled up to `width` with tokens that never
// come, and gains a last column of 0, for H's failure label. Empty if a row has NaN, or its highest
// value is infinite or huge.
std::optional<std::vector<float>> CtcCosts(Span<float> logits, size_t columns, size_t width);

}  // namespace cascade
