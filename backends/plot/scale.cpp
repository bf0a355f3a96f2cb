#include "backends/plot/scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace turnout::plot {
namespace {

/// 1, 2 or 5 times a power of ten, for about six ticks.
double round_step(double span) {
  const double power = std::pow(10.0, std::floor(std::log10(span / 6)));
  const double leading = span / 6 / power;
  return power * (leading < 1.5 ? 1 : leading < 3.2 ? 2 : leading < 7.1 ? 5 : 10);
}

} // namespace

Scale::Scale(double least, double greatest, bool ends_at_ticks)
    : low_(std::clamp(least, -1e300, 1e300)), high_(std::clamp(greatest, -1e300, 1e300)) {
  if (const double size = std::max(std::abs(low_), std::abs(high_));
      high_ - low_ <= std::max(size * 1e-9, 1e-300)) {
    const double room = size > 1e-290 ? size / 10 : 1;
    low_ = low_ == 0 ? 0 : low_ - room;
    high_ += room;
  }
  step_ = round_step(high_ - low_);
  if (ends_at_ticks) {
    low_ = step_ * std::floor((low_ / step_) + 1e-6);
    high_ = step_ * std::ceil((high_ / step_) - 1e-6);
  }
}

Scale Scale::logarithmic(double least, double greatest) {
  Scale made(std::log10(least), std::log10(greatest), false);
  made.step_ = std::max(made.step_, 1.0);
  made.is_logarithmic_ = true;
  return made;
}

double Scale::share(double value) const {
  const double place = is_logarithmic_ ? std::log10(value) : value;
  return ((place / 2) - (low_ / 2)) / ((high_ / 2) - (low_ / 2));
}

std::vector<double> Scale::ticks() const {
  std::vector<double> all;
  for (auto i = std::llround(std::ceil((low_ / step_) - 1e-6));
       static_cast<double>(i) <= (high_ / step_) + 1e-6; ++i)
    all.push_back(is_logarithmic_ ? std::pow(10.0, static_cast<double>(i) * step_)
                                  : static_cast<double>(i) * step_);
  return all;
}

std::string Scale::label(double tick) const {
  if (is_logarithmic_)
    return fmt::format("{:g}", tick);
  const int places = -static_cast<int>(std::floor(std::log10(step_) + 1e-9));
  const bool is_plain = places <= 5 && std::max(std::abs(low_), std::abs(high_)) < 1e7;
  const std::string digits = is_plain ? fmt::format("{:.{}f}", std::abs(tick), std::max(places, 0))
                                      : fmt::format("{:.10g}", std::abs(tick));
  return tick < 0 ? "−" + digits : digits;
}

std::string shade(double share) {
  using Colour = std::array<double, 3>;
  constexpr std::array<Colour, 5> stops{
      {{250, 250, 225}, {166, 217, 184}, {66, 170, 192}, {38, 96, 165}, {18, 32, 92}}};
  const double position = std::clamp(share, 0.0, 1.0) * (stops.size() - 1);
  const auto first = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  const auto part = [&](std::size_t i) {
    return std::lround(std::lerp(stops.at(first).at(i), stops.at(first + 1).at(i),
                                 position - static_cast<double>(first)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", part(0), part(1), part(2));
}

} // namespace turnout::plot
