// A beat is quiet if one of the last few had the same messages and states, whatever the values. A
// stimulus never is, so a folded diagram still tells all that the environment did, and when.
#include "ir/lift/teller.h"

namespace turnout::lifting {
namespace {

constexpr std::size_t longest_period = 16;
constexpr std::size_t shortest_fold = 12;
/// At the end of a stretch, so that what follows has its context.
constexpr std::size_t kept_last = 2;

bool is_alike(const Beat& first, const Beat& second) {
  return std::ranges::equal(first.events, second.events, [](const Event& a, const Event& b) {
    return std::tie(a.kind, a.lifeline, a.receiver, a.machine) ==
               std::tie(b.kind, b.lifeline, b.receiver, b.machine) &&
           (a.text == b.text || a.kind > Event::Kind::State);
  });
}

bool is_quiet(ArrayRef<Beat> beats, std::size_t at) {
  return !beats[at].is_fixed &&
         llvm::any_of(beats.take_front(at).take_back(longest_period),
                      [&](const Beat& earlier) { return is_alike(earlier, beats[at]); });
}

/// The last state of each machine, and the last value of each name.
Beat summary_of(ArrayRef<Beat> stretch) {
  std::map<std::pair<std::size_t, std::string>, Event> states;
  std::map<std::size_t, std::map<std::string, std::string>> values;
  for (const Beat& beat : stretch) {
    for (const Event& event : beat.events) {
      if (event.kind == Event::Kind::State)
        (states[{event.lifeline, event.machine}] = event).cause.clear();
      for (const std::string& line : event.lines)
        values[event.lifeline][StringRef(line).split(" = ").first.str()] = line;
    }
  }
  Beat summary{stretch.back().time, {{.kind = Event::Kind::Fold, .steps = stretch.size()}}};
  for (const auto& [machine, event] : states)
    summary.events.push_back(event);
  for (const auto& [lifeline, lines] : values) {
    Event& event = summary.events.emplace_back(Event{Event::Kind::Values, lifeline});
    llvm::append_range(event.lines, llvm::make_second_range(lines));
  }
  return summary;
}

} // namespace

void fold(std::vector<Beat>& beats) {
  std::erase_if(beats, [](const Beat& beat) { return beat.events.empty() && !beat.starts_loop; });
  std::vector<Beat> folded;
  for (std::size_t first = 0; first < beats.size();) {
    std::size_t end = first;
    while (end < beats.size() && is_quiet(beats, end))
      ++end;
    if (end - first >= shortest_fold + kept_last) {
      folded.push_back(summary_of(ArrayRef<Beat>(beats).slice(first, end - kept_last - first)));
      first = end - kept_last;
    }
    for (end = std::min(end + 1, beats.size()); first < end; ++first)
      folded.push_back(beats[first]);
  }
  beats = std::move(folded);
}

} // namespace turnout::lifting
