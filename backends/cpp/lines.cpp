#include "backends/cpp/lines.h"

#include "ir/explain/interaction.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::cpp {
namespace {

constexpr std::size_t columns = 100;

/// Compilers warn of the characters that change the direction of writing.
bool starts_with_bidi(StringRef text) {
  return text.size() > 2 &&
         ((text.startswith("\xE2\x80") &&
           (text[2] == '\x8E' || text[2] == '\x8F' || (text[2] & 0xF8) == 0xA8)) ||
          (text.startswith("\xE2\x81") && (text[2] & 0xF0) == 0xA0));
}

/// The blank at which the line is best broken: in the fewest brackets, and then as late as fits.
std::size_t best_break(StringRef text, std::size_t room) {
  std::size_t best = StringRef::npos;
  int best_cost = INT32_MAX;
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size() && (i <= room || best == StringRef::npos); ++i) {
    const char c = text[i];
    if (is_quoted || c == '"') {
      is_quoted = is_quoted != (c == '"');
      i += c == '\\' ? 1 : 0;
      continue;
    }
    if (text.substr(i).startswith("//"))
      break;
    depth += StringRef("({[").contains(c) ? 1 : StringRef(")}]").contains(c) ? -1 : 0;
    const StringRef before = text.take_front(i);
    const bool is_joint = before.endswith(",") || before.endswith("&&") || before.endswith("||") ||
                          before.endswith(" ?") || before.endswith(" +") || before.endswith(") {");
    const int cost = depth + (i < room / 3 ? 8 : 0) + (is_joint ? 0 : 4);
    if (c == ' ' && (is_joint || before.endswith(" =")) && cost <= best_cost) {
      best = i;
      best_cost = cost;
    }
  }
  return best;
}

} // namespace

void Lines::comment(StringRef text, StringRef marker) {
  std::string plain = one_line(text);
  for (std::size_t i = 0; i < plain.size(); ++i)
    if (const StringRef rest = StringRef(plain).substr(i); starts_with_bidi(rest))
      plain.replace(i, 3, "_");
    else if (rest.startswith("??"))
      plain.insert(i + 1, " ");
  constexpr std::size_t width = columns - 10;
  for (StringRef rest = plain; !rest.empty();) {
    const std::size_t end = rest.size() <= width
                                ? rest.size()
                                : std::min(rest.rfind(' ', width), rest.find(' ', width));
    // A backslash at its end would make the next line a comment too.
    const StringRef own = rest.take_front(end);
    put((marker + " " + own + (own.endswith("\\") ? "." : "")).str());
    rest = rest.substr(own.size() + 1);
  }
}

void Lines::gap() {
  if (!lines_.empty() && !lines_.back().text.empty() && !lines_.back().text.ends_with('{') &&
      lines_.back().depth >= depth_)
    put("");
}

void Lines::append(const Lines& other) {
  for (const Line& line : other.lines_)
    lines_.push_back({depth_ + line.depth, line.text});
}

void Lines::open(const std::string& head) {
  put(head.empty() ? "{" : head + " {");
  ++depth_;
}

void Lines::close(std::string tail) {
  --depth_;
  put(std::move(tail));
}

void Lines::block(const std::string& head, const Lines& body, std::string tail) {
  open(head);
  append(body);
  close(std::move(tail));
}

void Lines::only_if(const std::string& condition, const Lines& body) {
  condition == "true" ? append(body) : block("if (" + condition + ")", body);
}

void Lines::otherwise(const std::string& head, const Lines& body) {
  lines_.pop_back();
  block("} " + head, body);
}

void Lines::add_case(const std::string& value, const Lines& body) {
  const bool declares = llvm::any_of(body.lines_, [](const Line& line) {
    return line.depth == 0 && (line.text.starts_with("const ") || line.text.starts_with("int "));
  });
  label((value.empty() ? "default" : "case " + value) + (declares ? ": {" : ":"));
  append(body);
  if (!body.returns())
    put("break;");
  if (declares)
    label("}");
}

void Lines::replace(StringRef from, StringRef to) {
  for (Line& line : lines_)
    if (const std::size_t at = line.text.find(from); at != std::string::npos)
      line.text.replace(at, from.size(), to);
}

void Lines::trim_return() {
  if (returns() && lines_.back().text == "return;")
    lines_.pop_back();
}

bool Lines::returns() const {
  const StringRef last =
      lines_.empty() || lines_.back().depth > 0 ? "" : StringRef(lines_.back().text);
  return last.startswith("return ") || last == "return;";
}

std::string Lines::str() const {
  std::string text;
  for (const Line& line : lines_) {
    std::size_t indent = line.text.empty() ? 0 : 2 * static_cast<std::size_t>(line.depth);
    const std::size_t deeper = indent + 4;
    StringRef rest = line.text;
    for (; indent + rest.size() > columns; indent = deeper) {
      const std::size_t end = best_break(rest, columns - std::min(indent, columns / 2));
      if (end == StringRef::npos)
        break;
      text.append(indent, ' ').append(rest.take_front(end)).push_back('\n');
      rest = rest.drop_front(end + 1);
    }
    text.append(indent, ' ').append(rest).push_back('\n');
  }
  return text;
}

std::string literal(StringRef text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < ' ' || code >= 0x7F)
      result += fmt::format("\\{:03o}", code);
    else if (c == '"' || c == '\\' || (c == '?' && result.back() == '?'))
      result += {'\\', c};
    else
      result += c;
  }
  return result + "\"";
}

std::string all_of(ArrayRef<std::string> conditions) {
  std::vector<std::string> kept;
  llvm::copy_if(conditions, std::back_inserter(kept), [](StringRef own) { return own != "true"; });
  return kept.empty() ? "true" : llvm::join(kept, " && ");
}

std::string any_of(ArrayRef<std::string> conditions) {
  if (conditions.size() < 2)
    return conditions.empty() ? "false" : conditions.front();
  const auto bracketed = [](const std::string& own) {
    return StringRef(own).contains(" && ") ? "(" + own + ")" : own;
  };
  return "(" + llvm::join(llvm::map_range(conditions, bracketed), " || ") + ")";
}

std::string listed(ArrayRef<std::string> items) { return llvm::join(items, ", "); }

std::string enumeration(const std::string& name, ArrayRef<std::string> literals) {
  return fmt::format("enum class {} : std::{}_t {{ {} }};", name,
                     literals.size() <= 256 ? "uint8" : "int32", listed(literals));
}

} // namespace turnout::cpp
