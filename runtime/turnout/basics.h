// Time, and the switches of Turnout's runtime. Define a switch alike for all files of a program.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

/// With 0, no trace hook is ever called, and the code for it is gone.
#ifndef TURNOUT_TRACE
#define TURNOUT_TRACE 1
#endif

/// How many posted jobs can wait: a power of two.
#ifndef TURNOUT_INBOX
#define TURNOUT_INBOX 16
#endif

// For the way of a signal; for what seldom runs; and for what runs once, and is so long that
// optimising it would take minutes.
#if defined(__GNUC__)
#define TURNOUT_INLINE inline __attribute__((always_inline))
#define TURNOUT_COLD __attribute__((cold, noinline))
#define TURNOUT_LIKELY(condition) (__builtin_expect(static_cast<long>(condition), 1) != 0)
#else
#define TURNOUT_INLINE inline
#define TURNOUT_COLD
#define TURNOUT_LIKELY(condition) (condition)
#endif
#if defined(__clang__)
#define TURNOUT_ONCE __attribute__((noinline, optnone))
#elif defined(__GNUC__)
#define TURNOUT_ONCE __attribute__((noinline, optimize("O0")))
#else
#define TURNOUT_ONCE
#endif

namespace turnout {

static_assert(sizeof(int) >= 4, "a model's arithmetic is in 32 bits");

/// Nanoseconds: a duration, or the time since the start.
using Time = std::int64_t;

inline constexpr Time microsecond = 1000;
inline constexpr Time millisecond = 1000 * microsecond;
inline constexpr Time second = 1000 * millisecond;
inline constexpr Time never = INT64_MAX;

/// Of two times that are not negative.
constexpr Time later(Time time, Time delay) { return delay > never - time ? never : time + delay; }

class Scheduler;
struct Watcher;

/// An instance of the model.
class Object {
public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  /// As a log spells it.
  friend const char* name_of(const Object& object) { return object.label_; }

protected:
  ~Object() = default;

private:
  friend class Scheduler;
  template <typename System> friend class ObjectOf;

  const char* label_ = "";
  Scheduler* scheduler_ = nullptr;
  Watcher* const* watchers_ = nullptr; ///< Up to a null.
  mutable bool is_waiting_ = false;    ///< It is in mid-step, and waits for the answer to a call.
};

template <typename System> class ObjectOf : public Object {
protected:
  System& system() const { return static_cast<System&>(*scheduler_); }
};

} // namespace turnout
