// An axis with round ticks, and the colours of values.
#pragma once

#include <string>
#include <vector>

namespace turnout::plot {

class Scale {
public:
  /// It covers the values. With `ends_at_ticks`, it goes on to the next tick on either side.
  Scale(double least, double greatest, bool ends_at_ticks);

  /// With ticks at powers of ten.
  static Scale logarithmic(double least, double greatest);

  /// From 0 to 1.
  double share(double value) const;
  std::vector<double> ticks() const;
  std::string label(double tick) const;

private:
  double low_;
  double high_;
  double step_ = 1;
  bool is_logarithmic_ = false; ///< The others are then exponents.
};

/// For a share from 0 to 1: from light to dark, so that it prints in grey too.
std::string shade(double share);

} // namespace turnout::plot
