#include "engine/vm/enclosure.h"

#include <llvm/ADT/StringSwitch.h>

#include <numeric>

namespace turnout::engine {
namespace {

using RealFunction = llvm::function_ref<double(double)>;

constexpr Enclosure anywhere{{}, INFINITY};

/// Gives `factor * x + offset`.
Enclosure scaled(Enclosure x, double factor, double offset = 0) {
  for (double& coefficient : x.coefficients)
    coefficient *= factor;
  x.coefficients[0] += offset;
  x.error *= std::abs(factor);
  return x;
}

Enclosure operator+(Enclosure x, const Enclosure& y) {
  for (std::size_t i = 0; i <= Enclosure::degree; ++i)
    x.coefficients[i] += y.coefficients[i];
  x.error += y.error;
  return x;
}

Enclosure operator-(const Enclosure& x, const Enclosure& y) { return x + scaled(y, -1); }

Enclosure operator*(const Enclosure& x, const Enclosure& y) {
  if (y.radius() == 0)
    return scaled(x, y.coefficients[0]);
  if (x.radius() == 0)
    return scaled(y, x.coefficients[0]);
  Enclosure product;
  for (std::size_t i = 0; i <= Enclosure::degree; ++i) {
    for (std::size_t j = 0; j <= Enclosure::degree; ++j) {
      const double term = x.coefficients[i] * y.coefficients[j];
      if (i + j <= Enclosure::degree)
        product.coefficients[i + j] += term;
      else
        product.error += std::abs(term);
    }
  }
  product.error += (x.error * (std::abs(y.coefficients[0]) + y.radius())) +
                   (y.error * (std::abs(x.coefficients[0]) + x.radius()));
  return product;
}

Enclosure hull_of(std::initializer_list<double> values) {
  if (!llvm::all_of(values, [](double value) { return std::isfinite(value); }))
    return anywhere;
  const auto [low, high] = std::minmax(values);
  return {{std::midpoint(low, high)}, (high - low) / 2};
}

bool may_cross_zero(const Enclosure& x) {
  const auto [low, high] = x.range();
  const bool keeps_sign = low >= 0 || high <= 0; // An end that is no number promises nothing.
  return !keeps_sign;
}

bool may_be_zero(const Enclosure& x) {
  const auto [low, high] = x.range();
  const bool avoids_zero = low > 0 || high < 0;
  return !avoids_zero;
}

Enclosure along_stairs(RealFunction f, const Enclosure& x) {
  if (x.radius() == 0)
    return hull_of({f(x.coefficients[0])});
  const auto [low, high] = x.range();
  return hull_of({f(low), f(high), f(std::clamp(0.0, low, high))});
}

/// Follows the chord of the function. One that is convex or concave is nowhere further from it than
/// twice as far as in the middle.
Enclosure along_chord(RealFunction f, const Enclosure& x, bool is_wave = false) {
  const auto [low, high] = x.range();
  const double first = f(low);
  if (low == high)
    return Enclosure::constant(first);
  const double last = f(high);
  const double middle = std::midpoint(low, high);
  const double on_chord = std::midpoint(first, last);
  Enclosure made = scaled(scaled(x, 1, -middle), (last - first) / (high - low), on_chord);
  if (is_wave) {
    made.error += (high - low) * (high - low) / 8;
    return made;
  }
  const double bulge = f(middle) - on_chord;
  made.coefficients[0] += bulge;
  made.error += std::abs(bulge);
  return std::isfinite(made.radius()) ? made : anywhere;
}

Enclosure along_inflected(RealFunction f, const Enclosure& x) {
  return may_cross_zero(x) ? along_stairs(f, x) : along_chord(f, x);
}

Enclosure operator/(const Enclosure& x, const Enclosure& y) {
  return may_be_zero(y) ? anywhere : x * along_chord([](double z) { return 1 / z; }, y);
}

/// Gives the greater of `x` and 0.
Enclosure positive_part(const Enclosure& x) {
  const auto [low, high] = x.range();
  return low >= 0 ? x : high <= 0 ? Enclosure() : hull_of({0, high});
}

Enclosure size_of_real(const Enclosure& x) {
  const auto [low, high] = x.range();
  return low >= 0 ? x : high <= 0 ? scaled(x, -1) : hull_of({0, -low, high});
}

Enclosure whole_part(const Enclosure& x) {
  return along_stairs([](double z) { return std::trunc(z); }, x);
}

Enclosure raised(const Enclosure& base, const Enclosure& exponent) {
  if (exponent.radius() != 0)
    return along_chord([](double z) { return std::exp(z); },
                       exponent * along_chord([](double z) { return std::log(z); }, base));
  const double power = exponent.coefficients[0];
  if (power == 2)
    return base * base;
  return along_inflected([&](double z) { return std::pow(z, power); }, base);
}

Enclosure sine(const Enclosure& x, double phase) {
  return along_chord([&](double z) { return std::sin(z + phase); }, x, true);
}

/// The angle differs from an arc tangent by a multiple of a right angle, which `value` tells.
Enclosure angle(const Enclosure& y, const Enclosure& x, double value) {
  const bool may_jump = y.radius() != 0 && may_be_zero(y) && x.range().first <= 0;
  if (may_jump)
    return anywhere;
  const Enclosure arc = along_inflected([](double z) { return std::atan(z); },
                                        may_be_zero(x) ? scaled(x / y, -1) : y / x);
  const double right = std::numbers::pi / 2;
  return arc.radius() < right / 4
             ? scaled(arc, 1, right * std::round((value - arc.coefficients[0]) / right))
             : anywhere;
}

Enclosure length(const Enclosure& x, const Enclosure& y) {
  const auto root = [](double z) { return std::sqrt(std::max(z, 0.0)); };
  return along_inflected(root, (x * x) + (y * y));
}

Enclosure along_gamma(RealFunction f, const Enclosure& x) {
  const auto [low, high] = x.range();
  return low <= 0 && std::ceil(low) <= high ? anywhere : along_chord(f, x);
}

} // namespace

Enclosure Enclosure::of(Polynomial polynomial, double middle, double radius) {
  for (std::size_t i = 0; i < degree; ++i)
    for (std::size_t j = degree; j > i; --j)
      polynomial[j - 1] += middle * polynomial[j];
  double power = 1;
  for (double& coefficient : polynomial)
    coefficient *= std::exchange(power, power * radius);
  return {polynomial};
}

double Enclosure::radius() const {
  double sum = error;
  for (std::size_t i = 1; i <= degree; ++i)
    sum += std::abs(coefficients[i]);
  return sum;
}

// A polynomial whose slope keeps its sign has its extremes at the ends.
std::pair<double, double> Enclosure::range() const {
  const double around = radius();
  if (!std::isfinite(around) || !std::isfinite(coefficients[0]))
    return {-INFINITY, INFINITY};
  double bend = 0;
  std::array<double, 2> sums{coefficients[0], coefficients[1]}; // Of even and odd powers.
  for (std::size_t i = 2; i <= degree; ++i) {
    bend += static_cast<double>(i) * std::abs(coefficients[i]);
    sums[i % 2] += coefficients[i];
  }
  if (bend > std::abs(coefficients[1]))
    return {coefficients[0] - around, coefficients[0] + around};
  return {sums[0] - std::abs(sums[1]) - error, sums[0] + std::abs(sums[1]) + error};
}

Enclosure enclose(Op op, const Enclosure& left, const Enclosure& right) {
  switch (op) {
  case Op::Add: return left + right;
  case Op::Subtract: return left - right;
  case Op::Multiply: return left * right;
  case Op::Divide: return left / right;
  case Op::Negate: return scaled(right, -1);
  case Op::Absolute: return size_of_real(right);
  case Op::Minimum:
    return right.range().second <= left.range().first ? right : left - positive_part(left - right);
  case Op::Maximum:
    return right.range().first >= left.range().second ? right : left + positive_part(right - left);
  case Op::Power: return raised(left, right);
  default: return anywhere;
  }
}

Shape shape_of(const MathsFunction& function) {
  return llvm::StringSwitch<Shape>(function.name)
      .Cases("exp", "exp2", "expm1", "cosh", "acosh", "sqrt", Shape::Bent)
      .Cases("log", "ln", "log10", "log2", "log1p", Shape::Bent)
      .Cases("cbrt", "asin", "acos", "atan", "erf", "erfc", Shape::Inflected)
      .Cases("sinh", "tanh", "asinh", "atanh", Shape::Inflected)
      .Cases("tgamma", "lgamma", Shape::Gamma)
      .Cases("sin", "cos", Shape::Wave)
      .Case("fabs", Shape::Absolute)
      .Case("tan", Shape::Tangent)
      .Case("fmod", Shape::Remainder)
      .Case("fmax", Shape::Maximum)
      .Case("fmin", Shape::Minimum)
      .Case("fdim", Shape::Excess)
      .Case("pow", Shape::Power)
      .Case("hypot", Shape::Hypotenuse)
      .Case("atan2", Shape::Angle)
      .Case("nextafter", Shape::Neighbour)
      .Case("copysign", Shape::Signed)
      .Case("ldexp", Shape::Scaled)
      .Case("fma", Shape::Fused)
      .Default(Shape::Stairs);
}

Enclosure enclose(const MathsFunction& function, Shape shape, const Enclosure* arguments,
                  double value) {
  const Enclosure& x = arguments[0];
  const Enclosure& y = arguments[function.arity > 1 ? 1 : 0];
  if (!std::isfinite(x.radius() + y.radius()))
    return anywhere;
  const auto f = [&](double z) { return function.apply(std::array{z, z}.data()); };
  switch (shape) {
  case Shape::Bent: return along_chord(f, x);
  case Shape::Inflected: return along_inflected(f, x);
  case Shape::Stairs: return along_stairs(f, x);
  case Shape::Gamma: return along_gamma(f, x);
  case Shape::Wave: return along_chord(f, x, true);
  case Shape::Absolute: return size_of_real(x);
  case Shape::Tangent: return sine(x, 0) / sine(x, std::numbers::pi / 2);
  case Shape::Remainder: return x - (whole_part(x / y) * y);
  case Shape::Maximum: return enclose(Op::Maximum, x, y);
  case Shape::Minimum: return enclose(Op::Minimum, x, y);
  case Shape::Excess: return positive_part(x - y);
  case Shape::Power: return raised(x, y);
  case Shape::Hypotenuse: return length(x, y);
  case Shape::Angle: return angle(x, y, value);
  case Shape::Neighbour: return x;
  case Shape::Signed:
    return size_of_real(x) * along_stairs([](double z) { return std::copysign(1.0, z); }, y);
  case Shape::Scaled: return x * along_stairs([](double z) { return std::exp2(std::trunc(z)); }, y);
  case Shape::Fused: break;
  }
  return (x * y) + arguments[2];
}

} // namespace turnout::engine
