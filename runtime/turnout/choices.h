// The source of a model's free choices. Whatever it answers, the run is one that the model allows.
#pragma once

#include "basics.h"

namespace turnout {

/// In nanoseconds, for a rate of `digits` / `scale` a second. 0 unless that is above 0.
constexpr double mean_delay(std::int32_t digits, double scale) {
  return digits > 0 ? 1e9 * scale / digits : 0;
}

/// The same seed gives the same answers on every machine.
class Choices {
public:
  explicit Choices(std::uint64_t seed = 1) : state_(seed) {}

  /// One of `count` things that may all happen, from 0.
  virtual std::size_t pick(std::size_t count) { return static_cast<std::size_t>(below(count)); }

  /// The value of `any(low, high)`.
  virtual std::int32_t number(std::int32_t low, std::int32_t high) {
    return static_cast<std::int32_t>(low + up_to(std::int64_t{high} - low));
  }

  /// A branch by its weight. If none is above 0, all are as likely.
  virtual std::size_t branch(const std::int32_t* weights, std::size_t count) {
    const auto weight = [&](std::size_t i) { return weights[i] > 0 ? weights[i] : 0; };
    std::int64_t total = 0;
    for (std::size_t i = 0; i < count; ++i)
      total += weight(i);
    if (total == 0)
      return pick(count);
    std::size_t chosen = 0;
    for (std::int64_t left = up_to(total - 1); left >= weight(chosen); ++chosen)
      left -= weight(chosen);
    return chosen;
  }

  /// An `after` that leaves the delay open.
  struct Delay {
    const Object* object;
    const char* transition;
    Time earliest;
    Time latest; ///< It may be `never`.
    double mean; ///< Of `after(exp(rate))`; otherwise 0.
    Time grain;  ///< In which times are counted.
  };
  /// Without a latest time or a rate, it is at most 10 s past the earliest.
  virtual Time delay(const Delay& asked) {
    if (asked.mean > 0) {
      const double drawn = exponential() * asked.mean;
      return drawn < 1e18 ? static_cast<Time>(drawn) : never;
    }
    const Time room = asked.latest == never ? 10 * second : asked.latest - asked.earliest;
    const Time unit = room / 1000 > asked.grain ? room / 1000 : asked.grain;
    return asked.earliest + (unit * up_to(room / unit));
  }

  /// From 0 to `most`.
  std::int64_t up_to(std::int64_t most) {
    return static_cast<std::int64_t>(below(static_cast<std::uint64_t>(most) + 1));
  }

private:
  std::uint64_t below(std::uint64_t count) { return next() % count; }

  // SplitMix64, of Steele, Lea and Flood.
  std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBU;
    return mixed ^ (mixed >> 31U);
  }

  // Von Neumann's method needs no logarithm: a draw is kept if the falling run that it starts has
  // an odd length, and each one that is not kept adds 1.
  double exponential() {
    for (int whole = 0;; ++whole) {
      const std::uint64_t first = next();
      bool is_odd = true;
      for (std::uint64_t last = first, own = next(); own < last; last = own, own = next())
        is_odd = !is_odd;
      if (is_odd)
        return whole + (static_cast<double>(first) * 0x1p-64);
    }
  }

  std::uint64_t state_;
};

} // namespace turnout
