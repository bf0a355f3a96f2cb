#include "tests/support/twins.h"

#include "tests/support/automata.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <random>
#include <set>

namespace turnout::test {
namespace {

/// The processes that have each end of a channel, such as `c!`.
std::map<std::string, std::set<std::string>> channel_ends(const Twins& twins) {
  std::map<std::string, std::set<std::string>> ends;
  for (const Twins::Process& process : twins.processes)
    for (const Twins::Edge& edge : process.edges)
      if (!edge.sync.empty())
        ends[edge.sync].insert(process.name);
  return ends;
}

std::string channel_in(const std::string& sync) { return sync.substr(0, sync.size() - 1); }

std::string event_for(const std::string& sync) {
  return sync.empty() ? "alone" : channel_in(sync) + (sync.back() == '!' ? "_out" : "_in");
}

std::string attributes(std::initializer_list<std::pair<std::string, std::string>> pairs) {
  std::vector<std::string> given;
  for (const auto& [key, value] : pairs)
    if (!key.empty() && !value.empty())
      given.push_back(fmt::format("{}:{}", key, value));
  return fmt::format("{{{}}}\n", fmt::join(given, " : "));
}

} // namespace

std::string Twins::as_uppaal() const {
  std::string text = fmt::format("clock {};\n", fmt::join(clocks, ", "));
  for (const auto& [name, high, length] : integers)
    text +=
        fmt::format("int[0,{}] {}{};\n", high, name, length > 1 ? fmt::format("[{}]", length) : "");
  std::set<std::string> channels;
  for (const auto& [end, users] : channel_ends(*this))
    if (channels.insert(channel_in(end)).second)
      text += fmt::format("chan {};\n", channel_in(end));
  std::vector<std::string> names;
  std::vector<std::string> goals;
  for (const Process& process : processes) {
    text += fmt::format("template {}\n", names.emplace_back(process.name));
    for (const auto& [name, invariant, kind] : process.locations)
      text += fmt::format("{} {}{}{}\n", kind, name, invariant.empty() ? "" : " : ", invariant);
    for (Edge edge : process.edges) {
      std::ranges::replace(edge.updates, ';', ',');
      text += fmt::format("{} -> {} | guard {} | sync {} | do {}\n", edge.source, edge.target,
                          edge.guard, edge.sync, edge.updates);
    }
    if (!process.goal.empty())
      goals.push_back(fmt::format("{}.{}", process.name, process.goal));
  }
  if (goals.empty())
    goals.emplace_back("false");
  return automata_to_xml(fmt::format("{}system\nsystem {};\nquery E<> {}\n", text,
                                     fmt::join(names, ", "), fmt::join(goals, " && ")));
}

std::string Twins::as_tchecker() const {
  std::string text = "system:twin\nevent:alone\n";
  std::string syncs;
  std::set<std::pair<std::string, std::string>> matched;
  auto ends = channel_ends(*this);
  for (const auto& [end, users] : channel_ends(*this)) {
    text += fmt::format("event:{}\n", event_for(end));
    const std::string other = channel_in(end) + "?";
    for (const std::string& sender : end.back() == '!' ? users : std::set<std::string>()) {
      for (const std::string& receiver : ends[other]) {
        if (sender == receiver)
          continue;
        syncs +=
            fmt::format("sync:{}@{}:{}@{}\n", sender, event_for(end), receiver, event_for(other));
        matched.insert({{sender, end}, {receiver, other}});
      }
    }
  }
  for (const std::string& clock : clocks)
    text += fmt::format("clock:1:{}\n", clock);
  for (const auto& [name, high, length] : integers)
    text += fmt::format("int:{}:0:{}:0:{}\n", length, high, name);
  for (const Process& process : processes) {
    text += fmt::format("process:{}\n", process.name);
    for (const auto& [name, invariant, kind] : process.locations)
      text +=
          fmt::format("location:{}:{}{}", process.name, name,
                      attributes({{"initial", name == process.locations.front().name ? " " : ""},
                                  {kind, " "},
                                  {"invariant", invariant},
                                  {"labels", name == process.goal ? process.name : ""}}));
    // There, an event that is in no synchronisation needs no partner.
    for (const Edge& edge : process.edges)
      if (edge.sync.empty() || matched.contains({process.name, edge.sync}))
        text += fmt::format("edge:{}:{}:{}:{}{}", process.name, edge.source, edge.target,
                            event_for(edge.sync),
                            attributes({{"provided", edge.guard}, {"do", edge.updates}}));
  }
  return text + syncs;
}

std::vector<std::string> Twins::tchecker_options() const {
  std::vector<std::string> labels;
  for (const Process& process : processes)
    if (!process.goal.empty())
      labels.push_back(process.name);
  if (labels.empty())
    return {};
  return {"-l", fmt::format("{}", fmt::join(labels, ","))};
}

// Each process has two clocks and a counter of its own. Edges with a channel write nothing shared.
Twins random_twins(std::uint32_t seed) {
  std::mt19937 random(seed);
  const auto below = [&](std::size_t count) { return random() % count; };
  const auto pick = [&](const std::vector<std::string>& items) {
    return items[below(items.size())];
  };
  // Constants of each size need outlines of another width.
  const std::size_t unit = std::array<std::size_t, 4>{1, 1, 100, 20000}.at(below(4));
  const auto bound = [&](const std::string& clock, const std::string& op) {
    return fmt::format("{}{}{}", clock, op, unit * (1 + below(4)));
  };
  Twins made{.integers = {{"shared", 2}}, .unit = unit};
  for (std::size_t number = 2 + below(3); number > 0; --number) {
    const std::vector<std::string> clocks{fmt::format("x{}", number), fmt::format("y{}", number)};
    const std::string own = fmt::format("n{}", number);
    made.clocks.insert(made.clocks.end(), clocks.begin(), clocks.end());
    made.integers.push_back({own, 2});
    const std::vector<std::string> names{"A", "B", "C", "D"};
    Twins::Process& process = made.processes.emplace_back();
    process = {.name = fmt::format("P{}", number), .goal = number < 3 ? pick(names) : ""};
    for (const std::string& name : names) {
      const std::string limit = bound(clocks.front(), pick({"<=", "<=", "<"}));
      process.locations.push_back({name, pick({limit, limit, ""}),
                                   pick({"", "", "", "", "", "", "", "", "urgent", "committed"})});
      for (std::size_t count = 1 + below(2); count > 0; --count) {
        const std::string clock = pick(clocks);
        const std::string time = bound(clock, pick({"<", "<=", "==", ">=", ">"}));
        const std::string sync = pick({"", "", "", "", "", "", "c!", "c?"});
        process.edges.push_back(
            {name, pick(names),
             fmt::format("{}{}", time,
                         pick({"", "", "", "&&shared==1", fmt::format("&&{}!=1", own)})),
             fmt::format("{}=0;{}", pick(clocks),
                         pick({fmt::format("{0}=({0}+1)%3", own), own + "=0",
                               sync.empty() ? "shared=(shared+1)%3" : own + "=1"})),
             sync});
      }
    }
  }
  return made;
}

} // namespace turnout::test
