// Confidence intervals. Each misses its value with a probability of at most `alpha`.
#pragma once

#include <cstdint>

namespace turnout::engine {

struct Interval {
  double low = 0;
  double high = 0;

  double width() const { return high - low; }
};

/// Of a probability, with half of `alpha` in each tail.
Interval clopper_pearson(std::uint64_t successes, std::uint64_t runs, double alpha);
/// Of the mean of a normal distribution, given the sample's variance. There are two runs or more.
Interval student_interval(double mean, double variance, std::uint64_t runs, double alpha);

} // namespace turnout::engine
