// Networks that both Turnout and TChecker can read, in the expressions that they share.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace turnout::test {

struct Twins {
  struct Integer {
    std::string name;
    int high = 1; ///< It starts at 0, and is never less.
    int length = 1;
  };
  struct Location {
    std::string name;
    std::string invariant;
    std::string kind; ///< `urgent`, `committed` or nothing.
  };
  struct Edge {
    std::string source;
    std::string target;
    std::string guard;
    std::string updates; ///< Between semicolons. None may leave a range.
    std::string
        sync; ///< `c!` or `c?`. Senders come before their receivers, or their updates commute.
  };
  struct Process {
    std::string name;
    std::vector<Location> locations; ///< The initial one first.
    std::vector<Edge> edges;
    std::string goal; ///< A location, or nothing.
  };

  /// With the query whether all processes can be at their goals at once; if none has one, `E<>
  /// false`.
  std::string as_uppaal() const;
  std::string as_tchecker() const;
  /// The same question, for `tck-reach`.
  std::vector<std::string> tchecker_options() const;

  std::vector<std::string> clocks;
  std::vector<Integer> integers;
  std::vector<Process> processes;
  std::size_t unit = 1; ///< Each bound of a random one is a multiple of this.
};

Twins random_twins(std::uint32_t seed);

} // namespace turnout::test
