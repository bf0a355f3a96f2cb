#include "tests/support/b_syntax.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringMap.h>

#include <map>
#include <stdexcept>

namespace turnout::test {
namespace {

using BKind = BNode::Kind;
using BTokens = std::vector<llvm::StringRef>;

struct BOperator {
  int priority = 0;
  BKind kind = BKind::Skip;
  std::int64_t flags = 0;
  bool is_negated = false;
  bool is_swapped = false;
};

const llvm::StringMap<BOperator>& b_operators() {
  constexpr std::int64_t partial = BNode::functional;
  constexpr std::int64_t total = partial | BNode::total;
  static const llvm::StringMap<BOperator> all{
      {";", {20, BKind::Compose}},
      {"=>", {30, BKind::Implies}},
      {"&", {40, BKind::And}},
      {"or", {40, BKind::Or}},
      {"<=>", {60, BKind::Equivalent}},
      {"=", {60, BKind::Equal}},
      {":", {60, BKind::Member}},
      {"<:", {110, BKind::Subset}},
      {"<->", {125, BKind::Relations}},
      {"+->", {125, BKind::Relations, partial}},
      {"-->", {125, BKind::Relations, total}},
      {">+>", {125, BKind::Relations, partial | BNode::injective}},
      {">->", {125, BKind::Relations, total | BNode::injective}},
      {"+->>", {125, BKind::Relations, partial | BNode::surjective}},
      {"-->>", {125, BKind::Relations, total | BNode::surjective}},
      {">->>", {125, BKind::Relations, total | BNode::injective | BNode::surjective}},
      {"/=", {160, BKind::Equal, 0, true}},
      {"/:", {160, BKind::Member, 0, true}},
      {"<", {160, BKind::Less}},
      {"<=", {160, BKind::LessOrEqual}},
      {">", {160, BKind::Less, 0, false, true}},
      {">=", {160, BKind::LessOrEqual, 0, false, true}},
      {"|->", {160, BKind::Pair}},
      {"\\/", {160, BKind::Union}},
      {"/\\", {160, BKind::Intersection}},
      {"<+", {160, BKind::Override}},
      {"<|", {160, BKind::Restrict, 0, false, true}},
      {"<<|", {160, BKind::Restrict, BNode::subtracts, false, true}},
      {"|>", {160, BKind::Restrict, BNode::of_range}},
      {"|>>", {160, BKind::Restrict, BNode::of_range | BNode::subtracts}},
      {"<-", {160, BKind::Append}},
      {"->", {160, BKind::Prepend}},
      {"^", {160, BKind::Concatenate}},
      {"/|\\", {160, BKind::Take}},
      {"\\|/", {160, BKind::Drop}},
      {"..", {170, BKind::Interval}},
      {"+", {180, BKind::Plus}},
      {"-", {180, BKind::Minus}},
      {"*", {190, BKind::Times}},
      {"/", {190, BKind::Divide}},
      {"mod", {190, BKind::Modulo}},
      {"**", {200, BKind::Power}}};
  return all;
}

const llvm::StringMap<BKind>& b_functions() {
  static const llvm::StringMap<BKind> all{
      {"not", BKind::Not},       {"bool", BKind::Bool},       {"dom", BKind::Domain},
      {"ran", BKind::Range},     {"card", BKind::Card},       {"size", BKind::Card},
      {"min", BKind::Min},       {"max", BKind::Max},         {"first", BKind::First},
      {"tail", BKind::Tail},     {"POW", BKind::Subsets},     {"FIN", BKind::Subsets},
      {"seq", BKind::Sequences}, {"closure1", BKind::Closure}};
  return all;
}

std::size_t b_token_size(llvm::StringRef text) {
  if (const std::size_t size =
          text.take_while([](char c) { return llvm::isAlnum(c) || c == '_'; }).size())
    return size;
  for (std::size_t size = 4; size > 1; --size)
    if (const llvm::StringRef word = text.take_front(size);
        b_operators().count(word) != 0 || word == ":=" || word == "::" || word == "||" ||
        word == "==" || word == "<--")
      return word.size();
  return 1;
}

BTokens b_tokens(llvm::StringRef text) {
  BTokens tokens;
  while (!(text = text.ltrim()).empty()) {
    const bool is_comment = text.startswith("/*");
    const std::size_t size = is_comment ? text.find("*/") + 2 : b_token_size(text);
    if (!is_comment)
      tokens.push_back(text.take_front(size));
    text = text.drop_front(size);
  }
  return tokens;
}

int b_nesting(llvm::StringRef token) {
  if (token == "(" || token == "[" || token == "{")
    return 1;
  return token == ")" || token == "]" || token == "}" ? -1 : 0;
}

/// Definitions are expanded as text, as in Atelier B.
class BMacros {
public:
  /// Takes the clause out of the tokens.
  explicit BMacros(BTokens& tokens) {
    const auto begin = llvm::find(tokens, "DEFINITIONS");
    if (begin == tokens.end())
      return;
    const auto end = std::find(begin, tokens.end(), "SETS");
    for (const BTokens& own : split({begin + 1, end}, ";")) {
      const auto sign = llvm::find(own, "==");
      Macro& macro = macros_[own.front()];
      for (auto name = own.begin() + 2; name < sign; name += 2)
        macro.parameters.push_back(*name);
      macro.body.assign(sign + 1, own.end());
    }
    tokens.erase(begin, end);
  }

  void expand(const BTokens& tokens, BTokens& out) const {
    for (auto at = tokens.begin(); at != tokens.end(); ++at) {
      const auto macro = macros_.find(*at);
      if (macro == macros_.end()) {
        out.push_back(*at);
        continue;
      }
      const BTokens& parameters = macro->second.parameters;
      const auto open = at + 1;
      for (int depth = parameters.empty() ? 0 : b_nesting(*++at); depth > 0;)
        depth += b_nesting(*++at);
      const std::vector<BTokens> arguments =
          parameters.empty() ? std::vector<BTokens>() : split({open + 1, at}, ",");
      BTokens body;
      for (const llvm::StringRef token : macro->second.body) {
        const auto place = llvm::find(parameters, token);
        llvm::append_range(body, place == parameters.end() ? BTokens{token}
                                                           : arguments.at(static_cast<std::size_t>(
                                                                 place - parameters.begin())));
      }
      expand(body, out);
    }
  }

private:
  struct Macro {
    BTokens parameters;
    BTokens body;
  };

  static std::vector<BTokens> split(const BTokens& tokens, llvm::StringRef separator) {
    std::vector<BTokens> all(1);
    for (int depth = 0; const llvm::StringRef token : tokens) {
      depth += b_nesting(token);
      if (depth == 0 && token == separator)
        all.emplace_back();
      else
        all.back().push_back(token);
    }
    return all;
  }

  llvm::StringMap<Macro> macros_;
};

template <typename... Parts> BNode b_node(BKind kind, Parts... parts) {
  BNode node{kind};
  (node.parts.push_back(std::move(parts)), ...);
  return node;
}

class BParser {
public:
  explicit BParser(BTokens tokens) {
    BMacros(tokens).expand(tokens, tokens_);
    names_["NATURAL"] = {BKind::Naturals};
    names_["INTEGER"] = {BKind::Integers};
    names_["FALSE"] = {BKind::Number, 0};
    names_["TRUE"] = {BKind::Number, 1};
    names_["BOOL"] = b_node(BKind::Set, names_["FALSE"], names_["TRUE"]);
  }

  BMachine run() {
    expect("MACHINE");
    next();
    for (bool has_more = accept("SETS"); has_more; has_more = accept(";"))
      enumerated_set();
    if (accept("CONSTANTS"))
      constants();
    expect("VARIABLES");
    llvm::for_each(names(), [&](llvm::StringRef name) { add_variable(name); });
    add_variable("result");
    expect("INVARIANT");
    machine_.invariant = formula();
    expect("INITIALISATION");
    machine_.initialisation = substitution();
    for (bool has_more = accept("OPERATIONS"); has_more; has_more = accept(";"))
      operation();
    expect("END");
    return std::move(machine_);
  }

private:
  llvm::StringRef peek(std::size_t ahead = 0) const {
    return at_ + ahead < tokens_.size() ? tokens_[at_ + ahead] : "";
  }
  llvm::StringRef next() { return tokens_.at(at_++); }
  bool accept(llvm::StringRef token) { return peek() == token && !next().empty(); }
  [[noreturn]] void fail(const std::string& what) const {
    throw std::runtime_error(
        "B: " + what +
        " at: " + llvm::join(llvm::ArrayRef(tokens_).drop_front(at_).take_front(12), " "));
  }
  void expect(llvm::StringRef token) {
    if (!accept(token))
      fail("expected " + token.str());
  }

  BTokens names() {
    BTokens all{next()};
    while (accept(","))
      all.push_back(next());
    return all;
  }

  void declare(llvm::StringRef name, BNode meaning) {
    if (!names_.try_emplace(name, std::move(meaning)).second)
      fail(name.str() + " is declared twice");
  }

  void add_variable(llvm::StringRef name) {
    declare(name, {BKind::Variable, std::ssize(machine_.variables)});
    machine_.variables.push_back(name.str());
  }

  void enumerated_set() {
    const llvm::StringRef name = next();
    expect("=");
    expect("{");
    BNode set{BKind::Set};
    for (const llvm::StringRef element : names()) {
      declare(element, set.parts.emplace_back(BNode{BKind::Number, std::ssize(machine_.elements)}));
      machine_.elements.push_back(element.str());
    }
    expect("}");
    declare(name, std::move(set));
  }

  /// Each must be given by an equation, perhaps after its type, in the order of the list.
  void constants() {
    const BTokens all = names();
    expect("PROPERTIES");
    for (const llvm::StringRef name : all) {
      accept("&");
      expect(name);
      if (accept(":")) {
        formula(b_operators().lookup(":").priority);
        expect("&");
        expect(name);
      }
      expect("=");
      machine_.constants.push_back(formula(b_operators().lookup("=").priority));
      add_variable(name);
    }
  }

  /// The names are bound while `fill` reads the parts.
  BNode binder(BKind kind, const BTokens& bound, llvm::function_ref<void(BNode&)> fill) {
    BNode node{kind};
    for (const llvm::StringRef name : bound) {
      declare(name, {BKind::Bound, static_cast<std::int64_t>(machine_.bound)});
      node.binds.push_back(machine_.bound++);
    }
    fill(node);
    for (const llvm::StringRef name : bound)
      names_.erase(name);
    return node;
  }

  void operation() {
    if (accept("result"))
      expect("<--");
    const llvm::StringRef name = next();
    BTokens parameters;
    if (accept("(")) {
      parameters = names();
      expect(")");
    }
    expect("=");
    const bool has_condition = accept("PRE");
    machine_.operations.push_back(
        {name.str(), has_condition ? any(parameters, "THEN") : substitution()});
  }

  BNode any(const BTokens& bound, llvm::StringRef keyword) {
    return binder(BKind::Any, bound, [&](BNode& node) {
      node.parts.push_back(formula());
      expect(keyword);
      node.parts.push_back(substitution());
      expect("END");
    });
  }

  BNode substitution() {
    BNode all = b_node(BKind::Parallel, simple_substitution());
    while (accept("||"))
      all.parts.push_back(simple_substitution());
    return all;
  }

  BNode selection(bool is_if) {
    BNode node{BKind::Select};
    for (bool has_more = true; has_more; has_more = !is_if && accept("WHEN")) {
      node.parts.push_back(formula());
      expect("THEN");
      node.parts.push_back(substitution());
    }
    if (accept("ELSE"))
      node.parts.push_back(substitution());
    else if (is_if)
      node.parts.emplace_back();
    expect("END");
    return node;
  }

  BNode simple_substitution() {
    if (accept("skip"))
      return {};
    if (peek() == "IF" || peek() == "SELECT")
      return selection(next() == "IF");
    if (peek() == "ANY" || peek() == "LET") {
      const bool is_let = next() == "LET";
      const BTokens bound = names();
      expect(is_let ? "BE" : "WHERE");
      return any(bound, is_let ? "IN" : "THEN");
    }
    if (accept("BEGIN")) {
      BNode body = substitution();
      expect("END");
      return body;
    }
    BNode place = postfix();
    const BKind kind = accept("::") ? BKind::Choose : (expect(":="), BKind::Assign);
    BNode value = formula();
    if (place.kind == BKind::Apply) {
      value = b_node(BKind::Override, place.parts[0],
                     b_node(BKind::Set, b_node(BKind::Pair, place.parts[1], std::move(value))));
      place = BNode(place.parts[0]);
    }
    if (place.kind != BKind::Variable)
      fail("only a variable can be assigned");
    BNode node = b_node(kind, std::move(value));
    node.value = place.value;
    return node;
  }

  /// It reads the operators that bind more tightly than `floor`. Only brackets let `;` in.
  BNode formula(int floor = 20) {
    BNode left = accept("-") ? b_node(BKind::Minus, BNode{BKind::Number}, postfix()) : postfix();
    for (BOperator op; (op = b_operators().lookup(peek())).priority > floor;) {
      next();
      BNode right = formula(op.priority);
      if (op.is_swapped)
        std::swap(left, right);
      if (op.kind == left.kind && (op.kind == BKind::And || op.kind == BKind::Or)) {
        left.parts.push_back(std::move(right));
        continue;
      }
      left = b_node(op.kind, std::move(left), std::move(right));
      left.value = op.flags;
      if (op.is_negated)
        left = b_node(BKind::Not, std::move(left));
    }
    return left;
  }

  BNode closed_by(llvm::StringRef bracket) {
    BNode inner = formula(0);
    expect(bracket);
    return inner;
  }

  BNode field() {
    return {BKind::Number, fields_.try_emplace(next(), std::ssize(fields_)).first->second};
  }

  BNode postfix() {
    for (BNode node = primary();;) {
      if (accept("("))
        node = b_node(BKind::Apply, std::move(node), closed_by(")"));
      else if (accept("["))
        node = b_node(BKind::Image, std::move(node), closed_by("]"));
      else if (accept("~"))
        node = b_node(BKind::Inverse, std::move(node));
      else if (accept("'"))
        node = b_node(BKind::Apply, std::move(node), field());
      else
        return node;
    }
  }

  BNode list(BKind kind, llvm::StringRef bracket) {
    BNode node{kind};
    for (bool has_more = peek() != bracket; has_more; has_more = accept(","))
      node.parts.push_back(formula());
    expect(bracket);
    return node;
  }

  BNode record(BKind kind) {
    BNode node{kind};
    for (bool has_more = accept("("); has_more; has_more = accept(",")) {
      node.parts.push_back(field());
      expect(":");
      node.parts.push_back(formula());
    }
    expect(")");
    return node;
  }

  BNode quantified(BKind kind) {
    const bool has_several = accept("(");
    const BTokens bound = has_several ? names() : BTokens{next()};
    if (has_several)
      expect(")");
    expect(".");
    expect("(");
    return binder(kind, bound, [&](BNode& node) {
      if (kind == BKind::Lambda)
        node.parts.push_back(closed_by("|"));
      node.parts.push_back(closed_by(")"));
    });
  }

  BNode braces() {
    if (names_.count(peek()) != 0 || (peek(1) != "," && peek(1) != "|") ||
        !llvm::isAlpha(peek().front()))
      return list(BKind::Set, "}");
    const BTokens bound = names();
    expect("|");
    return binder(BKind::Comprehension, bound,
                  [&](BNode& node) { node.parts.push_back(closed_by("}")); });
  }

  BNode primary() {
    const llvm::StringRef token = next();
    if (const auto known = names_.find(token); known != names_.end())
      return known->second;
    if (std::int64_t value = 0; !token.getAsInteger(10, value))
      return {BKind::Number, value};
    if (token == "(")
      return closed_by(")");
    if (token == "{" || token == "[")
      return token == "{" ? braces() : list(BKind::Sequence, "]");
    if (token == "!" || token == "#")
      return quantified(token == "!" ? BKind::ForAll : BKind::Exists);
    if (token == "%")
      return quantified(BKind::Lambda);
    if (token == "rec" || token == "struct")
      return record(token == "rec" ? BKind::Record : BKind::Struct);
    if (b_functions().count(token) == 0)
      fail("nothing is called " + token.str());
    expect("(");
    return b_node(b_functions().lookup(token), closed_by(")"));
  }

  BTokens tokens_;
  std::size_t at_ = 0;
  BMachine machine_;
  llvm::StringMap<BNode> names_;
  std::map<llvm::StringRef, std::int64_t> fields_;
};

} // namespace

BMachine parse_b(std::string_view text) {
  return BParser(b_tokens({text.data(), text.size()})).run();
}

} // namespace turnout::test
