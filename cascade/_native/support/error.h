#pragma once

#include <stdexcept>

namespace cascade {

// A fault in the user's data. It reaches Python as cascade.DataError, with the same message.
struct DataError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace cascade
