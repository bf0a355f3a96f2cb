// An enclosure bounds a real over a stretch of time. It is a Taylor model (Berz and Makino,
// "Verified Integration of ODEs and Flows Using Differential Algebraic Methods on High-Order Taylor
// Models", 1998): a polynomial in u, which goes from -1 to 1 over the stretch, and a bound on the
// error. Unlike a plain interval, it knows that two values move together.
//
// Rounding is not bounded. Comparisons of values that change with time allow for far more.
#pragma once

#include "ir/expr/maths.h"

#include <array>

namespace turnout::engine {

struct Enclosure {
  /// The integrator's dense output has this degree, so it is held exactly.
  static constexpr std::size_t degree = 5;
  using Polynomial = std::array<double, degree + 1>;

  static Enclosure constant(double value) { return {{value}}; }
  /// Gives the polynomial over the stretch from `middle - radius` to `middle + radius` of its own
  /// variable.
  static Enclosure of(Polynomial polynomial, double middle, double radius);

  /// Returns how far the value may be from the first coefficient. It is not finite if nothing is
  /// known.
  double radius() const;
  /// Returns the least and the greatest value, or bounds on them.
  std::pair<double, double> range() const;

  Polynomial coefficients{};
  double error = 0;
};

/// The operator is one of `apply_to_reals`, and a unary one takes `right`.
Enclosure enclose(Op op, const Enclosure& left, const Enclosure& right);

/// The shape of a function says how it is enclosed.
enum class Shape : std::uint8_t {
  Bent,      ///< It is convex, or concave, throughout its domain.
  Inflected, ///< It is so, and monotonic, on each side of 0.
  Stairs,    ///< It is monotonic on each side of 0.
  Gamma,     ///< It is convex, or concave, between whole numbers that are not positive.
  Wave,      ///< Its second derivative is at most 1 in size.
  // Each of the others is made of those.
  Absolute,
  Tangent,
  Remainder,
  Maximum,
  Minimum,
  Excess,
  Power,
  Hypotenuse,
  Angle,
  Neighbour,
  Signed,
  Scaled,
  Fused,
};

Shape shape_of(const MathsFunction& function);
/// `value` is what the function gives in the middle of the stretch.
Enclosure enclose(const MathsFunction& function, Shape shape, const Enclosure* arguments,
                  double value);

} // namespace turnout::engine
