// Jobs from other threads and from interrupts, for the one thread that runs the model. It takes no
// lock: a writer claims a slot by its ticket, and the slot's own count says when it is filled.
#pragma once

#include "basics.h"

#include <atomic>
#include <new>
#include <type_traits>

namespace turnout {

class Inbox {
public:
  static constexpr std::uint32_t capacity = TURNOUT_INBOX;
  static constexpr std::size_t job_size = 48;
  static_assert(capacity > 1 && (capacity & (capacity - 1)) == 0);

  /// False if it is full.
  template <typename Job> bool post(const Job& job) {
    static_assert(std::is_trivially_copyable_v<Job>, "capture only numbers, pointers and records");
    static_assert(sizeof(Job) <= job_size && alignof(Job) <= alignof(std::max_align_t));
    std::uint32_t ticket = tickets_.load(std::memory_order_relaxed);
    for (;;) {
      const std::uint32_t count = slots_[ticket % capacity].count.load(std::memory_order_acquire);
      const auto lead = static_cast<std::int32_t>(count - round_of(ticket));
      if (lead < 0)
        return false;
      if (lead > 0)
        ticket = tickets_.load(std::memory_order_relaxed);
      else if (tickets_.compare_exchange_weak(ticket, ticket + 1, std::memory_order_relaxed))
        break;
    }
    Slot& slot = slots_[ticket % capacity];
    ::new (static_cast<void*>(slot.bytes.data())) Job(job);
    slot.run = [](void* bytes) { (*std::launder(static_cast<Job*>(bytes)))(); };
    slot.count.store(round_of(ticket) + 1, std::memory_order_release);
    return true;
  }

  bool has_next() const {
    return slots_[next_ % capacity].count.load(std::memory_order_acquire) == round_of(next_) + 1;
  }
  /// There must be one.
  void run_next() {
    const std::uint32_t ticket = next_++;
    Slot& slot = slots_[ticket % capacity];
    slot.run(slot.bytes.data());
    slot.count.store(round_of(ticket) + capacity, std::memory_order_release);
  }

private:
  struct Slot {
    alignas(std::max_align_t) std::array<unsigned char, job_size> bytes{};
    void (*run)(void*) = nullptr;
    std::atomic<std::uint32_t> count{0}; ///< The round for which it is free; plus 1 once filled.
  };

  static std::uint32_t round_of(std::uint32_t ticket) { return ticket - (ticket % capacity); }

  std::array<Slot, capacity> slots_;
  std::atomic<std::uint32_t> tickets_{0};
  std::uint32_t next_ = 0;
};

} // namespace turnout
