#include "backends/b/replay/syntax.h"

#include "ir/support/identifier.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b::animation {
namespace {

/// These are the priorities of Atelier B's reference manual. The other signs have none.
const llvm::StringMap<int>& priorities() {
  static const llvm::StringMap<int> all = [] {
    llvm::StringMap<int> made;
    for (const auto& [priority, signs] :
         {std::pair<int, StringRef>(0, ":= :: || == <--"),
          {20, ";"},
          {30, "=>"},
          {40, "& or"},
          {60, "<=> = :"},
          {110, "<: /<:"},
          {125, "<-> +-> --> >+> >-> +->> -->> >->>"},
          {160, R"(/= /: < <= > >= |-> \/ /\ <+ <| <<| |> |>> <- -> ^ /|\ \|/)"},
          {170, ".."},
          {180, "+ -"},
          {190, "* / mod"},
          {200, "**"}})
      for (const StringRef sign : llvm::split(signs, ' '))
        made[sign] = priority;
    return made;
  }();
  return all;
}

std::vector<StringRef> tokens_of(StringRef text) {
  std::vector<StringRef> tokens;
  while (!(text = text.ltrim()).empty()) {
    if (text.consume_front("/*")) {
      text = text.split("*/").second;
      continue;
    }
    std::size_t size = text.take_while(is_word_character).size();
    for (std::size_t most = 4; size == 0; --most)
      size = most == 1 || priorities().count(text.take_front(most)) != 0 ? most : 0;
    tokens.push_back(text.take_front(size));
    text = text.substr(size);
  }
  return tokens;
}

Tree tree_of(StringRef op, Tree first) {
  Tree made{op.str()};
  made.parts.push_back(std::move(first));
  return made;
}

Tree tree_of(StringRef op, Tree first, Tree second) {
  Tree made = first.op == op && op == "&" ? std::move(first) : tree_of(op, std::move(first));
  if (second.op == op && op == "&")
    llvm::append_range(made.parts, second.parts);
  else
    made.parts.push_back(std::move(second));
  return made;
}

/// A definition's parameters and bound names are used nowhere else, so none is captured.
Tree substituted(Tree tree, ArrayRef<std::string> names, ArrayRef<Tree> arguments) {
  if (tree.op == "name") {
    const auto* const place = llvm::find(names, tree.name());
    return place == names.end() ? tree : arguments[static_cast<std::size_t>(place - names.begin())];
  }
  for (Tree& part : tree.parts)
    part = substituted(std::move(part), names, arguments);
  return tree;
}

class TreeParser {
public:
  explicit TreeParser(StringRef text) : tokens_(tokens_of(text)) {}

  MachineTree machine() {
    expect("MACHINE");
    next();
    while (!accept("END"))
      clause(next());
    return std::move(made_);
  }

  /// It reads the operators that bind more tightly than `floor`. Only brackets let `;` in.
  Tree formula(int floor = 20) {
    Tree left = accept("-") ? tree_of("-", Tree{"number"}, formula(200)) : postfix();
    for (int priority = 0; (priority = priorities().lookup(peek())) > floor;) {
      const StringRef sign = next();
      left = tree_of(sign, std::move(left), formula(priority));
    }
    return left;
  }

private:
  struct Macro {
    std::vector<std::string> parameters;
    std::size_t start = 0; ///< Its body is read at its first use, as it may use later ones.
    std::optional<Tree> body;
  };

  StringRef peek(std::size_t ahead = 0) const {
    return at_ + ahead < tokens_.size() ? tokens_[at_ + ahead] : "";
  }
  StringRef next() {
    if (at_ == tokens_.size())
      throw Beyond("a text that ends early");
    return tokens_[at_++];
  }
  bool accept(StringRef token) { return peek() == token && !next().empty(); }
  void expect(StringRef token) {
    if (!accept(token))
      throw Beyond("'" + peek().str() + "' in place of '" + token.str() + "'");
  }

  std::vector<std::string> names() {
    std::vector<std::string> all{next().str()};
    while (accept(","))
      all.push_back(next().str());
    return all;
  }

  std::vector<std::string> names_in(StringRef open, StringRef close) {
    if (!accept(open))
      return {};
    std::vector<std::string> all = names();
    expect(close);
    return all;
  }

  void clause(StringRef keyword) {
    if (keyword.endswith("CONSTANTS"))
      llvm::append_range(made_.constants, names());
    else if (keyword.endswith("VARIABLES"))
      llvm::append_range(made_.variables, names());
    else if (is_listed(keyword, {"SEES", "INCLUDES", "PROMOTES"}))
      names();
    else if (keyword == "PROPERTIES")
      made_.properties = conjuncts_in(formula()).vec();
    else if (keyword == "INVARIANT")
      made_.invariants = conjuncts_in(formula()).vec();
    else if (keyword == "INITIALISATION")
      made_.initialisation = substitution();
    else
      for (bool has_more = true; has_more; has_more = accept(";"))
        item_of(keyword);
  }

  void item_of(StringRef keyword) {
    if (keyword == "SETS") {
      std::vector<std::string>& set = made_.sets.emplace_back(1, next().str());
      if (accept("="))
        llvm::append_range(set, names_in("{", "}"));
    } else if (keyword == "DEFINITIONS") {
      definition();
    } else if (keyword == "OPERATIONS") {
      at_ += peek(1) == "<--" ? 2 : 0;
      OperationText made{next().str(), names_in("(", ")")};
      expect("=");
      made.body = substitution();
      made_.operations.push_back(std::move(made));
    } else if (keyword == "ASSERTIONS") {
      formula();
    } else {
      throw Beyond("the clause " + keyword.str());
    }
  }

  void definition() {
    Macro& macro = macros_[next()];
    macro.parameters = names_in("(", ")");
    expect("==");
    macro.start = at_;
    for (int depth = 0; depth > 0 || !is_listed(peek(), {";", "SETS", "CONSTANTS", "VARIABLES",
                                                         "INVARIANT", "OPERATIONS", "END"});) {
      const StringRef token = next();
      depth += (token == "(" ? 1 : 0) - (token == ")" ? 1 : 0);
    }
  }

  Tree expansion(Macro& macro) {
    if (!macro.body) {
      const std::size_t use = std::exchange(at_, macro.start);
      macro.body = formula();
      at_ = use;
    }
    const Tree body = macro.body.value();
    const Tree arguments = !macro.parameters.empty() && accept("(") ? items("list", ")") : Tree();
    if (arguments.parts.size() != macro.parameters.size())
      throw Beyond("a definition with other arguments");
    return substituted(body, macro.parameters, arguments.parts);
  }

  Tree substitution() {
    Tree all = tree_of("||", simple_substitution());
    while (accept("||"))
      all.parts.push_back(simple_substitution());
    return all;
  }

  /// The parts are conditions and bodies in turn, and perhaps the body of ELSE.
  Tree guarded(StringRef keyword) {
    Tree made{keyword == "IF" ? "IF" : "SELECT"};
    for (bool has_more = true; has_more; has_more = accept("WHEN") || accept("ELSIF")) {
      made.parts.push_back(formula());
      expect("THEN");
      made.parts.push_back(substitution());
    }
    if (accept("ELSE"))
      made.parts.push_back(substitution());
    else if (keyword == "IF")
      made.parts.push_back({"skip"});
    return made;
  }

  Tree block(StringRef keyword) {
    if (keyword == "BEGIN")
      return substitution();
    if (keyword != "ANY" && keyword != "LET")
      return guarded(keyword);
    Tree made{.op = "ANY", .names = names()};
    expect(keyword == "LET" ? "BE" : "WHERE");
    made.parts.push_back(formula());
    expect(keyword == "LET" ? "IN" : "THEN");
    made.parts.push_back(substitution());
    return made;
  }

  Tree simple_substitution() {
    if (accept("skip"))
      return {"skip"};
    if (is_listed(peek(), {"BEGIN", "PRE", "IF", "SELECT", "ANY", "LET"})) {
      Tree made = block(next());
      expect("END");
      return made;
    }
    at_ += peek(1) == "<--" ? 2 : 0;
    const std::string name = next().str();
    Tree made = accept("(") ? items("call", ")") : Tree{"call"};
    made.names = {name};
    if (peek() != ":=" && peek() != "::")
      return made;
    made.op = next();
    Tree value = formula();
    if (!made.parts.empty())
      value = tree_of(
          "<+", Tree{"name", {}, {name}},
          tree_of("set", tree_of("|->", tuple_of(std::move(made.parts)), std::move(value))));
    made.parts = {std::move(value)};
    return made;
  }

  static Tree tuple_of(std::vector<Tree> parts) {
    Tree all = std::move(parts.at(0));
    for (Tree& part : llvm::drop_begin(parts))
      all = tree_of("|->", std::move(all), std::move(part));
    return all;
  }

  Tree closed_by(StringRef bracket) {
    Tree inner = formula(0);
    expect(bracket);
    return inner;
  }

  Tree items(StringRef op, StringRef bracket) {
    Tree made{op.str()};
    for (bool has_more = peek() != bracket; has_more; has_more = accept(",")) {
      if (op == "rec" || op == "struct") {
        made.names.push_back(next().str());
        expect(":");
      }
      made.parts.push_back(formula());
    }
    expect(bracket);
    return made;
  }

  Tree postfix() {
    for (Tree made = primary();;) {
      if (accept("(")) {
        made = tree_of("apply", std::move(made), tuple_of(items("list", ")").parts));
      } else if (accept("[")) {
        made = tree_of("image", std::move(made), closed_by("]"));
      } else if (accept("~")) {
        made = tree_of("~", std::move(made));
      } else if (accept("'")) {
        made = tree_of("'", std::move(made));
        made.names = {next().str()};
      } else {
        return made;
      }
    }
  }

  Tree quantified(StringRef sign) {
    Tree made{.op = sign.str(), .names = peek() == "(" ? names_in("(", ")") : names()};
    expect(".");
    expect("(");
    if (sign == "%")
      made.parts.push_back(closed_by("|"));
    made.parts.push_back(closed_by(")"));
    return made;
  }

  Tree braces() {
    std::size_t ahead = 1;
    while (peek(ahead) == ",")
      ahead += 2;
    const auto is_word = [&](std::size_t at) {
      return is_word_character(tokens_[at_ + at].front());
    };
    bool binds = peek(ahead) == "|";
    for (std::size_t at = 0; binds && at < ahead; at += 2)
      binds = is_word(at);
    if (!binds)
      return items("set", "}");
    Tree made{.op = "such", .names = names()};
    expect("|");
    made.parts.push_back(closed_by("}"));
    return made;
  }

  Tree primary() {
    const StringRef token = next();
    if (std::int64_t number = 0; !token.getAsInteger(10, number))
      return {.op = "number", .number = number};
    if (token == "(")
      return closed_by(")");
    if (token == "{" || token == "[")
      return token == "{" ? braces() : items("list", "]");
    if (is_listed(token, {"!", "#", "%"}))
      return quantified(token);
    if (const auto macro = macros_.find(token); macro != macros_.end())
      return expansion(macro->second);
    if (is_listed(token, {"rec",  "struct",   "not", "bool",  "dom",  "ran",  "card",
                          "size", "min",      "max", "first", "last", "tail", "front",
                          "id",   "closure1", "POW", "POW1",  "FIN",  "seq",  "iseq"})) {
      expect("(");
      return items(token, ")");
    }
    return {.op = "name", .names = {token.str()}};
  }

  std::vector<StringRef> tokens_;
  std::size_t at_ = 0;
  llvm::StringMap<Macro> macros_;
  MachineTree made_;
};

} // namespace

MachineTree parse_machine(StringRef text) { return TreeParser(text).machine(); }

Tree parse_formula(StringRef text) { return TreeParser(text).formula(); }

bool mentions(const Tree& tree, ArrayRef<std::string> names) {
  if (names.empty() || tree.op == "name")
    return !names.empty() && llvm::is_contained(names, tree.name());
  return llvm::any_of(tree.parts, [&](const Tree& part) { return mentions(part, names); });
}

ArrayRef<Tree> conjuncts_in(const Tree& predicate) {
  return predicate.op == "&" ? ArrayRef<Tree>(predicate.parts) : ArrayRef<Tree>(predicate);
}

} // namespace turnout::b::animation
