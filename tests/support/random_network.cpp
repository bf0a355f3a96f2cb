#include "tests/support/random_network.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

#include <random>

namespace turnout::test {
namespace {

// Each draw is a statement or an item of a braced list, whose order is the same for all compilers.
class NetworkMaker {
public:
  NetworkMaker(std::uint32_t seed, Flavour flavour)
      : random_(seed), flavour_(flavour), processes_(1 + below(3)), locations_(2 + below(3)),
        clocks_(flavour == Flavour::Differences ? 2 : 1 + below(3)), has_faults_(one_in(8)) {}

  std::string make() {
    std::string text = "int[0,2] n; int[0,3] m = 1; chan a, c[2]; broadcast chan b;\n"
                       "urgent chan u; urgent broadcast chan v;\n";
    for (unsigned clock = 0; clock < clocks_; ++clock)
      text += fmt::format("clock x{};\n", clock);
    const bool has_priorities = !is_closed() && one_in(5);
    if (has_priorities)
      text += pick({"", "chan priority a < default < b;\n", "chan priority default < u < a;\n"});
    std::string system = "system P0";
    for (unsigned process = 0; process < processes_; ++process) {
      text += automaton(process);
      if (process > 0)
        system += fmt::format("{} P{}", has_priorities && one_in(2) ? " <" : ",", process);
    }
    return join({text, "system\n", system, ";\n", queries()});
  }

private:
  unsigned below(std::size_t count) { return static_cast<unsigned>(random_() % count); }
  bool one_in(unsigned count) { return below(count) == 0; }
  bool is_closed() const { return flavour_ == Flavour::Closed; }
  std::string pick(std::initializer_list<const char*> items) {
    return std::data(items)[below(items.size())];
  }
  static std::string join(std::initializer_list<std::string> parts) {
    return llvm::join(parts, "");
  }
  std::string number(unsigned count) { return std::to_string(below(count)); }
  std::string clock() { return "x" + number(clocks_); }

  std::string bound() {
    const bool is_difference = flavour_ == Flavour::Differences && one_in(2);
    return join({is_difference ? pick({"x0 - x1", "x1 - x0"}) : clock(),
                 is_closed() ? pick({" <= ", " >= ", " >= ", " == "})
                             : pick({" < ", " <= ", " > ", " >= ", " > ", " == "}),
                 one_in(6) ? "m" : number(is_difference ? 3 : 4)});
  }

  std::string test() { return join({"n", pick({" == ", " != ", " < "}), number(3)}); }

  std::string location(unsigned number) {
    std::string text =
        fmt::format("{}L{}", one_in(6) ? pick({"urgent ", "committed "}) : "", number);
    if (one_in(2))
      text += join({" : ", clock(),
                    is_closed() || !one_in(3) ? pick({" <= 1", " <= 2", " <= 3", " <= m"})
                                              : pick({" < 1", " < 2", " < 3"})});
    return text + "\n";
  }

  std::string edge(unsigned source) {
    const std::string sync =
        one_in(processes_ > 1 ? 2 : 8)
            ? join({pick({"a", "a", "b", "b", "u", "v", "c[n % 2]", "c[0]"}), pick({"!", "?"})})
            : "";
    const bool is_untimed =
        sync.starts_with("u") || sync.starts_with("v") || (is_closed() && sync == "b?");
    const bool selects = one_in(8);
    std::vector<std::string> guard{"true"};
    for (unsigned count = is_untimed ? 0 : below(3); count > 0; --count)
      guard.push_back(bound());
    if (one_in(4))
      guard.push_back(test());
    std::vector<std::string> updates;
    for (unsigned count = below(3); count > 0; --count)
      updates.push_back(join({clock(), one_in(8) ? " = 1" : " = 0"}));
    if (selects || one_in(3))
      updates.push_back(selects ? "n = i"
                        : has_faults_
                            ? pick({"n = n + 1", "m = 2 / n", "n = 0"})
                            : pick({"n = (n + 1) % 3", "m = (m + 1) % 4", "n = 0", "m = n"}));
    return fmt::format("L{} -> L{}{} | guard {} | sync {} | do {}\n", source, below(locations_),
                       selects ? " | select i : int[0,2]" : "", llvm::join(guard, " && "), sync,
                       llvm::join(updates, ", "));
  }

  std::string automaton(unsigned process) {
    std::string text = fmt::format("template P{}\n", process);
    for (unsigned at = 0; at < locations_; ++at)
      text += location(at);
    for (unsigned at = 0; at < locations_; ++at)
      for (unsigned count = 1 + below(3); count > 0; --count)
        text += edge(at);
    return text;
  }

  std::string place() { return join({"P", number(processes_), ".L", number(locations_)}); }

  std::string condition(bool may_read_clocks) {
    const auto atom = [&] { return may_read_clocks && one_in(2) ? bound() : test(); };
    std::string text = join({one_in(3) ? "!" : "", place()});
    for (unsigned count = below(3); count > 0; --count)
      text = join({"(", text, pick({" && ", " || "}), atom(), ")"});
    return text;
  }

  std::string queries() {
    const auto lasting = [&] { return condition(!is_closed()); };
    const std::string measured = flavour_ == Flavour::Differences ? "n" : "x0";
    return join({"query E<> ",
                 condition(true),
                 "\nquery A[] !(",
                 condition(true),
                 ")\nquery A<> ",
                 lasting(),
                 "\nquery E[] ",
                 lasting(),
                 "\nquery ",
                 lasting(),
                 " --> ",
                 lasting(),
                 "\nquery sup{",
                 condition(true),
                 "}: ",
                 measured,
                 "\nquery inf{",
                 condition(true),
                 "}: ",
                 measured,
                 "\nquery sup: m + n\nquery A[] not deadlock\nquery E<> ",
                 pick({"deadlock && ", "!deadlock && "}),
                 condition(true),
                 "\n"});
  }

  std::mt19937 random_;
  Flavour flavour_;
  unsigned processes_;
  unsigned locations_;
  unsigned clocks_;
  bool has_faults_;
};

} // namespace

std::string random_network(std::uint32_t seed, Flavour flavour) {
  return NetworkMaker(seed, flavour).make();
}

} // namespace turnout::test
