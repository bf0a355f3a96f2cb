// This part of the VM computes with reals, in a concrete program.
//
// A comparison does more than answer. One of linear values foretells when its answer will change,
// and any other leaves its outcome in a signature, so that a change can be noticed.
#pragma once

#include "engine/vm/program.h"
#include "engine/vm/random.h"

namespace turnout::engine {

/// Values that change with time, and are no further apart than this, are equal.
inline double tolerance(double left, double right, double least_size = 0.1) {
  return 1e-10 * std::max({least_size, std::abs(left), std::abs(right)});
}

/// Returns how far apart the operands of an Order may be, and still count as equal.
inline double slack_of(const Instruction& order, double left, double right) {
  // A tiny threshold is not taken for 0.
  const double threshold = std::abs(order.c < 0 ? left : order.c > 0 ? right : 0);
  const double least_size = threshold > 0 ? std::min(0.1, 1e6 * threshold) : 0.1;
  return static_cast<ComparisonMode>(order.b) == ComparisonMode::Exact
             ? 0
             : tolerance(left, right, least_size);
}

/// A crossing is the delay after which the first of some pairs of linear values will meet.
struct Crossing {
  double delay = INFINITY;
  double slack = 0; ///< For so long before and after, they count as equal.

  /// Of two meetings that are as good as one, the sharper gives the time. A long timer has summed
  /// up more rounding errors than a short one, and would else part them.
  void take(Crossing other) {
    const bool is_tie = 2 * std::abs(other.delay - delay) < std::max(slack, other.slack);
    if (is_tie && other.slack != slack ? other.slack < slack : other.delay < delay)
      *this = other;
  }
};

class Enclosing;

class Reals {
public:
  struct Write {
    std::uint32_t cell = 0;
    double before = 0;
  };
  /// `step` throws this.
  struct Failure {
    ta::Fault::Kind kind;
  };

  explicit Reals(const Program& program)
      : values(program.reals), rates(program.reals.size()), program_(program),
        stack_(program.real_stack_size), stamps_(rates.size()) {}

  void clear_stack() { top_ = stack_.data(); }
  double pop() {
    assert(top_ > stack_.data() && top_ <= stack_.data() + stack_.size());
    return *--top_;
  }
  /// Gives the new value of the register.
  [[gnu::always_inline]] inline std::int32_t step(const Instruction& at, std::int32_t r);
  /// Lets `enclosing` follow the step that has just been made with the register `r`.
  void enclose(const Instruction& at, std::int32_t r);
  void put(std::int32_t cell, double value);
  void copy(std::int32_t to, std::uint32_t from);
  /// The cells must lie beyond the state.
  void clear(std::int32_t first, std::int32_t count);
  /// Gives the cells their default rates, which the invariants may then set, each once.
  void reset_rates(ArrayRef<Mover> movers);
  void undo();

  std::vector<double> values;
  std::vector<double> rates;
  std::vector<Write> journal;     ///< The journal lists the writes to the state.
  Random* random = nullptr;       ///< This is set only while an update runs.
  Enclosing* enclosing = nullptr; ///< This is set only while a stretch of time is tested.

  bool looks_ahead = false; ///< Linear comparisons answer for just after this instant.
  /// Some comparisons have found their values equal, and about to part.
  bool is_touching = false;
  double parting = 0; ///< Those values will all have parted after this delay.
  Crossing crossing;  ///< This is the next crossing of the other comparisons.
  std::uint64_t signature = 0;

private:
  static double finite(double number) {
    if (!std::isfinite(number)) [[unlikely]]
      throw Failure{ta::Fault::Kind::NotFinite};
    return number;
  }
  void compute(const Instruction& at);
  void maths(const Instruction& at);
  std::int32_t narrow();
  void sign_with(int sign);
  std::int32_t order(const Instruction& at);
  int linear_sign(double difference, double slack, double slope);
  void set_rate(std::uint32_t cell, double rate);

  const Program& program_;
  std::vector<double> stack_;
  double* top_ = nullptr;
  std::vector<std::uint64_t> stamps_; ///< A stamp says when each rate was last set.
  std::uint64_t stamp_ = 0;
};

std::int32_t Reals::step(const Instruction& at, std::int32_t r) {
  const auto here = [&] { return static_cast<std::uint32_t>(r + at.a); };
  switch (at.op) {
  case Opcode::Number: *top_++ = program_.numbers[static_cast<std::uint32_t>(at.a)]; break;
  case Opcode::Fetch: *top_++ = values[static_cast<std::uint32_t>(at.a)]; break;
  case Opcode::FetchAt: *top_++ = values[here()]; break;
  case Opcode::Slope: *top_++ = rates[here()]; break;
  case Opcode::Widen: *top_++ = r; break;
  case Opcode::Duplicate:
    *top_ = top_[-1];
    ++top_;
    break;
  case Opcode::Drop: pop(); break;
  case Opcode::Narrow: return narrow();
  case Opcode::Show: return ta::shown_real(pop());
  case Opcode::Put: put(at.a, pop()); break;
  case Opcode::PutAt: put(r + at.a, pop()); break;
  case Opcode::SetRate: set_rate(here(), pop()); break;
  case Opcode::Compute: compute(at); break;
  case Opcode::Maths: maths(at); break;
  default: return order(at);
  }
  return r;
}

} // namespace turnout::engine
