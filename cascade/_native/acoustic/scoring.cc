#include "acoustic/scoring.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>

#include "support/error.h"

namespace cascade {
namespace {

// As in PocketSphinx, no Gaussian counts as more than 96 × 1024 × ln 1.0001 behind the best.
constexpr float kClamp = 9.829909f;
// Added to every log density, to centre a product over the streams in the range of a float.
constexpr float kHeadroom = 15;
// A term this far behind adds nothing to a sum of floats.
constexpr float kNegligible = 30;
// Worse than any Gaussian. Its low bits are zero, so it passes for Gaussian 0.
constexpr float kFar = 0x1p127f;

// The best Gaussians of one codebook and stream in each frame: their costs, then their densities.
struct alignas(64) Shortlist {
  float value[kTop][kBatch];
  uint32_t gaussian[kTop][kBatch];
};

struct alignas(64) Dimension {
  float frames[kBatch];
};

namespace portable {
constexpr size_t kLanes = 4;
#include "acoustic/kernel.h"
}  // namespace portable

#ifdef __x86_64__
#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(set) \
  PRAGMA(clang attribute push(__attribute__((target(set))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(set) PRAGMA(GCC push_options) PRAGMA(GCC target(set))
#define END_TARGET PRAGMA(GCC pop_options)
#endif

BEGIN_TARGET("avx2,fma")
namespace avx2 {
constexpr size_t kLanes = 8;
#include "acoustic/kernel.h"
}  // namespace avx2
END_TARGET

BEGIN_TARGET("avx512f,fma")
namespace avx512 {
constexpr size_t kLanes = 16;
#include "acoustic/kernel.h"
}  // namespace avx512
END_TARGET
#endif

struct Kernel {
  const char* name;
  decltype(&portable::ScoreBatch) score;
};

std::vector<Kernel> Available() {
  std::vector<Kernel> kernels;
#ifdef __x86_64__
  if (__builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) kernels.push_back({"avx512", avx512::ScoreBatch});
    if (__builtin_cpu_supports("avx2")) kernels.push_back({"avx2", avx2::ScoreBatch});
  }
#endif
  kernels.push_back({"portable", portable::ScoreBatch});
  return kernels;
}

Kernel Named(const std::string& name) {
  for (const Kernel& kernel : Available()) {
    if (kernel.name == name) return kernel;
  }
  throw DataError("this CPU has no scoring kernel named " + name);
}

}  // namespace

std::vector<std::string> Kernels() {
  std::vector<std::string> names;
  for (const Kernel& kernel : Available()) names.push_back(kernel.name);
  return names;
}

std::vector<float> Score(const Mixtures& model, const std::string& kernel, const float* features,
                         Shape in, float* costs, Shape out) {
  if (in.columns != model.dimensions() || out.columns != model.senones() || in.rows != out.rows) {
    throw DataError("the features or the costs do not have the model's shape");
  }
  const auto score = Named(kernel).score;
  const size_t shortlists = model.continuous() ? 0 : model.codebooks() * model.streams();
  const std::unique_ptr<Shortlist[]> lists(new Shortlist[shortlists]);
  std::vector<Dimension> x(in.columns);
  std::vector<float> offsets(in.rows + kBatch);
  for (size_t first = 0; first < in.rows; first += kBatch) {
    const size_t frames = std::min(kBatch, in.rows - first);
    for (size_t t = 0; t < frames; ++t) {
      for (size_t d = 0; d < in.columns; ++d) x[d].frames[t] = *features++;
    }
    score(model, reinterpret_cast<const float*>(x.data()), frames, lists.get(),
          costs + first * out.columns, &offsets[first]);
  }
  offsets.resize(in.rows);
  return offsets;
}

}  // namespace cascade
