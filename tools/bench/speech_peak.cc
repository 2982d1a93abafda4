// Prints the core's peak rate in GFLOPS: fused multiply-adds on the widest vectors, in enough
// independent chains to fill the pipelines, with nothing to load.

#include <algorithm>
#include <cstdio>
#include <ctime>

#if defined(__AVX512F__)
constexpr int kLanes = 16;
#elif defined(__AVX__)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
using Floats = float __attribute__((vector_size(4 * kLanes)));

constexpr int kChains = 12, kSteps = 10'000'000, kTries = 10;
volatile float half = 0.5, sink;

int main() {
  double best = 0;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const Floats factor = Floats{} + half;
    Floats chains[kChains];
    for (int i = 0; i < kChains; ++i) chains[i] = factor + static_cast<float>(i);
    const std::clock_t start = std::clock();
    for (int step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
      for (Floats& chain : chains) chain = chain * factor + factor;
    }
    Floats sum = {};
    for (const Floats& chain : chains) sum += chain;
    for (int i = 0; i < kLanes; ++i) sink = sum[i];
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    best = std::max(best, 2e-9 * kLanes * kChains * kSteps / seconds);
  }
  std::printf("%f\n", best);
}
