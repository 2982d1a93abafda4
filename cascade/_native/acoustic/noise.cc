#include "acoustic/noise.h"

#include <algorithm>
#include <numeric>

#include "support/error.h"

namespace cascade {
namespace {

constexpr double kMostGain = 20;
constexpr double kPowerMemory = 0.7, kRisingMemory = 0.995, kFallingMemory = 0.5;
constexpr double kPeakDecay = 0.85, kMaskedShare = 0.2;
// A band's gain is averaged with this many on each side.
constexpr size_t kNeighbours = 4;
// Keeps estimates that decay through digital silence clear of slow subnormal numbers.
constexpr double kTiny = 1e-30;

double Blend(double old, double value, double memory) {
  return memory * old + (1 - memory) * value;
}

// Rises slowly and falls fast.
double LowerEnvelope(double old, double value) {
  return Blend(old, value, value >= old ? kRisingMemory : kFallingMemory);
}

}  // namespace

NoiseSuppressor::Band::Band(double first_energy)
    : power_(first_energy), noise_(first_energy / kMostGain), floor_(noise_) {}

double NoiseSuppressor::Band::Gain(double energy) {
  power_ = std::max(Blend(power_, energy, kPowerMemory), kTiny);
  noise_ = LowerEnvelope(noise_, power_);
  const double signal = std::max(power_ - noise_, 1.0);
  floor_ = LowerEnvelope(floor_, signal);
  peak_ *= kPeakDecay;
  const double masked = signal < kPeakDecay * peak_ ? kMaskedShare * peak_ : signal;
  peak_ = std::max(peak_, signal);
  return std::clamp(std::max(masked, floor_) / power_, 1 / kMostGain, kMostGain);
}

void NoiseSuppressor::Apply(double* energies, size_t frames, size_t bands) {
  if (frames == 0) return;
  if (bands_.empty()) bands_ = std::vector<Band>(energies, energies + bands);
  if (bands != bands_.size()) throw DataError("the number of mel bands changed");
  std::vector<double> gains(bands);
  for (size_t t = 0; t < frames; ++t, energies += bands) {
    for (size_t b = 0; b < bands; ++b) gains[b] = bands_[b].Gain(energies[b]);
    for (size_t b = 0; b < bands; ++b) {
      const size_t begin = b - std::min(b, kNeighbours), end = std::min(b + kNeighbours + 1, bands);
      energies[b] *=
          std::accumulate(gains.begin() + begin, gains.begin() + end, 0.0) / (end - begin);
    }
  }
}

}  // namespace cascade
