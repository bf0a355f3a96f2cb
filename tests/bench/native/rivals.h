// The machines of flat.puml and nested.puml, written in other ways.
#pragma once

#include <cstddef>
#include <cstdint>

namespace bench {

/// What the actions compute, by which the three forms are compared.
struct Data {
  std::uint16_t sum = 0;
  std::uint16_t count = 0;

  void add(int amount) { sum = static_cast<std::uint16_t>((sum + amount) & 1023); }
  void tally(int amount) { count = static_cast<std::uint16_t>((count + amount) & 1023); }
};

struct Result {
  int sum = 0;
  int count = 0;
  std::size_t bytes = 0; ///< Of one instance.
};

inline constexpr int burst_size = 16;

inline int argument(long round) { return static_cast<int>(round & 7) + 1; }

/// As the driver of driver.puml does.
template <typename Machine> void send_burst(Machine& machine, int n) {
  machine.load(n);
  machine.go();
  machine.load(2);
  machine.halt();
  machine.go();
  machine.go();
  machine.halt();
  machine.halt();
  machine.load(0);
  machine.load(5);
  machine.halt();
  machine.load(n);
  machine.go();
  machine.load(1);
  machine.halt();
  machine.halt();
}

Result flat_switch(long bursts);
Result nested_switch(long bursts);
Result flat_msm(long bursts);
Result nested_msm(long bursts);

} // namespace bench
