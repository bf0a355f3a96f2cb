// The checks of generated code. Each gives its value, or ends the run with a fault.
#pragma once

#include "scheduler.h"
#include "values.h"

namespace turnout {

/// A UML element whose code is running.
class Site {
public:
  using Kind = Fault::Kind;

  Site(Scheduler& scheduler, const char* where) : scheduler_(scheduler), where_(where) {}

  // These are inlined, so that a site is never stored in memory.
  [[noreturn]] TURNOUT_INLINE void fail(Kind kind, const char* subject = "", std::int32_t value = 0,
                                        std::int32_t low = 0, std::int32_t high = 0) const {
    raise(scheduler_, kind, where_, subject, value, low, high);
  }
  TURNOUT_INLINE void require(bool holds, Kind kind, const char* subject = "") const {
    if (!holds)
      fail(kind, subject);
  }

  /// Checks an invariant of the object on which the site's operation was called.
  TURNOUT_INLINE void require_of(const Object& called, bool holds, const char* subject) const {
    if (!holds)
      scheduler_.fail({Kind::Invariant, where_, subject, 0, 0, 0, 0, nullptr, &called});
  }

  template <typename T>
  TURNOUT_INLINE T fit(std::int32_t value, std::int32_t low, std::int32_t high,
                       const char* name) const {
    if (value < low || value > high)
      fail(Kind::Range, name, value, low, high);
    return static_cast<T>(value);
  }

  template <typename T> T* follow(T* link, const char* name) const {
    require(link != nullptr, Kind::EmptyLink, name);
    return link;
  }
  template <typename List> decltype(auto) at(List&& list, std::int32_t index) const {
    const auto last = static_cast<std::int32_t>(list.size()) - 1;
    if (index < 0 || index > last)
      fail(Kind::Index, "", index, 0, last);
    return list[static_cast<std::size_t>(index)];
  }

  /// Puts a link into one end of an association, unless it is there.
  template <typename T, typename U> void attach(T*& end, U* link, const char* name) const {
    require(end == nullptr || same(end, link), Kind::TooManyLinks, name);
    end = link;
  }
  template <typename T, std::size_t Capacity, typename U>
  void attach(Links<T, Capacity>& end, U* link, const char* name) const {
    require(exists(end, [&](const T* own) { return same(own, link); }) || end.push(link),
            Kind::TooManyLinks, name);
  }

  std::int32_t add(std::int64_t a, std::int64_t b) const { return narrow(a + b, "+"); }
  std::int32_t subtract(std::int64_t a, std::int64_t b) const { return narrow(a - b, "-"); }
  std::int32_t multiply(std::int64_t a, std::int64_t b) const { return narrow(a * b, "*"); }
  std::int32_t absolute(std::int64_t a) const { return narrow(a < 0 ? -a : a, "abs"); }
  std::int32_t divide(std::int32_t a, std::int32_t b) const { return a / divisor(a, b); }
  std::int32_t remainder(std::int32_t a, std::int32_t b) const { return a % divisor(a, b); }
  std::int32_t shift_left(std::int64_t a, std::int32_t b) const {
    require(b >= 0 && b <= 31, Kind::Overflow, "<<");
    return narrow(a * (std::int64_t{1} << b), "<<");
  }
  std::int32_t shift_right(std::int32_t a, std::int32_t b) const {
    require(b >= 0 && b <= 31, Kind::Overflow, ">>");
    return a >> b;
  }

  std::int32_t any(std::int32_t low, std::int32_t high) const {
    return any(low, high, [](std::int32_t&) { return false; });
  }
  /// `input` may put the value into its argument, and then returns true.
  template <typename Input>
  std::int32_t any(std::int32_t low, std::int32_t high, const Input& input) const {
    require(low <= high, Kind::BadRange, "any");
    std::int32_t value = low;
    if (!input(value))
      value = scheduler_.choices().number(low, high);
    scheduler_.note_choice(fit<std::int32_t>(value, low, high, "the value of any"));
    return value;
  }

  /// The call is in the callee's pool.
  void await_answer(Task& callee) const {
    require(scheduler_.await_answer(&callee), Kind::Deadlock, name_of(*callee.object));
  }

  /// Counts a round of a loop. One that never ends would be undefined behaviour.
  void count(std::uint32_t& rounds) const { require(++rounds <= 100000000, Kind::EndlessLoop); }

private:
  [[noreturn]] TURNOUT_COLD static void raise(Scheduler& scheduler, Kind kind, const char* where,
                                              const char* subject, std::int32_t value,
                                              std::int32_t low, std::int32_t high) {
    scheduler.fail({kind, where, subject, value, low, high});
  }

  std::int32_t narrow(std::int64_t value, const char* op) const {
    require(value >= INT32_MIN && value <= INT32_MAX, Kind::Overflow, op);
    return static_cast<std::int32_t>(value);
  }
  std::int32_t divisor(std::int32_t a, std::int32_t b) const {
    require(b != 0, Kind::Division);
    require(a != INT32_MIN || b != -1, Kind::Overflow, "/");
    return b;
  }

  Scheduler& scheduler_;
  const char* where_;
};

} // namespace turnout
