// Times generated code beside a switch and Boost.MSM, and among few and many idle objects.
#include "rivals.h"

#include "few/System.h"
#include "flat/System.h"
#include "many/System.h"
#include "nested/System.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <vector>

namespace bench {
namespace {

constexpr long bursts = 500000;
constexpr int rounds = 15;

template <typename System, typename Hooks> Result generated(long count) {
  Hooks hooks;
  System system(hooks);
  system.start();
  for (long round = 0; round < count; ++round) {
    system.driver.burst(argument(round));
    system.run();
  }
  return {system.machine.sum(), system.machine.count(), sizeof(system.machine)};
}

template <typename Work> double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double median(std::vector<double> times) {
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

/// False if they do not compute the same.
bool compare(const char* name, const std::array<Result (*)(long), 3>& forms) {
  std::array<std::vector<double>, 3> times;
  std::array<Result, 3> results;
  for (int round = 0; round < rounds; ++round)
    for (std::size_t i = 0; i < forms.size(); ++i)
      times[i].push_back(seconds_of([&] { results[i] = forms[i](bursts + 3); }));
  const std::array<const char*, 3> labels{"generated", "switch", "Boost.MSM"};
  for (std::size_t i = 0; i < forms.size(); ++i)
    std::printf("%-7s%-10s %6.1f million events a second, %4zu bytes an instance\n", name,
                labels[i], 1e-6 * bursts * burst_size / median(times[i]), results[i].bytes);
  std::printf("%-7stime beside the switch %.2f (target 1.5), beside Boost.MSM %.2f (target 1)\n",
              name, median(times[0]) / median(times[1]), median(times[0]) / median(times[2]));
  return std::all_of(results.begin(), results.end(), [&](const Result& own) {
    return own.sum == results[0].sum && own.count == results[0].count;
  });
}

/// Each millisecond has two events, a timeout and a signal, and starts two timers.
template <typename System, typename Hooks> double play() {
  Hooks hooks;
  const auto system = std::make_unique<System>(hooks);
  system->start();
  system->run_until(turnout::second);
  constexpr turnout::Time length = 2000 * turnout::second;
  const double seconds = seconds_of([&] { system->run_until(turnout::second + length); });
  constexpr turnout::Time hits = length / turnout::millisecond;
  return (system->left.hits() + system->right.hits()) % 1024 == hits % 1024
             ? 1e9 * seconds / (2 * hits)
             : -1;
}

bool compare_crowds() {
  std::vector<double> among_few;
  std::vector<double> among_many;
  for (int round = 0; round < rounds; ++round) {
    among_few.push_back(play<few::System, few::Hooks>());
    among_many.push_back(play<many::System, many::Hooks>());
  }
  std::printf(
      "an event takes %.1f ns among 100 waiting objects, %.1f ns among 10,000: ratio %.2f\n",
      median(among_few), median(among_many), median(among_many) / median(among_few));
  return median(among_few) > 0 && median(among_many) > 0;
}

} // namespace
} // namespace bench

int main() {
  using bench::generated;
  std::printf("Native code, %s the trace hook; medians of %d alternating runs\n",
              TURNOUT_TRACE != 0 ? "with" : "without", bench::rounds);
  const bool agree = bench::compare("flat", {generated<flat::System, flat::Hooks>,
                                             bench::flat_switch, bench::flat_msm}) &&
                     bench::compare("nested", {generated<nested::System, nested::Hooks>,
                                               bench::nested_switch, bench::nested_msm}) &&
                     bench::compare_crowds();
  if (!agree)
    std::puts("The results differ.");
  return agree ? 0 : 1;
}
