#include "engine/frames/ctc_costs.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace cascade {
namespace {

// The cost of a probability of 0. It is finite, so that some path always fits.
constexpr float kImpossible = 1000;
constexpr float kHuge = 1e9;
constexpr size_t kLanes = 4;

typedef float Floats __attribute__((vector_size(4 * kLanes)));
typedef int32_t Integers __attribute__((vector_size(4 * kLanes)));

// exp(-x) for x >= 0, to six digits: 2 to a whole power, times a series for the remainder.
Floats ExpOfMinus(Floats x) {
  x = x < 80 ? x : 80;
  const Integers power = __builtin_convertvector(x * 1.44269504f + 0.5f, Integers);
  const Floats r = __builtin_convertvector(power, Floats) * 0.693147181f - x;
  const Floats series =
      1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120 + r * (1.f / 720))))));
  return series * reinterpret_cast<Floats>((127 - power) << 23);
}

// Calls `use` with each few values of a row. The last are filled up with minus infinity.
template <class Use>
void InLanes(const float* row, size_t columns, Use use) {
  Floats some;
  size_t i = 0;
  for (; i + kLanes <= columns; i += kLanes) {
    std::memcpy(&some, row + i, sizeof some);
    use(some);
  }
  if (i == columns) return;
  for (size_t lane = 0; lane < kLanes; ++lane)
    some[lane] = i + lane < columns ? row[i + lane] : -INFINITY;
  use(some);
}

}  // namespace

std::optional<std::vector<float>> CtcCosts(Span<float> logits, size_t columns, size_t width) {
  if (columns == 0 || columns > width) return {};
  std::vector<float> costs(logits.size() / columns * (width + 1));
  float* out = costs.data();
  for (const float* row = logits.begin(); row != logits.end(); row += columns, out += width + 1) {
    Floats highs = Floats{} - INFINITY, sums{};
    Integers faults{};
    InLanes(row, columns, [&](Floats some) {
      highs = some > highs ? some : highs;
      faults |= some != some;
    });
    const float high = std::max({highs[0], highs[1], highs[2], highs[3]});
    if (!(std::abs(high) < kHuge) || (faults[0] | faults[1] | faults[2] | faults[3])) return {};
    InLanes(row, columns, [&](Floats some) { sums += ExpOfMinus(high - some); });
    const float norm = std::log(sums[0] + sums[1] + sums[2] + sums[3]);
    for (size_t i = 0; i < columns; ++i) out[i] = std::min(high - row[i] + norm, kImpossible);
    std::fill(out + columns, out + width, kImpossible);
  }
  return costs;
}

}  // namespace cascade
