#include "tests/support/families.h"

#include <fmt/core.h>

#include <array>

namespace turnout::test {
namespace {

/// The process, with its number for each `#` in its texts, and the next one's for each `$`.
void add_numbered(Twins& twins, Twins::Process process, int number, int next = 0) {
  const auto fill = [&](std::string& text) {
    for (std::size_t at = text.find_first_of("#$"); at != std::string::npos;
         at = text.find_first_of("#$"))
      text.replace(at, 1, std::to_string(text[at] == '#' ? number : next));
  };
  fill(process.name);
  for (Twins::Location& location : process.locations)
    fill(location.invariant);
  for (Twins::Edge& edge : process.edges)
    for (std::string* text : {&edge.guard, &edge.updates, &edge.sync})
      fill(*text);
  if (number > 2)
    process.goal.clear();
  twins.processes.push_back(std::move(process));
}

Twins with_clocks(int count) {
  Twins made;
  for (int i = 1; i <= count; ++i)
    made.clocks.push_back(fmt::format("x{}", i));
  return made;
}

/// `slots` may hold the object's number as `{0}`.
std::string object_diagram(const std::string& first, const char* type, const char* name, int count,
                           const std::string& slots) {
  std::string text = "@startuml\n" + first + "\n";
  for (int i = 1; i <= count; ++i)
    text += fmt::format("object \"{0}{1} : {2}\" as {0}{1} {{\n{3}\n}}\n", name, i, type,
                        fmt::format(fmt::runtime(slots), i));
  return text + "@enduml\n";
}

} // namespace

Twins fischer_automata(int processes) {
  Twins made = with_clocks(processes);
  made.integers = {{"owner", processes}};
  for (int i = 1; i <= processes; ++i)
    add_numbered(made,
                 {"P#",
                  {{"Idle"}, {"Request", "x#<=10"}, {"Wait"}, {"Critical"}},
                  {{"Idle", "Request", "owner==0", "x#=0"},
                   {"Request", "Wait", "x#<=10", "x#=0;owner=#"},
                   {"Wait", "Request", "owner==0", "x#=0"},
                   {"Wait", "Critical", "x#>10&&owner==#"},
                   {"Critical", "Idle", "", "owner=0"}},
                  "Critical"},
                 i);
  return made;
}

// The gate's queue moves up, and so has no stale places.
Twins train_gate_automata(int trains) {
  Twins made = with_clocks(trains);
  made.integers = {{"queue", trains, trains + 1}, {"length", trains}};
  Twins::Process gate{"Gate", {{"Free"}, {"Occupied"}, {"Stopping", "", "committed"}}};
  std::string move_up = "length=length-1";
  for (int i = 0; i < trains; ++i)
    move_up += fmt::format(";queue[{}]=queue[{}]", i, i + 1);
  for (int i = 1; i <= trains; ++i) {
    const auto own = [&](const char* text) { return fmt::format(fmt::runtime(text), i); };
    const std::string join = own("queue[length]={};length=length+1");
    gate.edges.insert(gate.edges.end(),
                      {{"Free", "Occupied", "length==0", join, own("approach{}?")},
                       {"Free", "Occupied", own("queue[0]=={}"), "", own("go{}!")},
                       {"Occupied", "Stopping", "", join, own("approach{}?")},
                       {"Stopping", "Occupied", own("queue[length-1]=={}"), "", own("stop{}!")},
                       {"Occupied", "Free", own("queue[0]=={}"), move_up, own("leave{}?")}});
    add_numbered(
        made,
        {"Train#",
         {{"Safe"}, {"Near", "x#<=20"}, {"Stopped"}, {"Start", "x#<=15"}, {"Cross", "x#<=5"}},
         {{"Safe", "Near", "", "x#=0", "approach#!"},
          {"Near", "Stopped", "x#<=10", "", "stop#?"},
          {"Near", "Cross", "x#>=10", "x#=0"},
          {"Stopped", "Start", "", "x#=0", "go#?"},
          {"Start", "Cross", "x#>=7", "x#=0"},
          {"Cross", "Safe", "x#>=3", "", "leave#!"}},
         "Cross"},
        i);
  }
  made.processes.push_back(gate);
  return made;
}

// Stations share a bus. A second sender within 26 collides with the first, and all are then told.
Twins bus_automata(int stations) {
  Twins made = with_clocks(stations);
  made.clocks.emplace_back("y");
  made.integers = {{"told", stations}};
  Twins::Process bus{"Bus",
                     {{"Idle"}, {"Active"}, {"Collided", "y<26"}, {"Telling", "", "committed"}},
                     {{"Idle", "Active", "", "y=0", "begin?"},
                      {"Active", "Collided", "y<26", "y=0", "begin?"},
                      {"Active", "Active", "y>=26", "", "busy!"},
                      {"Active", "Idle", "", "", "end?"},
                      {"Collided", "Telling"},
                      {"Telling", "Idle", fmt::format("told=={}", stations), "told=0"}}};
  for (int i = 1; i <= stations; ++i) {
    bus.edges.push_back({"Telling", "Telling", fmt::format("told=={}", i - 1), "told=told+1",
                         fmt::format("jam{}!", i)});
    add_numbered(made,
                 {"Station#",
                  {{"Wait"}, {"Send", "x#<=808"}, {"Retry", "x#<52"}},
                  {{"Wait", "Send", "", "x#=0", "begin!"},
                   {"Wait", "Retry", "", "x#=0", "busy?"},
                   {"Wait", "Wait", "", "", "jam#?"},
                   {"Wait", "Retry", "", "x#=0", "jam#?"},
                   {"Send", "Wait", "x#==808", "", "end!"},
                   {"Send", "Retry", "x#<26", "x#=0", "jam#?"},
                   {"Retry", "Send", "", "x#=0", "begin!"},
                   {"Retry", "Retry", "", "x#=0", "busy?"},
                   {"Retry", "Retry", "", "x#=0", "jam#?"}}},
                 i);
  }
  made.processes.push_back(bus);
  return made;
}

// One who waits too long for the second fork puts the first one back.
Twins philosopher_automata(int philosophers) {
  Twins made = with_clocks(philosophers);
  for (int i = 1; i <= philosophers; ++i) {
    made.integers.push_back({fmt::format("fork{}", i)});
    add_numbered(made,
                 {"P#",
                  {{"Think"}, {"Reach", "x#<=3"}, {"Eat", "x#<=10"}, {"Rise", "x#<=0"}},
                  {{"Think", "Reach", "fork#==0", "fork#=1;x#=0"},
                   {"Reach", "Think", "x#>=3", "fork#=0"},
                   {"Reach", "Eat", "fork$==0", "fork$=1;x#=0"},
                   {"Eat", "Rise", "x#>=10", "fork$=0;x#=0"},
                   {"Rise", "Think", "", "fork#=0"}},
                  "Eat"},
                 i, (i % philosophers) + 1);
  }
  return made;
}

// A station that gets the token early may send more, while its last round allows.
Twins token_ring_automata(int stations) {
  Twins made = with_clocks(stations);
  made.integers = {{"turn", stations - 1}};
  made.clocks.emplace_back("held");
  const std::string round = std::to_string(50 * stations);
  const std::string pass = fmt::format("turn=(turn+1)%{};held=0", stations);
  for (int i = 1; i <= stations; ++i) {
    made.clocks.push_back(fmt::format("y{}", i));
    Twins::Process station{.name = "Station#", .goal = "Send0"};
    for (const auto& [own, other, lap, next] :
         {std::array{"x#", "y#", "0", "1"}, {"y#", "x#", "1", "0"}}) {
      const std::array<std::string, 4> at{std::string("Idle") + lap, std::string("Send") + lap,
                                          std::string("More") + lap, std::string("Idle") + next};
      station.locations.insert(
          station.locations.end(),
          {{at[0]}, {at[1], "held<=20"}, {at[2], fmt::format("{}<={}", other, round)}});
      station.edges.insert(station.edges.end(),
                           {{at[0], at[1], "turn==#-1&&held<=0", fmt::format("{}=0", own)},
                            {at[1], at[3], fmt::format("held>=20&&{}>={}", other, round), pass},
                            {at[1], at[2], fmt::format("held>=20&&{}<{}", other, round)},
                            {at[2], at[3], "", pass}});
    }
    add_numbered(made, station, i);
  }
  return made;
}

// A transition that reads a clock may wait.
std::string fischer_model(int processes) {
  return fmt::format(R"(@startuml
class Lock {{
  owner : int[0,{0}]
}}
class Process {{
  id : int[0,{0}]
  x : clock
}}
Process --> "lock 1" Lock
note top of Lock : query: A[] not (p1.Critical and p2.Critical)
@enduml
@startuml Process
[*] --> Idle
Idle --> Request : [x >= 0 and lock.owner == 0] / x = 0
Request : inv: x <= 10
Request --> Wait : [x <= 10] / x = 0; lock.owner = id
Wait --> Request : [x >= 0 and lock.owner == 0] / x = 0
Wait --> Critical : [x > 10 and lock.owner == id]
Critical --> Idle : [x >= 0] / lock.owner = 0
@enduml
{1})",
                     processes,
                     object_diagram("object \"lock : Lock\" as lock", "Process", "p", processes,
                                    "id = {0}\nlock = lock"));
}

std::string train_gate_model(int trains) {
  return fmt::format(
      R"(@startuml
class Train {{
  <<signal>> stop()
  <<signal>> go()
}}
class Gate {{
  queue : Train[{0}]
  length : int[0,{0}]
  <<signal>> approach(train : Train)
  <<signal>> leave()
  moveUp()
}}
note right of Gate::moveUp
  body: length--; for (int i = 0; i < length; i++) queue[i] = queue[i + 1]; queue[length] = null;
end note
Train --> "gate 1" Gate
note top of Gate : query: A[] not (t1.Cross and t2.Cross)
@enduml
@startuml Train
[*] --> Safe
Safe --> Near : after(0, inf) / gate.approach(self)
Near --> Stopped : stop
Near --> Cross : after(10, 20)
Stopped --> Start : go
Start --> Cross : after(7, 15)
Cross --> Safe : after(3, 5) / gate.leave()
@enduml
@startuml Gate
[*] --> Open
Open : approach(train) / queue[length] = train; length++; if (length > 1) train.stop()
Open : leave / moveUp(); if (length > 0) queue[0].go()
@enduml
{1})",
      trains,
      object_diagram("object \"gate : Gate\" as gate", "Train", "t", trains, "gate = gate"));
}

std::string passive_gate_model(int trains) {
  std::string text = train_gate_model(trains);
  const std::size_t machines = text.find("@startuml Train");
  text.replace(machines, text.rfind("@startuml") - machines, R"(@startuml Train
state arriving <<choice>>
[*] --> Safe
Safe --> arriving : after(0, inf) / gate.queue[gate.length] = self; gate.length++
arriving --> Near : [gate.length == 1]
arriving --> Stopped : [else]
Near --> Cross : after(10, 20)
Stopped --> Start : when(gate.queue[0] == self)
Start --> Cross : after(7, 15)
Cross --> Safe : after(3, 5) / gate.moveUp()
@enduml
)");
  for (std::size_t at = text.find("<<signal>>"); at != std::string::npos;
       at = text.find("<<signal>>"))
    text.erase(at, text.find('\n', at) - at);
  return text;
}

std::string sensors_model(int sensors) {
  return R"(@startuml
class Sensor {
  phase : int[0,3]
  readings : int[0,99]
}
note top of Sensor : query: A[] s1.phase < 3
@enduml
@startuml Sensor
[*] --> Low
Low --> High : after(1) [phase < 3] / phase = (phase + 1) % 3
High --> Low : after(1) / readings = (readings + 1) % 100
@enduml
)" + object_diagram("", "Sensor", "s", sensors, "phase = 0");
}

} // namespace turnout::test
