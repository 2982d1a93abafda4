#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace cascade {

// Lets a long loop be stopped: about ten times a second, Poll calls a check that may throw.
class Interrupt {
 public:
  explicit Interrupt(std::function<void()> check) : check_(std::move(check)) {}

  void Poll() {
    if (++polls_ % 4096 != 0 || Clock::now() < due_) return;
    due_ = Clock::now() + kPeriod;
    check_();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kPeriod{100};

  std::function<void()> check_;
  Clock::time_point due_ = Clock::now() + kPeriod;
  uint32_t polls_ = 0;
};

}  // namespace cascade
