// A budget holds the limits on a command's time and memory, and its progress.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

namespace turnout::engine {

/// A Stop is thrown to end the work on a query.
enum class Stop : std::uint8_t {
  Timeout,
  Memory,
  Interrupt,
  EndlessLoop, ///< A loop in one guard or update does not end.
  /// There are more states than can be numbered, or later times than can be counted.
  Capacity,
};

[[noreturn]] inline void give_up(Stop why) { throw why; }
const char* describe(Stop stop);

/// The progress is that of the latest search.
struct Progress {
  std::uint64_t stored = 0;
  std::uint64_t explored = 0;
  std::uint64_t waiting = 0;
  // The following count random runs, or the points of a sweep.
  std::uint64_t done = 0;
  std::uint64_t expected = 0; ///< This is the total, or 0 if that is not known.
};

class Budget {
public:
  using Clock = std::chrono::steady_clock;

  Clock::time_point deadline = Clock::time_point::max();
  std::uint64_t memory = UINT64_MAX;
  /// A search that has stored more ends as if the time were up.
  std::uint64_t most_states = UINT64_MAX;
  const std::atomic<bool>* interrupt = nullptr;
  /// This checks the memory that no reservation counts. Any thread may call it, a hundred times a
  /// second.
  std::function<bool()> is_short_of_memory;
  /// This is called a few times a second.
  std::function<void()> on_progress;
  Progress progress;

  /// Polling is cheap enough for each step of a search.
  void poll() {
    if (++polls_ % 32 == 0)
      check();
  }
  void check();
  /// Returns why no more work should begin, if the time is up or the command was interrupted.
  std::optional<Stop> spent() const;
  /// Returns a budget for one of `threads` that work side by side. It reports no progress.
  Budget share(std::uint64_t threads) const;
  std::uint64_t used() const { return used_; }

private:
  friend class MemoryReservation;

  std::uint32_t polls_ = 0;
  std::uint64_t used_ = 0;
  Clock::time_point last_report_ = Clock::now();
  Clock::time_point last_weighing_ = last_report_;
};

/// A reservation is memory that is counted against the budget before it is taken, until the end of
/// the scope. Threads may have reservations on one budget.
class MemoryReservation {
public:
  explicit MemoryReservation(Budget& budget, std::uint64_t bytes = 0) : budget_(budget) {
    add(bytes);
  }
  ~MemoryReservation() { remove(bytes_); }
  MemoryReservation(const MemoryReservation&) = delete;
  MemoryReservation& operator=(const MemoryReservation&) = delete;

  void add(std::uint64_t bytes);
  void remove(std::uint64_t bytes);

private:
  Budget& budget_;
  std::uint64_t bytes_ = 0;
};

} // namespace turnout::engine
