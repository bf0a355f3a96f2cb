// Statements and the types in declarations.
#include "frontend/syntax/parser.h"

#include "frontend/text/words.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::language {

std::optional<BlockId> Parser::behaviour(const Text& text, bool admits_prose) {
  start(text);
  admits_prose_ = admits_prose;
  SmallVector<StmtId, 8> statements;
  const bool is_value = !admits_prose && is_ocl_value();
  if (is_value)
    statements.push_back(ocl_value());
  while (!is_value && peek().kind != TokenKind::End)
    statement(statements);
  return finish() ? std::optional(code_.add_block(statements)) : std::nullopt;
}

ExprId Parser::type(const Text& text) {
  start(text);
  const ExprId result = dimensions(base_type(false));
  return finish() ? result : ExprId();
}

ExprId Parser::condition() {
  expect("(");
  const bool may_be_prose = admits_prose_ && !failed_;
  const std::size_t first = next_;
  const std::size_t edits = edits_.size();
  ExprId test = conditional();
  const std::uint32_t begin = tokens_[first].span.begin;
  check_assigning_condition(test, {begin, taken_end()});
  if (may_be_prose && (failed_ || !is(")"))) {
    edits_.resize(edits);
    test = prose_condition(first);
  }
  facts_[test].inside = {begin, std::max(begin, taken_end())};
  expect(")");
  return test;
}

BlockId Parser::substatement() {
  SmallVector<StmtId, 4> statements;
  is_branch_ = true;
  statement(statements);
  return code_.add_block(statements);
}

void Parser::end_statement() {
  if (admits_prose_ && !is(";") && is_at_new_line())
    return;
  if (!is("}") && peek().kind != TokenKind::End)
    expect(";");
}

void Parser::understood_statement(SmallVectorImpl<StmtId>& into) {
  const Nested nested(*this);
  Stmt stmt{.offset = peek().span.begin};
  if (accept(";"))
    return;
  if (accept("{")) {
    SmallVector<StmtId, 8> statements;
    while (!is("}") && peek().kind != TokenKind::End)
      statement(statements);
    expect("}");
    stmt.body = code_.add_block(statements);
  } else if (accept("if")) {
    stmt.kind = StmtKind::If;
    stmt.value = condition();
    stmt.body = substatement();
    if (accept("else"))
      stmt.otherwise = substatement();
  } else if (accept("while")) {
    stmt.kind = StmtKind::While;
    stmt.value = condition();
    stmt.body = substatement();
  } else if (accept("for")) {
    for_loop(stmt);
  } else if (accept("return")) {
    stmt.kind = StmtKind::Return;
    if (!is(";") && !is("}") && peek().kind != TokenKind::End)
      stmt.value = conditional();
    end_statement();
  } else if (is("break") || is("continue") || (is("switch") && is("(", 1)) ||
             (is("do") && is("{", 1))) {
    fail<Diag::UnsupportedStatement>(peek().span, spelled(peek()));
  } else {
    simple_statements(into, false);
    end_statement();
    return;
  }
  into.push_back(code_.add(stmt));
}

// `for (a; b; c) d` is `{ a; while (b) { {d} c } }`.
void Parser::for_loop(Stmt& loop) {
  expect("(");
  for (std::size_t words = 1; peek(words - 1).kind == TokenKind::Name; ++words) {
    if (!is(":", words))
      continue;
    next_ += words - 1;
    loop.kind = StmtKind::ForEach;
    loop.subject = name().index();
    expect(":");
    loop.value = conditional();
    expect(")");
    loop.body = substatement();
    return;
  }
  SmallVector<StmtId, 4> outer;
  SmallVector<StmtId, 4> steps;
  if (!is(";"))
    simple_statements(outer);
  expect(";");
  const ExprId test = is(";") ? add({.op = Op::Bool, .value = 1}, loop.offset) : conditional();
  expect(";");
  if (!is(")"))
    simple_statements(steps);
  expect(")");
  steps.insert(steps.begin(), code_.add(Stmt{.body = substatement()}));
  outer.push_back(code_.add(Stmt{.kind = StmtKind::While,
                                 .value = test,
                                 .body = code_.add_block(steps),
                                 .offset = loop.offset}));
  loop.body = code_.add_block(outer);
}

void Parser::simple_statements(SmallVectorImpl<StmtId>& into, bool is_in_header) {
  if (at_declaration()) {
    declaration(into);
    return;
  }
  for (bool more = true; more; more = accept(",")) {
    const std::size_t first = next_;
    if (peek().kind == TokenKind::Number && first > 0 && spelled(tokens_[first - 1]) == ",")
      expected("a statement; a decimal has a point, as in 4.5");
    simple_statement(into);
    if (!is_in_header)
      set_extent(into.back(), first);
  }
}

void Parser::simple_statement(SmallVectorImpl<StmtId>& into) {
  Stmt stmt{.kind = StmtKind::Evaluate, .offset = peek().span.begin};
  // As prose is exported, so that it names no operation or signal.
  if (spelled(peek()).startswith("“") && is_one_of(spelled(peek(1)), {";", ",", "}", ""})) {
    const Span prose = take().span;
    if (!admits_prose_)
      fail<Diag::NoCode>(prose);
    into.push_back(code_.add(Stmt{.kind = StmtKind::Mark, .offset = stmt.offset}));
    return;
  }
  const llvm::SaveAndRestore units(has_units_,
                                   text_.part == Part::Activity && is("wait") && is("(", 1));
  stmt.value = unary();
  const Token token = peek();
  if (token.kind == TokenKind::Equals && text_.language == Language::Ocl)
    refuse_foreign(token.span, "'=' compares, and nothing assigns",
                   "write ':=', or remove the mark");
  if (token.kind == TokenKind::Assign || token.kind == TokenKind::Equals) {
    take();
    stmt.kind = StmtKind::Assign;
    stmt.op = token.kind == TokenKind::Assign ? token.op : Op::Invalid;
    stmt.target = stmt.value;
    // In `a = b = c`, C would assign twice and OCL would compare.
    const std::size_t first = next_;
    stmt.value = conditional();
    int brackets = 0;
    for (std::size_t i = first; i < next_; ++i) {
      const StringRef part = spelled(tokens_[i]);
      brackets += static_cast<int>(part == "(") - static_cast<int>(part == ")");
      if (part == "=" && brackets == 0 && token.kind == TokenKind::Equals)
        fail<Diag::ChainedAssignment>(tokens_[i].span);
    }
  } else {
    stmt.value = binary_from(stmt.value, 1);
  }
  into.push_back(code_.add(stmt));
}

bool Parser::at_declaration() const {
  if (peek().kind != TokenKind::Name)
    return false;
  if (admits_prose_ && text_.chars.slice(peek().span.end, peek(1).span.begin).contains('\n'))
    return false;
  if (peek(1).kind == TokenKind::Name || (is("int") && is("[", 1)))
    return true;
  return (is("*", 1) || is("&", 1)) && peek(2).kind == TokenKind::Name &&
         (is("=", 3) || is(";", 3));
}

// A type's name may have several words, as `unsigned char` does.
ExprId Parser::base_type(bool before_name) {
  accept("const");
  if (is("int") && is("[", 1))
    for (std::size_t i = 2; !is("]", i) && peek(i).kind != TokenKind::End; ++i)
      if (is(",", i) || is("..", i))
        return range();
  const std::uint32_t begin = peek().span.begin;
  if (is("std") && is("::", 1))
    next_ += 2;
  std::string words = names_[name()].str();
  while (peek().kind == TokenKind::Name &&
         (!before_name || peek(1).kind == TokenKind::Name || is("*", 1) || is("&", 1)))
    words += " " + spelled(take()).str();
  std::uint8_t detail = accept("*") ? pointer_name : 0;
  if (accept("&") && (before_name || detail == 0))
    detail = reference_name;
  return add({.op = Op::Name, .detail = detail, .value = payload(names_.intern(words))}, begin);
}

ExprId Parser::dimensions(ExprId element) {
  const Nested nested(*this);
  if (!accept("["))
    return element;
  const ExprId length = conditional();
  expect("]");
  return add({.op = Op::Index, .lhs = dimensions(element), .rhs = length}, span(element).begin);
}

void Parser::declaration(SmallVectorImpl<StmtId>& into) {
  const ExprId base = dimensions(base_type(true));
  for (bool more = true; more; more = accept(",")) {
    Stmt stmt{.kind = StmtKind::Declare, .offset = peek().span.begin};
    stmt.subject = name().index();
    stmt.target = dimensions(base);
    if (accept("=") || accept(":="))
      stmt.value = conditional();
    into.push_back(code_.add(stmt));
  }
}

} // namespace turnout::language
