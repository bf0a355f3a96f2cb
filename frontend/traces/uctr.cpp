// The traces of UPPAAL 5's concrete simulator.
#include "frontend/traces/recorder.h"

#include <nlohmann/json.hpp>

namespace turnout::traces {
namespace {

using nlohmann::json;

std::vector<std::int64_t> integers(Recorder& recorder, const json& list) {
  const auto is_integer = [](const json& item) { return item.is_number_integer(); };
  if (!list.is_array() || !std::ranges::all_of(list, is_integer))
    recorder.fail_syntax("a list of integers is expected");
  return list.get<std::vector<std::int64_t>>();
}

void read_values(Recorder& recorder, const json& state) {
  recorder.locations(integers(recorder, state.at("locs")));
  recorder.variables(integers(recorder, state.at("vars")));
}

void read_transition(Recorder& recorder, const json& transition) {
  recorder.delay(transition.at("delay").get<double>(), false);
  if (!transition.at("edges").empty())
    recorder.begin_state();
  for (const json& edge : transition.at("edges")) {
    if (edge.at("parts").empty())
      recorder.fail_syntax("an edge has no parts");
    for (const json& part : edge.at("parts")) {
      if (!part.at("procnum").is_number_integer() || !part.at("eid").is_number_integer())
        recorder.fail_syntax("a process or an edge is no integer");
      recorder.move(part.at("procnum").get<std::int64_t>(), part.at("eid").get<std::int64_t>(),
                    part.contains("sel_vals") ? integers(recorder, part.at("sel_vals"))
                                              : std::vector<std::int64_t>());
    }
  }
  read_values(recorder, transition.at("state"));
}

} // namespace

void read_uctr(Recorder& recorder) {
  try {
    const json whole = json::parse(recorder.text().begin(), recorder.text().end());
    recorder.expect_times();
    recorder.begin_state();
    read_values(recorder, whole.at("init"));
    for (const json& transition : whole.at("transitions"))
      read_transition(recorder, transition);
  } catch (const json::exception& error) {
    recorder.fail_syntax(StringRef(error.what()).split("] ").second.take_front(200));
  }
}

} // namespace turnout::traces
