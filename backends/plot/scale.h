// An axis with round ticks, and the colours of values.
#pragma once

#include <string>
#include <vector>

namespace turnout::plot {

class Scale {
public:
  /// It covers the values. With `ends_at_ticks`, it goes on to the next tick on either side.
  Scale(double least, double greatest, bool ends_at_ticks);

  /// From 0 to 1.
  double share(double value) const {
    return ((value / 2) - (low_ / 2)) / ((high_ / 2) - (low_ / 2));
  }
  std::vector<double> ticks() const;
  std::string label(double tick) const;

private:
  double low_;
  double high_;
  double step_ = 1;
};

/// For a share from 0 to 1: from light to dark, so that it prints in grey too.
std::string shade(double share);

} // namespace turnout::plot
