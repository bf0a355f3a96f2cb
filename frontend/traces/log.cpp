#include "frontend/traces/log.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::traces {
namespace {

/// Of seconds, with at most nine decimals.
std::optional<std::int64_t> parse_nanoseconds(StringRef text) {
  const auto [whole, fraction] = text.split('.');
  std::int64_t time = 0;
  if (whole.empty() || !llvm::isDigit(whole.front()) || fraction.size() > 9 ||
      StringRef((whole + fraction + std::string(9 - fraction.size(), '0')).str())
          .getAsInteger(10, time))
    return std::nullopt;
  return time;
}

/// Gives what is wrong with the line, if anything.
std::string add_log_line(logs::Log& log, StringRef text, std::uint32_t number) {
  static constexpr std::array<StringRef, 9> causes{
      "start", "input", "take", "timeout", "completion", "condition", "activity", "resume", "end"};
  static constexpr std::array<StringRef, 14> details{
      "send", "fire",   "enter", "finish",  "lose",   "do",  "choose",
      "wait", "answer", "defer", "discard", "refuse", "set", "fault"};
  const auto [first, rest] = text.split(' ');
  const std::optional<std::int64_t> time = parse_nanoseconds(first);
  const logs::Line line{(time ? rest.ltrim() : text).str(), number};
  if (!llvm::is_contained(time ? ArrayRef<StringRef>(causes) : details, line.verb()))
    return time ? "a time is followed by one of " + llvm::join(causes, ", ")
                : "a line starts with a time, or with one of " + llvm::join(details, ", ");
  if (line.verb() == "fault" && !log.steps.empty() && log.steps.back().lines.back().text == "end")
    return "the program has stopped between steps, which is no fault of the model: " + rest.str();
  if (log.steps.empty() ? time != 0 || line.text != "start" : line.verb() == "start")
    return "the first step, and no other, is '0 start'";
  if (line.verb() == "end" && line.text != "end")
    return "nothing follows 'end'";
  if (!log.steps.empty() && log.has_end())
    return "it goes on after its end";
  if (time)
    log.steps.push_back({*time});
  logs::Step& step = log.steps.back();
  if (line.verb() != "choose")
    step.lines.push_back(line);
  else if (rest.getAsInteger(10, step.choices.emplace_back()))
    return "'choose' is followed by a number";
  return "";
}

} // namespace

bool is_log(StringRef text) { return text.ltrim().startswith(logs::first_word); }

std::optional<logs::Log> read_log(const Sources& sources, FileId file, Diagnostics& diagnostics) {
  logs::Log log;
  std::uint32_t number = 0;
  std::string problem;
  bool has_version = false;
  for (StringRef rest = sources.contents(file); !rest.empty() && problem.empty();) {
    StringRef line;
    std::tie(line, rest) = rest.split('\n');
    line = line.trim();
    ++number;
    if (line.empty() || line.startswith("#"))
      continue;
    if (std::exchange(has_version, true))
      problem = add_log_line(log, line, number);
    else if (!line.consume_front(logs::first_word) || !line.consume_front(" ") ||
             line.getAsInteger(10, log.version) || log.version < 1 || log.version > logs::version)
      problem = "it is a log of another version than 1 or " + std::to_string(logs::version);
  }
  if (problem.empty() && log.steps.empty())
    problem = "the log has no step";
  if (problem.empty())
    return log;
  diagnostics.about_file<Diag::BadTrace>(sources.path(file), problem).line = number;
  return std::nullopt;
}

} // namespace turnout::traces
