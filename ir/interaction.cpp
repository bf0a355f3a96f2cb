#include "ir/interaction.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout {

std::string Interaction::time(ta::Time time) const {
  return ta::format_time(time, ticks_per_second) + (has_seconds ? " s" : "");
}

std::vector<std::string> Interaction::label(const Event& event) const {
  switch (event.kind) {
  case Event::Kind::Message:
    return {event.text + (event.arguments ? "(" + llvm::join(*event.arguments, ", ") + ")" : "")};
  case Event::Kind::State:
    return {(event.cause.empty() ? "" : event.cause + " → ") +
            (event.machine.empty() ? "" : event.machine + ": ") + event.text +
            (event.since ? ", since " + time(*event.since) : "")};
  case Event::Kind::Values:
  case Event::Kind::Outcome: return event.lines;
  case Event::Kind::Delay: return {time(event.duration)};
  case Event::Kind::Fold:
    return {std::to_string(event.steps) + " steps left out, which repeat earlier ones"};
  case Event::Kind::LoopStart: return {"for ever"};
  default: return {event.text};
  }
}

std::string one_line(StringRef text) {
  std::string line;
  while (!text.empty()) {
    // Unicode's own line ends, and two characters that XML cannot hold.
    bool is_blank = static_cast<unsigned char>(text.front()) <= ' ' || text.front() == '\x7F';
    std::size_t length = 1;
    for (const StringRef odd : {"\u2028", "\u2029", "\xEF\xBF\xBE", "\xEF\xBF\xBF"})
      length = text.startswith(odd) ? odd.size() : length;
    if (text.size() > 1 && text.front() == '\xC2' && static_cast<unsigned char>(text[1]) < 0xA0)
      length = 2;
    is_blank |= length > 1;
    if (!is_blank)
      line += text.front();
    else if (!line.empty() && line.back() != ' ')
      line += ' ';
    text = text.drop_front(length);
  }
  return StringRef(line).rtrim().str();
}

} // namespace turnout
