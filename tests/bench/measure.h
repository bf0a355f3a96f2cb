// The time and the memory of a child process.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <functional>
#include <string>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

struct Cost {
  double seconds = 0;
  double megabytes = 0;
  double processor_seconds = 0;
  int status = 0;
};

/// Of a child process, so that its peak memory is its own.
inline Cost measure(const std::function<void()>& child, bool may_fail = false) {
  std::fflush(stdout);
  const auto start = std::chrono::steady_clock::now();
  const pid_t process = fork();
  if (process == 0) {
    child();
    _exit(0);
  }
  int status = 0;
  rusage usage{};
  if (wait4(process, &status, 0, &usage) < 0 || (status != 0 && !may_fail)) {
    fmt::print(stderr, "a run failed\n");
    std::exit(1);
  }
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + (static_cast<double>(time.tv_usec) / 1e6);
  };
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          static_cast<double>(usage.ru_maxrss) / 1024,
          seconds(usage.ru_utime) + seconds(usage.ru_stime),
          WIFEXITED(status) ? WEXITSTATUS(status) : -1};
}

/// With a file for its output, the program may fail, and its messages are dropped.
inline Cost measure_program(std::vector<std::string> words, const std::string& output = "") {
  const auto child = [&] {
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    if (std::freopen(output.empty() ? "/dev/null" : output.c_str(), "w", stdout) != nullptr &&
        (output.empty() || std::freopen("/dev/null", "w", stderr) != nullptr))
      execvp(arguments[0], arguments.data());
    _exit(127);
  };
  return measure(child, !output.empty());
}

inline std::string contents_of(const std::string& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// What two threads gain over one, and what two separate processes gain: the machine's own limit.
/// Each is the median of rounds in which all run one after the other, as a shared machine drifts.
inline void print_thread_gain(const std::string& name, const char* target, int rounds,
                              const std::function<Cost(const char* jobs)>& work) {
  std::vector<double> threads;
  std::vector<double> processes;
  for (int round = 0; round < rounds; ++round) {
    const double alone = work("1").seconds;
    threads.push_back(alone / work("2").seconds);
    const Cost pair = measure([&] {
      const bool is_parent = fork() != 0;
      work("1");
      if (is_parent)
        wait(nullptr);
    });
    processes.push_back(2 * alone / pair.seconds);
  }
  std::ranges::sort(threads);
  std::ranges::sort(processes);
  fmt::print("{}: two threads are {:.2f} times as fast as one (target {}); two processes {:.2f}\n",
             name, threads[threads.size() / 2], target, processes[processes.size() / 2]);
}

inline double median(std::vector<Cost> costs, double Cost::* figure) {
  std::ranges::sort(costs, {}, figure);
  return costs[costs.size() / 2].*figure;
}
