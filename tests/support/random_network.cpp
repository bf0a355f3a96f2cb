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

  std::string make_loose() {
    processes_ = 3 + below(2);
    locations_ = 3;
    std::string text = R"(int[0,2] n, own[4], spare[4]; clock x[4]; chan a; broadcast chan b;
      urgent broadcast chan v;
      void turn(int[0,2] &k) { k = (k + 1) % 3; }
      int larger(int i) { if (own[i] > spare[i]) return own[i]; return spare[i]; }
      void fill(int i, int j) { while (j < own[i]) { j = j + 1; spare[i] = j; } }
      )";
    for (unsigned process = 0; process < processes_; ++process) {
      text += fmt::format("template P{}\n", process);
      std::string edges;
      for (unsigned at = 0; at < locations_; ++at)
        text += loose_location(process, at, edges);
      text += edges;
    }
    text += join({"system\nsystem P0, P1, P2", processes_ > 3 ? ", P3" : "",
                  ";\nquery A[] true\nquery A[] not deadlock\n"});
    for (int count = 0; count < 6; ++count)
      text += join({"query E<> ", place(), " && ",
                    one_in(2) ? place()
                              : pick({"n == 2", "own[0] == 2", "spare[1] == 1", "x[0] > 1",
                                      "x[1] == 0", "deadlock", "!deadlock"}),
                    "\n"});
    return text;
  }

private:
  /// In its texts, `{0}` is the process and `{1}` another.
  std::string loose_location(unsigned process, unsigned at, std::string& edges) {
    const auto mine = [&](const std::string& text) {
      return fmt::format(fmt::runtime(text), process, below(processes_));
    };
    const unsigned kind = below(at == 0 ? 6 : 10);
    const std::string limit = pick({"1", "1", "2"});
    for (unsigned count = one_in(4) ? 2 : 1; count > 0; --count) {
      const std::string sync = kind == 4 || kind == 6 ? "v!"
                               : one_in(8)            ? pick({"a!", "a?", "b!", "b?"})
                                                      : "";
      const std::string time =
          kind < 4 ? pick({"x[{0}] >= ", "x[{0}] >= ", "x[{0}] == ", "x[{1}] >= "}) + limit
                   : "true";
      const std::string test =
          one_in(3)
              ? pick({"own[{0}] != 1", "larger({0}) > 0", "n == 1", "own[{1}] == 1", "own[n] < 2"})
              : "true";
      const std::string update = one_in(4)
                                     ? pick({"turn(n)", "n = own[{0}]", "own[{1}] = 1",
                                             "x[{1}] = 0", "spare[n] = 1", "spare[{0}] += 1"})
                                     : pick({"turn(own[{0}])", "own[{0}] = spare[{0}]",
                                             "turn(spare[{0}])", "fill({0}, 0)", "spare[{0}] = 0"});
      edges += mine(
          join({fmt::format("L{} -> L", at), number(locations_), " | guard ", time, " && ", test,
                " | sync ", sync, " | do ", one_in(5) ? "" : "x[{0}] = 0, ", update, "\n"}));
    }
    return mine(join({kind == 7   ? "urgent "
                      : kind == 8 ? "committed "
                                  : "",
                      fmt::format("L{}", at),
                      kind < 4    ? " : x[{0}] <= " + limit
                      : kind == 9 ? pick({" : n < 2", " : own[{0}] <= own[{1}]"})
                                  : "",
                      "\n"}));
  }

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
                 "\nquery time can always go on\nquery A[] E<> ",
                 condition(true),
                 " || ",
                 condition(true),
                 ", ",
                 condition(true),
                 " || ",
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

std::string loose_network(std::uint32_t seed) {
  return NetworkMaker(seed, Flavour::Open).make_loose();
}

std::string random_network(std::uint32_t seed, Flavour flavour) {
  return NetworkMaker(seed, flavour).make();
}

} // namespace turnout::test
