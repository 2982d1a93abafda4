// Sphinx's `remove_noise`: the asymmetric noise suppression and temporal masking of Kim and
// Stern's power-normalised cepstral coefficients, applied to mel energies.
#pragma once

#include <cstddef>
#include <vector>

namespace cascade {

// Follows one recording: the estimates carry over from each call to the next.
class NoiseSuppressor {
 public:
  // Changes `energies` (frames × bands) in place.
  void Apply(double* energies, size_t frames, size_t bands);

 private:
  class Band {
   public:
    explicit Band(double first_energy);
    double Gain(double energy);

   private:
    double power_, noise_, floor_, peak_ = 0;
  };

  std::vector<Band> bands_;
};

}  // namespace cascade
