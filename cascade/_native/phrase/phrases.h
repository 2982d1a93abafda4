#pragma once

#include "support/sequences.h"

namespace cascade::phrase {

using Words = Span<int32_t>;
using Phrases = Sequences<int32_t>;

}  // namespace cascade::phrase
