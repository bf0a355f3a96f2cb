// What ten times the model costs, in each direction and for each back end.
//
// usage: growth-bench PROGRAM WORK [DIRECTION]
#include "tests/bench/measure.h"

#include <array>
#include <filesystem>

namespace {

using Words = std::vector<std::string>;

std::string unit_class(int number, int next) {
  return fmt::format("class Unit{0} {{\ncount : int[0,100]\n<<signal>> advance(amount : "
                     "int[0,9])\n<<signal>> reset()\n"
                     "note()\n}}\nnote right of Unit{0}::note : body: count = (count + 1) % "
                     "100\nUnit{0} --> \"next 0..1\" Unit{1}\n",
                     number, next);
}

std::string ring_machine(int number, int states) {
  std::string text = fmt::format("@startuml Unit{}\n[*] --> S0\n", number);
  for (int i = 0; i < states; ++i)
    text += fmt::format(
        "S{0} --> S{1} : advance(n) [count + n < 90] / count += n\nS{0} --> S{2} : {3}\n", i,
        (i + 1) % states, i / 2, i % 2 == 0 ? "after(2) / note()" : "reset / next.advance(1)");
  return text + "@enduml\n";
}

std::string diagram(const std::string& content) { return "@startuml\n" + content + "@enduml\n"; }

std::string many_classes(int count) {
  std::string classes;
  std::string machines;
  for (int i = 0; i < count; ++i) {
    classes += unit_class(i, (i + 1) % count);
    machines += ring_machine(i, 6);
  }
  return diagram(classes) + machines;
}

std::string many_states(int count) { return diagram(unit_class(0, 0)) + ring_machine(0, count); }

std::string many_instances(int count) {
  std::string objects;
  for (int i = 0; i < count; ++i)
    objects +=
        fmt::format("object \"u{0} : Unit0\" as u{0} {{\nnext = u{1}\n}}\n", i, (i + 1) % count);
  return many_states(6) + diagram(objects);
}

/// Each level has a ring of simple states too, so that the smaller model takes a time to measure.
std::string deep_states(int depth) {
  std::string text;
  for (int level = 0; level < depth; ++level) {
    text +=
        fmt::format("[*] --> N{0}\nN{0} --> S{0}_0 : reset\nS{0}_20 --> N{0} : after(3)\n", level);
    for (int i = 0; i < 20; ++i)
      text += fmt::format("S{0}_{1} --> S{0}_{2} : advance(n) [count + n < 90] / count += n\n",
                          level, i, i + 1);
    text += fmt::format("N{0} : exit / note()\nstate N{0} {{\n", level);
  }
  text += "[*] --> Innermost\n";
  for (int level = 0; level < depth; ++level)
    text += "}\n";
  return diagram(unit_class(0, 0)) + "@startuml Unit0\n" + text + "@enduml\n";
}

std::string long_run(int steps) {
  return fmt::format(R"(@startuml
class Asker {{
  count : long
  {{static}} last : long = {}
  <<signal>> reply()
}}
class Teller {{
  <<signal>> ask()
}}
Asker "asker 1" -- "teller 1" Teller
@enduml
@startuml Asker
[*] --> Idle
Idle --> Waiting : after(1) [count < last] / teller.ask()
Waiting --> Idle : reply / count++
@enduml
@startuml Teller
[*] --> Ready
Ready : ask / asker.reply()
@enduml
)",
                     steps);
}

struct Direction {
  std::string name;
  std::string (*model)(int);
  int size;
};

/// In a command, OUT stands for the start of its output's name.
void compare(const std::string& program, const std::string& work, const Direction& direction,
             const std::string& name, Words command) {
  const std::string out = work + "/grown";
  for (std::string& word : command)
    if (word.starts_with("OUT"))
      word.replace(0, 3, out + "/out");
  command.insert(command.begin(), {"timeout", "20", program});
  std::array<std::vector<Cost>, 2> costs;
  for (int round = 0; round < 5; ++round) {
    for (const std::size_t i : {0U, 1U}) {
      std::filesystem::remove_all(out);
      std::filesystem::create_directory(out);
      command.push_back(fmt::format("{}/grown{}.puml", work, i));
      const Cost cost = costs.at(i).emplace_back(measure_program(command, work + "/out"));
      command.pop_back();
      if (cost.status != 0) {
        fmt::print("  {:10} {}\n", name, cost.status == 124 ? "over 20 s" : "refused");
        return;
      }
    }
  }
  const double small = median(costs[0], &Cost::processor_seconds);
  const double large = median(costs[1], &Cost::processor_seconds);
  fmt::print("  {:10} {:6.3f} s {:6.3f} s  {:5.1f} times, for {}\n", name, small, large,
             large / small, direction.name);
}

} // namespace

int main(int argc, char** argv) {
  if (argc < 3)
    return 2;
  const std::string work = argv[2];
  for (const Direction& direction : {Direction{"classes", many_classes, 200},
                                     {"states", many_states, 1000},
                                     {"instances", many_instances, 1000},
                                     {"depth", deep_states, 8},
                                     {"trace", long_run, 1000}}) {
    if (argc > 3 && direction.name != argv[3])
      continue;
    fmt::print("{}: {} and {} (target 13 times)\n", direction.name, direction.size,
               10 * direction.size);
    std::ofstream(work + "/grown0.puml") << direction.model(direction.size);
    std::ofstream(work + "/grown1.puml") << direction.model(10 * direction.size);
    if (direction.name == "trace") {
      for (const std::string format : {"txt", "puml", "mmd", "svg", "xmi", "xtr"})
        compare(argv[1], work, direction, format,
                {"verify", "-q", "E<> asker.count == Asker.last", "--no-fold", "--jobs", "1",
                 "--trace", "OUT." + format});
      continue;
    }
    compare(argv[1], work, direction, "uppaal", {"compile", "--no-layout", "-o", "OUT.xml"});
    compare(argv[1], work, direction, "laid out", {"compile", "-o", "OUT.xml"});
    for (const std::string target : {"b", "cpp", "xmi", "plantuml"})
      compare(argv[1], work, direction, target, {"compile", "--to", target, "-o", "OUT"});
  }
  return 0;
}
