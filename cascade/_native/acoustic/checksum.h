#pragma once

#include <cstdint>

#include "support/span.h"

namespace cascade {

// The checksum that ends a Sphinx parameter file.
inline uint32_t Checksum(Span<uint32_t> words) {
  uint32_t sum = 0;
  for (const uint32_t word : words) sum = (sum << 20 | sum >> 12) + word;
  return sum;
}

}  // namespace cascade
