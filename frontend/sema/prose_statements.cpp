// Under `--abstract`, this file decides which statements of a behaviour are understood, and which
// are prose.
#include "frontend/sema/prose.h"

#include "frontend/sema/havoc.h"
#include "frontend/sema/prose_words.h"
#include "frontend/text/words.h"

namespace turnout::check {

/// Runs `type`, and undoes it if it has an error.
bool Typer::is_understood(llvm::function_ref<void()> type) {
  const std::size_t mark = context_.diagnostics.size();
  const std::size_t uses = model_.uses.size();
  const std::size_t edits = context_.edits.size();
  const std::size_t non_interferences = context_.non_interferences.size();
  const std::size_t prose = context_.prose.size();
  const std::size_t triggers = model_.triggers.size();
  const auto own = std::tuple(locals_.size(), aliases_.size(), declared_.size());
  type();
  report_missing_body(context_, {.text = text_, .uses = model_.uses.since(uses)});
  if (!has_error_since(context_.diagnostics, mark))
    return true;
  context_.diagnostics.truncate(mark);
  model_.uses.resize(uses);
  model_.triggers.resize(triggers);
  context_.edits.resize(edits);
  context_.non_interferences.resize(non_interferences);
  context_.prose.resize(prose);
  locals_.truncate(std::get<0>(own));
  aliases_.truncate(std::get<1>(own));
  declared_.truncate(std::get<2>(own));
  return false;
}

void Typer::among_prose(ArrayRef<StmtId> syntax, SmallVectorImpl<StmtId>& typed) {
  while (!syntax.empty()) {
    const std::optional<Span> extent = parser_.extent(syntax.front());
    // The error of a part of a loop's header is that of the loop.
    if (!extent) {
      typed.push_back(add_statement(syntax.front()));
      syntax = syntax.drop_front();
      continue;
    }
    const ArrayRef<StmtId> group = syntax.take_while([&](StmtId id) {
      const std::optional<Span> own = parser_.extent(id);
      return own && own->begin == extent->begin;
    });
    syntax = syntax.drop_front(group.size());
    const std::size_t count = typed.size();
    if (syntax_[group.front()].kind != StmtKind::Mark && is_understood([&] {
          for (const StmtId id : group)
            typed.push_back(add_statement(id));
        }))
      continue;
    typed.truncate(count);
    typed.push_back(prose(*extent));
    quote(*extent, true);
    // Whatever uses a local whose value is not known is prose too.
    for (const StmtId id : group)
      if (const Stmt stmt = syntax_[id]; stmt.kind == StmtKind::Declare && stmt.value)
        locals_.push_back(model_.locals.add(
            {Name(stmt.subject), model_.types.opaque(model_.names.intern("(prose)"))}));
  }
}

Stmt Typer::branch_among_prose(const Stmt& syntax) {
  SmallVector<StmtId, 2> steps;
  Stmt branch{.kind = StmtKind::If, .offset = syntax.offset};
  if (syntax_[syntax.value].op == Op::Invalid ||
      !is_understood([&] { branch.value = condition(syntax.value); })) {
    const Span span = parser_.inside_brackets(syntax.value);
    const StringRef words = text_.chars.slice(span.begin, span.end);
    const std::size_t assignments = words.count('=') - (2 * words.count("==")) - words.count("<=") -
                                    words.count(">=") - words.count("!=");
    if (assignments != 0 || words.contains('(') || words.contains("++") || words.contains("--") ||
        words.contains(">>") || words.contains("<<"))
      steps.push_back(prose(span));
    quote(span, false);
    use(Use::Kind::Choose, 0, span);
    branch.value = perhaps(model_);
  }
  branch.body = block(syntax.body);
  branch.otherwise = block(syntax.otherwise);
  if (steps.empty())
    return branch;
  steps.push_back(model_.code.add(branch));
  return {.body = model_.code.add_block(steps)};
}

/// Whether prose in the loop may leave it, or change what its condition reads.
bool Typer::steers_loop(const Stmt& syntax, std::size_t first_prose) const {
  for (const Prose& inner : ArrayRef<Prose>(context_.prose).drop_front(first_prose)) {
    for (const Word& own : words_of(inner.text.chars)) {
      const auto is_it = [&](ExprId, const Expr& e) {
        return (e.op == Op::Name || e.op == Op::Field) && own.names(model_.names[e.id<Name>()]);
      };
      if (is_one_of(own.text, {"break", "continue"}) || syntax_.contains(syntax.value, is_it))
        return true;
    }
  }
  return false;
}

StmtId Typer::prose(Span span) {
  Text own = text_;
  own.chars = text_.chars.slice(span.begin, span.end);
  own.breaks =
      static_cast<std::uint16_t>(own.breaks + text_.chars.take_front(span.begin).count('\n'));
  context_.prose.push_back(
      {own, scope_.self, {locals_.begin(), locals_.end()}, false, answer_type()});
  if (scope_.operation && model_.operations[scope_.operation].is_static)
    context_.prose.back().is_static = true;
  return model_.code.add(
      Stmt{.subject = static_cast<std::uint32_t>(context_.prose.size()), .offset = span.begin});
}

// An export has no marks, and declares the signals that were made up. Prose must not become code.
void Typer::quote(Span span, bool is_statement) {
  const StringRef words = text_.chars.slice(span.begin, span.end);
  const auto is_named = [&](Name name) { return words.contains(model_.names[name]); };
  if (text_.language == Language::Unmarked && llvm::none_of(context_.outside_names, is_named))
    return;
  const StringRef after = text_.chars.substr(span.end).ltrim();
  const bool needs_end =
      is_statement && !after.empty() && !StringRef(";,}").contains(after.front());
  context_.edits.push_back({span, language::quoted_prose(words) + (needs_end ? ";" : "")});
}

} // namespace turnout::check
