// Both directions' models, applied to a batch: the E step, and the final links.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "align/batch.h"
#include "align/hmm.h"
#include "align/symmetrize.h"
#include "support/span.h"

namespace cascade::align {

// Whatever comes in twos has the forward direction, which generates the target, first.
struct Model {
  Span<float> lexicon;  // t(target | source) and t(source | target) of each word pair in turn
  std::optional<std::array<Jumps, 2>> jumps;  // IBM model 1 has none
  float null_probability;
};

struct Counts {
  std::vector<float> links;  // expected, of each word pair
  std::array<Jumps, 2> jumps;
};

struct Links {
  std::vector<int32_t> positions;  // the source and the target position of each link in turn
  std::vector<int64_t> sizes;      // how many links each sentence pair has
};

// A link counts as the mean of its two posteriors at `agreement` 0, and as their product at 1.
Counts Expect(const Model& model, const Batch& batch, float agreement);

Links Decode(const Model& model, const Batch& batch, Symmetrization method);

}  // namespace cascade::align
