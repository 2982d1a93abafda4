#pragma once

#include <string>
#include <vector>

#include "engine/component.h"

namespace cascade {

// What a path through a cascade reads, writes and costs.
struct Path {
  // The input's features, where it has any, then each component's.
  std::vector<double> features;
  // What each component wrote.
  std::vector<std::vector<std::string>> tapes;
  // The places on the last tape that hold a word of the input, copied all the way through.
  std::vector<size_t> copied;
  // The words of the input that the first component does not know.
  std::vector<std::string> unknown;
};

// `input` is null for speech.
Path Replay(Span<Step> steps, const Component* input, const std::vector<Component>& components);

}  // namespace cascade
