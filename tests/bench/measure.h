// The time and the memory of a child process.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <string>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

struct Cost {
  double seconds = 0;
  double megabytes = 0;
};

/// Of a child process, so that its peak memory is its own.
inline Cost measure(const std::function<void()>& child) {
  const auto start = std::chrono::steady_clock::now();
  const pid_t process = fork();
  if (process == 0) {
    child();
    _exit(0);
  }
  int status = 0;
  rusage usage{};
  if (wait4(process, &status, 0, &usage) < 0 || status != 0) {
    fmt::print(stderr, "a run failed\n");
    std::exit(1);
  }
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          static_cast<double>(usage.ru_maxrss) / 1024};
}

inline Cost measure_program(std::vector<std::string> words) {
  return measure([&] {
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    if (std::freopen("/dev/null", "w", stdout) != nullptr)
      execv(arguments[0], arguments.data());
    _exit(1);
  });
}

inline double median(std::vector<Cost> costs, double Cost::* figure) {
  std::ranges::sort(costs, {}, figure);
  return costs[costs.size() / 2].*figure;
}
