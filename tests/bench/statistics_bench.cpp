// Random runs on two threads beside one, and their memory for many runs beside few.
#include "tests/bench/measure.h"

/// The arguments are the program and the moving-block model.
int main(int argc, char** argv) {
  if (argc != 3)
    return 2;
  const auto verify = [&](const char* query, const char* jobs) {
    return measure_program({argv[1], "verify", argv[2], "-q", query, "--jobs", jobs});
  };
  for (const char* query :
       {"Pr[<=1000; 30](<> obu.overran)", "Pr[<=0.1; 300000](<> obu.overran)"}) {
    std::vector<Cost> one;
    std::vector<Cost> two;
    for (int round = 0; round < 7; ++round) {
      one.push_back(verify(query, "1"));
      two.push_back(verify(query, "2"));
    }
    const double alone = median(one, &Cost::seconds);
    const double paired = median(two, &Cost::seconds);
    fmt::print("{}: one thread {:.2f} s, two {:.2f} s, ratio {:.2f} (target 1.8)\n", query, alone,
               paired, alone / paired);
  }
  const double few = verify("Pr[<=0; 100000](<> obu.overran)", "2").megabytes;
  const double many = verify("Pr[<=0; 10000000](<> obu.overran)", "2").megabytes;
  fmt::print("memory for 10^5 runs {:.1f} MiB, for 10^7 {:.1f} MiB, ratio {:.2f}\n", few, many,
             many / few);
}
