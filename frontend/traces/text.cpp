// The text that `verifyta -t` and `tracer` print: blocks that start with `State`, `Delay:` and
// `Transitions:`. A line break before one of these words may be missing.
#include "frontend/traces/recorder.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::traces {
namespace {

struct Keyword {
  std::size_t at = StringRef::npos;
  StringRef word;
};

Keyword next_keyword(StringRef text) {
  for (std::size_t at = text.find_first_of("SDT"); at != StringRef::npos;
       at = text.find_first_of("SDT", at + 1)) {
    const StringRef rest = text.drop_front(at);
    for (const StringRef word : {"State:", "Delay:", "Transitions:", "Transition:"})
      if (rest.startswith(word) && !rest.drop_front(word.size()).startswith("="))
        return {at, word};
    const bool starts_line = at == 0 || text[at - 1] == '\n';
    if (starts_line && rest.startswith("State") && rest.drop_front(5).ltrim().startswith("( "))
      return {at, "State"};
  }
  return {};
}

/// Up to a blank, unless that is within `P(0, 1)`.
StringRef next_word(StringRef& rest) {
  rest = rest.ltrim();
  std::size_t end = 0;
  for (bool is_inside = false; end < rest.size() && (is_inside || !llvm::isSpace(rest[end])); ++end)
    is_inside = rest[end] == '(' ? end > 0 : rest[end] != ')' && is_inside;
  const StringRef word = rest.take_front(end);
  rest = rest.drop_front(end);
  return word.rtrim(',');
}

/// Such as `x-y<=3`, `x>2` or `x==y`. A form that is not known says nothing.
void read_bound(Recorder& recorder, StringRef word, std::size_t at) {
  const StringRef op =
      word.drop_front(at).take_while([](char c) { return c == '<' || c == '>' || c == '='; });
  const auto [minuend, subtrahend] = word.take_front(at).split('-');
  const auto left = recorder.clock(minuend);
  auto right = subtrahend.empty() ? 0 : recorder.clock(subtrahend);
  std::int64_t ticks = 0;
  if (const StringRef limit = word.drop_front(at + op.size()); limit.getAsInteger(10, ticks))
    right = subtrahend.empty() ? recorder.clock(limit) : std::nullopt;
  if (!left || !right || !std::in_range<std::int32_t>(ticks))
    return;
  if (!op.startswith(">"))
    recorder.bound({*left, *right, ticks, op == "<"});
  if (!op.startswith("<"))
    recorder.bound({*right, *left, -ticks, op == ">"});
}

/// Whether it gives some clock a value, and bounds none.
bool read_state(Recorder& recorder, StringRef body) {
  bool has_value = false;
  bool has_bound = false;
  for (StringRef word = next_word(body); !word.empty() || !body.empty(); word = next_word(body)) {
    const std::size_t at = word.find_first_of("<>=");
    const auto [name, value] = word.split('=');
    if (at == StringRef::npos) {
      if (word.contains('.') && !recorder.clock(word))
        recorder.location(word.rsplit('.').first, word.rsplit('.').second);
    } else if (word[at] == '=' && !value.startswith("=")) {
      const auto clock = recorder.clock(name);
      has_value |= clock.has_value();
      if (double ticks = 0; clock.value_or(0) != 0 && !value.getAsDouble(ticks))
        recorder.reading(*clock, ticks);
      recorder.variable(name, value);
    } else {
      has_bound = true;
      read_bound(recorder, word, at);
    }
  }
  return has_value && !has_bound;
}

void read_moves(Recorder& recorder, StringRef body) {
  do {
    const auto [head, later] = body.split('{');
    if (!head.contains("->") || !later.contains('}'))
      recorder.fail_syntax("a transition is expected, as in 'P.a->P.b { ... }'");
    SmallVector<std::int64_t, 2> selections;
    for (StringRef list = head.split('[').second.split(']').first; !list.empty();
         list = list.split(',').second)
      if (list.split(',').first.trim().getAsInteger(10, selections.emplace_back()))
        recorder.fail_syntax("a selected value is no integer");
    recorder.move(head.split("->").first.trim().rsplit('.').first, later.split('}').first,
                  selections);
    body = later.split('}').second;
  } while (!body.trim().empty());
}

void read_delay(Recorder& recorder, StringRef body) {
  const StringRef number = next_word(body);
  double ticks = 0;
  if (number.getAsDouble(ticks))
    recorder.fail_syntax("a delay is no number");
  recorder.delay(ticks,
                 number.contains('.') && llvm::count_if(number.ltrim("0."), llvm::isDigit) >= 6);
}

/// Without what verifyta says after a trace.
StringRef own_part(StringRef body) {
  for (const StringRef end : {"\n --", "\n\x1B", "\n\n", "\n\r\n"})
    body = body.take_front(body.find(end, body.size() - body.ltrim().size()));
  return body;
}

} // namespace

bool has_text_trace(StringRef output) { return next_keyword(output).word.startswith("State"); }

void read_text(Recorder& recorder) {
  StringRef rest = recorder.text().drop_front(next_keyword(recorder.text()).at);
  if (const std::size_t more = rest.find("Verifying "); more != StringRef::npos) {
    if (has_text_trace(rest.drop_front(more)))
      recorder.warn_of_more();
    rest = rest.take_front(more);
  }
  bool lacks_state = false;
  for (Keyword keyword = next_keyword(rest); !keyword.word.empty();) {
    rest = rest.drop_front(keyword.at + keyword.word.size());
    recorder.point_at(rest);
    const StringRef word = std::exchange(keyword, next_keyword(rest)).word;
    const StringRef body = own_part(rest.take_front(keyword.at));
    const bool is_state = word.startswith("State");
    if (lacks_state && !is_state)
      recorder.fail_syntax("a state is missing");
    if (!recorder.has_state() || word.startswith("Transition"))
      recorder.begin_state();
    if (word == "Delay:")
      read_delay(recorder, body);
    else if (!is_state)
      read_moves(recorder, body);
    else if (read_state(recorder, body))
      recorder.expect_times();
    lacks_state = !is_state;
  }
  if (lacks_state)
    recorder.fail_syntax("it was cut off");
}

} // namespace turnout::traces
