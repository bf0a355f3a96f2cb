// The ODE integrator follows the clocks and reals while time passes, up to the next step.
//
// Linear ones are computed exactly. Curved ones are integrated by the Dormand-Prince method of
// order 5 (Dormand and Prince, "A Family of Embedded Runge-Kutta Formulae", 1980), with steps that
// keep the estimated error of each below 1e-9 (1 + |x|). Within a step, the method's dense output
// gives the values.
#pragma once

#include "engine/smc/options.h"
#include "engine/vm/enclosing.h"
#include "engine/vm/vm.h"

namespace turnout::engine {

/// The Zeno watchdog counts the work of a run, and notices when that no longer makes time pass.
class ZenoWatchdog {
public:
  /// This is thrown when a stretch of work has made too little time pass.
  struct Stalled {
    bool is_in_delay = false;
    double time = 0;
  };
  static constexpr std::uint64_t stretch = 1000000;

  explicit ZenoWatchdog(Budget& budget) : budget_(budget) {}
  void start(double duration);
  void count_work(double elapsed, bool is_in_delay, std::uint64_t weight = 1) {
    work_ += weight;
    if (++calls_ % 256 == 0)
      check(elapsed, is_in_delay);
  }

  long double now = 0; ///< The time is the sum of very many delays.

private:
  void check(double elapsed, bool is_in_delay);

  Budget& budget_;
  double duration_ = 0;
  std::uint64_t calls_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t checked_work_ = 0;
  double checked_time_ = 0;
};

class OdeIntegrator {
public:
  /// A change lies between two moments with none between them.
  struct Change {
    double before = 0;
    double after = 0;
  };

  OdeIntegrator(const Program& program, Vm& vm, ZenoWatchdog& watchdog, const Numerics& numerics);
  ~OdeIntegrator();
  OdeIntegrator(const OdeIntegrator&) = delete;
  OdeIntegrator& operator=(const OdeIntegrator&) = delete;

  /// Prepares for a new run.
  void reset();
  /// Begins a delay from the VM's state, whose linear rates are set. Times count from here.
  void begin(double span);
  /// Goes on from the last moment that it gave, or from 0, and gives the next: at most the span.
  double reach();
  /// Gives the VM the values at a time between the last two such moments.
  void seek(double time);
  /// Gives the VM the linear values alone, at any time.
  void shift(double time);
  /// Gives the VM the values that it had at the beginning.
  void restore();
  /// The next delay begins at the time that the VM is at.
  void finish() { watchdog_.now += std::exchange(elapsed_, 0); }
  /// Returns the cell whose error has last been the largest. The program must have curved cells.
  std::uint32_t roughest() const { return program_.curved[roughest_].cell; }
  double now() const { return static_cast<double>(watchdog_.now + elapsed_); }

  /// Finds when `look` first gives something else than `known`, however briefly.
  /// Both ends are times that can be sought. A fault in `look` counts as such a change.
  std::optional<Change> find_change(double from, double to, std::uint64_t known,
                                    llvm::function_ref<std::uint64_t()> look);
  /// Returns the next moment at which to look, and at most `to`.
  double next_look(double from, double to);

private:
  using Vector = std::vector<double>;
  struct Stepper;

  void derive(const Vector& values, Vector& rates, double time);
  /// Returns the estimated error of a step, in units of what is allowed.
  double try_step(double length);
  bool is_negligible(double length) const;
  void straight_step();
  void adaptive_step();
  void euler_step();
  void fit_curves();
  /// Returns whether `differs` is false in the middle, and goes the same way throughout.
  bool is_steady(double from, double to, llvm::function_ref<bool()> differs);
  Change bisect(Change change, llvm::function_ref<bool()> differs);

  const Program& program_;
  Vm& vm_;
  ZenoWatchdog& watchdog_;
  Numerics numerics_;
  std::unique_ptr<Stepper> stepper_;
  Vector linear_origins_;
  Vector curved_origins_;
  std::optional<Enclosing> enclosing_; ///< It is made when it is first needed.
  double span_ = 0;
  double elapsed_ = 0;

  // The following describe the latest step of the integration.
  double from_ = 0;
  double to_ = 0;
  double length_ = 0; ///< The length may be too short to tell `to_` from `from_`.
  bool is_straight_ = false;
  std::size_t roughest_ = 0;
  Vector first_;
  Vector first_rates_;
  Vector last_;
  Vector last_rates_;
  Vector spare_;
  /// If they have been asked for, these are the curved values, with the step going from -1 to 1.
  std::vector<Enclosure::Polynomial> curves_;
  double proposal_ = 0; ///< This is the length of the next step.
};

} // namespace turnout::engine
