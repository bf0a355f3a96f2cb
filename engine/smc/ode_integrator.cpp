#include "engine/smc/ode_integrator.h"

#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <llvm/Support/SaveAndRestore.h>
#include <numeric>

namespace turnout::engine {
namespace {

constexpr double step_tolerance = 1e-9;
/// The longest step is in units of the resolution. The method looks at the rates at least twice as
/// often; with no bound, it would step over one that is 0 but for a while.
constexpr double longest_step = 10;

} // namespace

void ZenoWatchdog::start(double duration) {
  now = 0;
  duration_ = duration;
  calls_ = work_ = checked_work_ = 0;
  checked_time_ = 0;
}

// A run is given up if it would take a thousand stretches, or has taken a hundred with no end in
// sight.
void ZenoWatchdog::check(double elapsed, bool is_in_delay) {
  budget_.check();
  if (work_ - checked_work_ < stretch)
    return;
  const double time = static_cast<double>(now) + elapsed;
  const double passed = std::abs(time - std::exchange(checked_time_, time));
  checked_work_ = work_;
  if (std::isinf(duration_) ? work_ >= 100 * stretch : passed <= duration_ / 1000)
    throw Stalled{is_in_delay, passed};
}

struct OdeIntegrator::Stepper : boost::numeric::odeint::runge_kutta_dopri5<Vector> {};

OdeIntegrator::OdeIntegrator(const Program& program, Vm& vm, ZenoWatchdog& watchdog,
                             const Numerics& numerics)
    : program_(program), vm_(vm), watchdog_(watchdog), numerics_(numerics),
      stepper_(std::make_unique<Stepper>()), linear_origins_(program.linear.size()),
      curved_origins_(program.curved.size()), first_(curved_origins_), first_rates_(first_),
      last_(first_), last_rates_(first_), spare_(first_) {}

OdeIntegrator::~OdeIntegrator() = default;

void OdeIntegrator::reset() {
  elapsed_ = 0;
  proposal_ = 0.01;
  roughest_ = 0;
}

void OdeIntegrator::begin(double span) {
  for (std::size_t i = 0; i < linear_origins_.size(); ++i)
    linear_origins_[i] = vm_.reals.values[program_.linear[i].cell];
  for (std::size_t i = 0; i < curved_origins_.size(); ++i)
    curved_origins_[i] = vm_.reals.values[program_.curved[i].cell];
  span_ = span;
  from_ = to_ = length_ = elapsed_ = 0;
}

void OdeIntegrator::shift(double time) {
  Reals& reals = vm_.reals;
  elapsed_ = time;
  for (std::size_t i = 0; i < linear_origins_.size(); ++i) {
    const std::uint32_t cell = program_.linear[i].cell;
    reals.values[cell] = linear_origins_[i] + (reals.rates[cell] * time);
  }
}

void OdeIntegrator::restore() {
  shift(0);
  for (std::size_t i = 0; i < curved_origins_.size(); ++i)
    vm_.reals.values[program_.curved[i].cell] = curved_origins_[i];
}

void OdeIntegrator::derive(const Vector& values, Vector& rates, double time) {
  Reals& reals = vm_.reals;
  shift(time);
  for (std::size_t i = 0; i < values.size(); ++i)
    reals.values[program_.curved[i].cell] = values[i];
  reals.reset_rates(program_.curved);
  for (std::uint32_t process = 0; process < program_.processes(); ++process) {
    try {
      if (const Entry code = vm_.location(process).curved_rates)
        vm_.run(code);
    } catch (ta::Fault& fault) {
      fault.process = ta::ProcessId(process);
      throw;
    }
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    rates[i] = reals.rates[program_.curved[i].cell];
}

double OdeIntegrator::try_step(double length) {
  const auto system = [this](const Vector& values, Vector& rates, double time) {
    derive(values, rates, time);
  };
  stepper_->do_step(system, first_, first_rates_, from_, last_, last_rates_, length, spare_);
  double worst = 0;
  double relative = 0;
  for (std::size_t i = 0; i < first_.size(); ++i) {
    if (!std::isfinite(last_[i]) || !std::isfinite(spare_[i]))
      throw ta::Fault{ta::Fault::Kind::NotFinite};
    const double size = std::max(std::abs(first_[i]), std::abs(last_[i]));
    const double error = std::abs(spare_[i]) / (1 + size);
    roughest_ = error > worst ? i : roughest_;
    worst = std::max(worst, error);
    relative = std::fmax(relative, std::abs(spare_[i]) / size);
  }
  // A small value shortens the steps too, but only to the resolution: it may be mere rounding.
  if (relative > step_tolerance)
    return std::max(worst / step_tolerance, std::min(relative / step_tolerance,
                                                     std::pow(length / numerics_.resolution, 5)));
  return relative / step_tolerance;
}

/// Just before a jump in a rate, a step that is short enough for the error may be too short to
/// change any value. One that changes none by more than the tolerance is taken as it is.
bool OdeIntegrator::is_negligible(double length) const {
  for (std::size_t i = 0; i < first_.size(); ++i)
    if (std::abs(length * first_rates_[i]) > step_tolerance * (1 + std::abs(first_[i])))
      return false;
  return length <= step_tolerance;
}

void OdeIntegrator::straight_step() {
  is_straight_ = true;
  for (std::size_t i = 0; i < first_.size(); ++i) {
    last_[i] = first_[i] + (length_ * first_rates_[i]);
    if (!std::isfinite(last_[i]))
      throw ta::Fault{ta::Fault::Kind::NotFinite};
  }
}

void OdeIntegrator::adaptive_step() {
  is_straight_ = false;
  for (;;) {
    const double longest = longest_step * numerics_.resolution;
    length_ = std::min(proposal_, span_ - from_ < 1.001 * longest ? span_ - from_ : longest);
    // Steps that the error keeps short weigh more: a rate that flips to and fro makes no end of
    // them.
    watchdog_.count_work(from_, true, length_ < proposal_ ? 1 : 50);
    double error = INFINITY;
    try {
      error = try_step(length_);
    } catch (const ta::Fault&) {
      // A step that is too long tries values that the true solution never takes.
      if (length_ < 1e-13 * std::max(1.0, from_))
        throw;
    }
    if (error > 1 && !std::isinf(error) && is_negligible(length_)) {
      straight_step();
      derive(last_, last_rates_, from_ + length_);
      return;
    }
    const double factor = error < 1e-4 ? 5 : std::max(0.9 * std::pow(error, -0.2), 0.2);
    // A step that the span cut short says nothing against a longer one.
    proposal_ = error <= 1 && length_ < proposal_ ? std::max(proposal_, length_ * factor)
                                                  : length_ * factor;
    if (error <= 1)
      return;
  }
}

void OdeIntegrator::euler_step() {
  watchdog_.count_work(from_, true);
  derive(first_, first_rates_, from_);
  length_ = span_ - from_ < 1.000001 * numerics_.euler ? span_ - from_ : numerics_.euler;
  straight_step();
}

double OdeIntegrator::reach() {
  if (first_.empty())
    return span_;
  if (length_ == 0) {
    last_ = curved_origins_;
    derive(last_, last_rates_, 0);
  }
  curves_.clear();
  for (const double start = to_; to_ == start;) {
    from_ = to_;
    std::swap(first_, last_);
    std::swap(first_rates_, last_rates_);
    numerics_.euler > 0 ? euler_step() : adaptive_step();
    to_ = length_ == span_ - from_ ? span_ : from_ + length_;
  }
  return to_;
}

void OdeIntegrator::seek(double time) {
  shift(time);
  if (first_.empty())
    return;
  const Vector* values = time >= to_ ? &last_ : time <= from_ ? &first_ : &spare_;
  if (values == &spare_ && !is_straight_)
    stepper_->calc_state(time - from_, spare_, first_, first_rates_, 0, last_, last_rates_,
                         length_);
  for (std::size_t i = 0; i < first_.size(); ++i)
    vm_.reals.values[program_.curved[i].cell] = values == &spare_ && is_straight_
                                                    ? first_[i] + ((time - from_) * first_rates_[i])
                                                    : (*values)[i];
}

double OdeIntegrator::next_look(double from, double to) {
  watchdog_.count_work(from, true);
  const double gap = numerics_.euler > 0 ? numerics_.euler : numerics_.resolution;
  return to - from < 1.001 * gap ? to : from + gap;
}

// The dense output is a polynomial, so Newton's interpolation in six points gives it again.
void OdeIntegrator::fit_curves() {
  static constexpr Enclosure::Polynomial points{-1, -0.8, -0.3, 0.3, 0.8, 1};
  curves_.resize(first_.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    const double since = length_ * (points[k] + 1) / 2;
    if (!is_straight_)
      stepper_->calc_state(since, spare_, first_, first_rates_, 0, last_, last_rates_, length_);
    for (std::size_t i = 0; i < first_.size(); ++i)
      curves_[i][k] = is_straight_ ? since * first_rates_[i] : spare_[i] - first_[i];
  }
  for (Enclosure::Polynomial& curve : curves_) {
    for (std::size_t k = 1; k < points.size(); ++k)
      for (std::size_t j = Enclosure::degree; j >= k; --j)
        curve[j] = (curve[j] - curve[j - 1]) / (points[j] - points[j - k]);
    for (std::size_t k = Enclosure::degree; k > 0; --k)
      for (std::size_t j = k - 1; j < Enclosure::degree; ++j)
        curve[j] -= points[k - 1] * curve[j + 1];
  }
}

bool OdeIntegrator::is_steady(double from, double to, llvm::function_ref<bool()> differs) {
  Reals& reals = vm_.reals;
  if (!enclosing_)
    enclosing_.emplace(program_);
  if (curves_.size() != first_.size())
    fit_curves();
  const double middle = std::midpoint(from, to);
  const double radius = (to - from) / 2;
  seek(middle);
  for (const Mover& mover : program_.linear)
    enclosing_->set(mover.cell,
                    Enclosure{{reals.values[mover.cell], reals.rates[mover.cell] * radius}});
  for (std::size_t i = 0; i < curves_.size(); ++i) {
    Enclosure part =
        Enclosure::of(curves_[i], (2 * (middle - from_) / length_) - 1, 2 * radius / length_);
    part.coefficients[0] = reals.values[program_.curved[i].cell];
    enclosing_->set(program_.curved[i].cell, part);
  }
  enclosing_->is_in_doubt = false;
  const llvm::SaveAndRestore enclosing(reals.enclosing, &*enclosing_);
  return !differs() && !enclosing_->is_in_doubt;
}

OdeIntegrator::Change OdeIntegrator::bisect(Change change, llvm::function_ref<bool()> differs) {
  for (int halvings = 0; halvings < 60; ++halvings) {
    const double middle = std::midpoint(change.before, change.after);
    if (middle == change.before || middle == change.after)
      break;
    seek(middle);
    (differs() ? change.after : change.before) = middle;
  }
  return change;
}

// Stretches grow while they are steady, and are halved where they may not be. A change that
// bisection finds need not be the first, so the search goes on up to it.
std::optional<OdeIntegrator::Change>
OdeIntegrator::find_change(double from, double to, std::uint64_t known,
                           llvm::function_ref<std::uint64_t()> look) {
  const auto differs = [&] {
    try {
      return look() != known;
    } catch (const ta::Fault&) {
      return true;
    }
  };
  const bool is_euler = numerics_.euler > 0;
  const double usual = longest_step * numerics_.resolution;
  std::optional<Change> found;
  for (double width = usual; from < to;) {
    watchdog_.count_work(from, true, is_euler ? 0 : 5);
    double end = is_euler ? next_look(from, to) : to - from < 1.002 * width ? to : from + width;
    end = std::max(end, std::nextafter(from, INFINITY));
    if (seek(end); differs()) {
      if (is_euler)
        return Change{from, end};
      found = bisect({from, end}, differs);
      to = end = found->before;
    }
    if (is_euler || end - from <= 1e-15 * std::max(1.0, end) || is_steady(from, end, differs)) {
      from = end;
      width = std::min(2 * width, std::isinf(to) ? usual : to);
    } else {
      width = (end - from) / 2;
    }
  }
  return found;
}

} // namespace turnout::engine
