// Statistics meet a condition however briefly it holds.
#include "engine/vm/enclosure.h"
#include "tests/support/chances.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <random>

namespace turnout::test {
namespace {

/// `t` is the time. `s` and `c` are its sine and its cosine, by their differential equations.
std::string pulsing(const std::string& guard) {
  return fmt::format(R"(clock t, s, c = 1; urgent broadcast chan go;
    typedef struct {{ double v; }} Box;
    double square(double z) {{ Box a, b; a.v = z; b = a; return b.v * z; }}
    template P
      A : s' == c && c' == -s
      B : s' == c && c' == -s
      A -> B | guard {} | sync go!
    system
      system P;)",
                     guard);
}

} // namespace

TEST_CASE("a condition that holds for a few microseconds is met, and one that just fails is not") {
  // Each term has its least value, 0, once before the time 2.
  for (const char* term :
       {"(t - 0.5034) * (t - 0.5034)", "square(t - 1.2345)", "1 - sin(t)", "1 + cos(3 * t)",
        "exp(t) - 2 * t - 2 + 2 * ln(2)", "(s - 0.3) * (s - 0.3)", "fabs(s - c)",
        "t + 0.49 / (t + 0.1) - 1.3", "hypot(t - 0.777, 2 * t - 1.554)", "pow(t - 0.333, 2)"}) {
    for (const auto& [bound, successes] : {std::pair("1e-9", 1), {"-1e-9", 0}}) {
      const std::string condition = fmt::format("{} < {}", term, bound);
      INFO(condition);
      CHECK(result_of(pulsing(condition), "Pr[<=2; 1](<> P.B)").at("successes") == successes);
      CHECK(result_of(pulsing("false"), "Pr[<=2; 1](<> " + condition + ")").at("successes") ==
            successes);
    }
  }
}

TEST_CASE("each function lies within its enclosure") {
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
  const auto within = [&](double size) {
    return size * ((static_cast<double>(random()) / 2147483648.0) - 1);
  };
  const auto value_of = [](const engine::Enclosure& enclosure, double u) {
    double sum = 0;
    for (const double coefficient : llvm::reverse(enclosure.coefficients))
      sum = (sum * u) + coefficient;
    return sum;
  };
  // Those that draw a number come last.
  for (std::int32_t number = 0; maths_function(number).apply != nullptr; ++number) {
    const MathsFunction& function = maths_function(number);
    INFO(function.name.str());
    int bounded = 0;
    int misses = 0;
    for (int trial = 0; trial < 300; ++trial) {
      const double size = std::pow(10, within(1.5) - 1);
      std::array<engine::Enclosure, 3> arguments;
      for (engine::Enclosure& argument : arguments)
        argument = {{within(3), within(size), within(size * size)}};
      if (trial % 3 == 0)
        arguments[1] = engine::Enclosure::constant(static_cast<int>(within(5)));
      const auto exact = [&](double u) {
        return function.apply(std::array{value_of(arguments[0], u), value_of(arguments[1], u),
                                         value_of(arguments[2], u)}
                                  .data());
      };
      if (!std::isfinite(exact(0)))
        continue;
      const engine::Enclosure made =
          engine::enclose(function, engine::shape_of(function), arguments.data(), exact(0));
      if (!std::isfinite(made.radius()))
        continue;
      ++bounded;
      const auto [low, high] = made.range();
      for (int tenth = -10; tenth <= 10; ++tenth) {
        const double u = tenth / 10.0;
        const double rounding = 1e-9 * (1 + std::abs(exact(u)) + made.radius());
        const bool fits = std::abs(exact(u) - value_of(made, u)) <= made.error + rounding &&
                          exact(u) >= low - rounding && exact(u) <= high + rounding;
        misses += fits ? 0 : 1;
      }
    }
    CHECK(misses == 0);
    CHECK(bounded > 30);
  }
}

} // namespace turnout::test
