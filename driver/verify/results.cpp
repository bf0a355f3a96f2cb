#include "driver/verify/results.h"

namespace turnout::driver {

std::string name_of(Verdict verdict) {
  switch (verdict) {
  case Verdict::Satisfied: return "satisfied";
  case Verdict::Violated: return "violated";
  case Verdict::Fault: return "fault";
  case Verdict::Estimated: return "estimated";
  case Verdict::Unknown: break;
  }
  return "unknown";
}

double Statistics::estimate() const {
  return samples.mean.value_or(static_cast<double>(samples.successes.front()) /
                               static_cast<double>(samples.runs));
}

std::vector<CumulativePoint> cumulative_probability(const Statistics& statistics) {
  const auto& [samples, bound, labels, seed, alpha] = statistics;
  std::vector<CumulativePoint> points;
  std::uint64_t hits = 0;
  for (std::size_t slice = 0; samples.interval && slice < samples.hits.size(); ++slice) {
    hits += samples.hits[slice];
    const std::uint64_t successes = bound.is_always ? samples.runs - hits : hits;
    points.push_back({bound.duration * static_cast<double>(slice) / engine::SmcResult::slices,
                      static_cast<double>(successes) / static_cast<double>(samples.runs),
                      engine::interval_of(bound, successes, samples.runs, alpha)});
  }
  return points;
}

} // namespace turnout::driver
