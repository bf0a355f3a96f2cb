// The waiting timers, as a radix heap: time only goes forward, so a timer is filed under the
// highest bit in which its time differs from a base, and moves down as the base comes near. To
// start or cancel one takes constant time, and each moves at most 63 times, however many wait.
#pragma once

#include "basics.h"

namespace turnout {

struct Task;

class Timer {
public:
  bool is_due() const { return is_due_; }
  /// It neither waits nor is due.
  void cancel() {
    is_due_ = false;
    if (link_ == nullptr)
      return;
    *link_ = next_;
    if (next_ != nullptr)
      next_->link_ = link_;
    link_ = nullptr;
  }

private:
  friend class Timers;

  Timer* next_ = nullptr;
  Timer** link_ = nullptr; ///< What points to it, while it waits.
  Task* task_ = nullptr;
  Time time_ = 0;
  bool is_due_ = false;
};

class Timers {
public:
  Time now() const { return now_; }

  /// Without a delay it is due at once, and its task is not told.
  void start(Timer& timer, Task& task, Time delay) {
    timer.cancel();
    timer.task_ = &task;
    timer.time_ = later(now_, delay);
    timer.is_due_ = delay == 0;
    if (delay > 0 && timer.time_ != never)
      file(timer);
  }

  /// No timer is due before this time, which is later than now.
  Time bound() {
    const unsigned level = lowest_level();
    if (level == levels)
      return never;
    return lists_[level]->next_ == nullptr ? lists_[level]->time_ : start_of(level);
  }

  /// Goes on to `limit`, or to the first time at which timers are due, and wakes their tasks.
  template <typename Wake> void advance(Time limit, const Wake& wake) {
    now_ = limit;
    for (unsigned level = lowest_level(); level < levels && start_of(level) <= now_;
         level = lowest_level()) {
      Timer* timer = lists_[level];
      lists_[level] = nullptr;
      for (const Timer* own = timer; own != nullptr; own = own->next_)
        now_ = own->time_ < now_ ? own->time_ : now_;
      base_ = now_;
      while (timer != nullptr) {
        Timer& own = *timer;
        timer = own.next_;
        own.link_ = nullptr;
        own.is_due_ = own.time_ == now_;
        own.is_due_ ? wake(*own.task_) : file(own);
      }
    }
    // All lists start later than now, so each timer differs from it in the same highest bit.
    base_ = now_;
  }

private:
  static constexpr unsigned levels = 63;

  /// Of a number that is not 0.
  static unsigned highest_bit(std::uint64_t bits) {
#if defined(__GNUC__)
    return 63U - static_cast<unsigned>(__builtin_clzll(bits));
#else
    unsigned position = 0;
    while ((bits >>= 1U) != 0)
      ++position;
    return position;
#endif
  }

  Time start_of(unsigned level) const {
    return static_cast<Time>(((static_cast<std::uint64_t>(base_) >> level) | 1U) << level);
  }

  unsigned lowest_level() {
    for (; used_ != 0; used_ &= used_ - 1)
      if (const unsigned level = highest_bit(used_ & (~used_ + 1)); lists_[level] != nullptr)
        return level;
    return levels;
  }

  void file(Timer& timer) {
    const unsigned level = highest_bit(static_cast<std::uint64_t>(timer.time_ ^ base_));
    used_ |= std::uint64_t{1} << level;
    timer.link_ = &lists_[level];
    timer.next_ = lists_[level];
    if (timer.next_ != nullptr)
      timer.next_->link_ = &timer.next_;
    lists_[level] = &timer;
  }

  std::array<Timer*, levels> lists_{};
  std::uint64_t used_ = 0; ///< A bit for each list that may hold a timer.
  Time base_ = 0;
  Time now_ = 0;
};

} // namespace turnout
