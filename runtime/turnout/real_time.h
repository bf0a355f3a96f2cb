// Runs a model by the real clock, on a system that has threads.
#pragma once

#include "scheduler.h"

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace turnout {

/// The model's time goes on from what it is when this is made. A timer that is served late still
/// fires at its own time in the model, so delays do not add up.
class RealTime {
public:
  explicit RealTime(Scheduler& scheduler)
      : scheduler_(scheduler), start_(Clock::now() - std::chrono::nanoseconds(scheduler.now())) {}

  /// In whole microseconds.
  Time now() const {
    return microsecond *
           std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - start_).count();
  }

  /// Takes the model's steps as they fall due, and sleeps between them. False after `stop`.
  bool run_until(Time end = never) {
    for (;;) {
      const Time time = now();
      scheduler_.run_until(time < end ? time : end);
      std::unique_lock<std::mutex> lock(mutex_);
      if (is_stopped_ || time >= end)
        return !is_stopped_;
      Time wakeup = scheduler_.next_wakeup();
      for (const Time other : {end, time + longest_sleep})
        wakeup = other < wakeup ? other : wakeup;
      alarm_.wait_until(lock, start_ + std::chrono::nanoseconds(wakeup));
    }
  }

  // These are for any thread, and for hooks.

  /// As the scheduler's own, and it ends the sleep.
  template <typename Job> [[nodiscard]] bool post(const Job& job) {
    const bool is_posted = scheduler_.post(job);
    const std::lock_guard<std::mutex> lock(mutex_);
    alarm_.notify_one();
    return is_posted;
  }
  void stop() {
    const std::lock_guard<std::mutex> lock(mutex_);
    is_stopped_ = true;
    alarm_.notify_one();
  }

private:
  using Clock = std::chrono::steady_clock;

  /// So long, a job waits at most that was posted to the scheduler itself.
  static constexpr Time longest_sleep = 100 * millisecond;

  Scheduler& scheduler_;
  Clock::time_point start_;
  std::mutex mutex_;
  std::condition_variable alarm_;
  bool is_stopped_ = false;
};

} // namespace turnout
