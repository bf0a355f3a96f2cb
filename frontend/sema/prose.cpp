#include "frontend/sema/prose.h"

#include "frontend/sema/code_walk.h"
#include "frontend/sema/passes.h"

#include <fmt/core.h>

namespace turnout::check {
namespace {

/// Code that is understood and wrong, as with a mismatch of types, is no prose.
bool suggests_prose(Diag id) {
  return info(id).code == "syntax" ||
         llvm::is_contained(
             std::array{Diag::UnknownName,      Diag::UnknownMember,   Diag::UnknownType,
                        Diag::NoCode,           Diag::UnusableType,    Diag::UnsupportedStatement,
                        Diag::MisplacedDecimal, Diag::NoEffect,        Diag::NotAValue,
                        Diag::NoMembers,        Diag::NeedsObject,     Diag::NotNavigable,
                        Diag::Ambiguous,        Diag::NoBody,          Diag::BadTrigger,
                        Diag::OnlyDeclares,     Diag::OtherLanguage,   Diag::TwoMeanings,
                        Diag::Untracked,        Diag::DoubtfulArgument},
             id);
}

/// Empty for the parts that are never abstracted.
StringRef abstraction(Part part) {
  if (part == Part::Guard)
    return "may be true or false";
  if (is_contract(part))
    return "is not checked";
  return is_behaviour(part) ? StringRef(half_prose) : "";
}

/// As a behaviour without code is exported.
bool is_quoted_name(const Text& text) {
  return (text.part == Part::Guard || is_behaviour(text.part)) && text.chars.startswith("“") &&
         text.chars.endswith("”") && text.chars.count("”") == 1;
}

/// Runs `check`. If the text needs changes to mean the same without its mark, the fragment gets
/// them, and is checked again.
void check_respelled(Context& context, FragmentId id, llvm::function_ref<void(const Text&)> check) {
  Model& model = context.model;
  const std::size_t mark = context.diagnostics.size();
  const std::size_t prose = context.prose.size();
  const std::size_t triggers = model.triggers.size();
  std::size_t uses = model.uses.size();
  Text text = model.fragments[id].text;
  context.edits.clear();
  check(text);
  std::vector<language::Edit> edits = std::move(context.edits);
  llvm::append_range(edits, context.parser.edits());
  if (!edits.empty() && !has_error_since(context.diagnostics, mark)) {
    text = model.fragments[id].text = language::respelled(text, std::move(edits), model.arena);
    context.diagnostics.truncate(mark);
    context.prose.resize(prose);
    model.triggers.resize(triggers);
    uses = model.uses.size();
    check(text);
  }
  model.fragments[id].uses = model.uses.since(uses);
}

} // namespace

Diagnostic* sign_of_prose(Diagnostics& diagnostics, std::size_t mark) {
  for (; mark < diagnostics.size(); ++mark)
    if (suggests_prose(diagnostics[mark].id))
      return &diagnostics[mark];
  return nullptr;
}

bool has_error_since(const Diagnostics& diagnostics, std::size_t mark) {
  return llvm::any_of(diagnostics.all().drop_front(mark),
                      [](const Diagnostic& own) { return own.severity() == Severity::Error; });
}

SmallVector<OperationId, 2> bodies_run_by(const Model& model, const Use& call) {
  const OperationId called(call.subject);
  const Operation& operation = model.operations[called];
  if (call.kind != Use::Kind::Call || operation.is_static ||
      (!operation.is_abstract && operation.overriders.empty()))
    return {called};
  SmallVector<OperationId, 2> targets;
  for (const InstanceId instance : model.classes[operation.owner].instances)
    targets.push_back(model.implementation(called, model.instances[instance].type));
  return targets;
}

bool is_specified(const Context& context, OperationId id) {
  const Model& model = context.model;
  const Operation& operation = model.operations[id];
  const auto is_its_body = [&](const Text& text) {
    return text.element == id && text.part == Part::Body;
  };
  return !operation.body && !operation.postconditions.empty() && !operation.is_abstract &&
         operation.access != Access::Delete && !context.unread_bodies.contains(id) &&
         llvm::none_of(model.b_texts, is_its_body);
}

bool misses_body(const Context& context, const Use& call, OperationId target) {
  const Operation& operation = context.model.operations[target];
  if (operation.body)
    return false;
  if (context.unread_bodies.contains(target))
    return operation.result != Types::nothing;
  return !context.draft.source_bodies.contains(target) &&
         (operation.result != Types::nothing || operation.is_abstract || call.foreign);
}

void blame_selection(const Context& context, OperationId target, Diagnostic& error) {
  if (context.stilled.contains(context.model.operations[target].owner))
    error.help = {"--only leaves out the machine of its class. If that machine answers the call, "
                  "name it with --only too; otherwise give the operation a constraint 'body: ...'"};
}

bool report_missing_body(Context& context, const Fragment& fragment) {
  for (const UseId id : fragment.uses) {
    const Use& use = context.model.uses[id];
    if (!use.is_call())
      continue;
    for (const OperationId target : bodies_run_by(context.model, use)) {
      if (!misses_body(context, use, target) || is_specified(context, target))
        continue;
      Diagnostic& error = context.report<Diag::NoBody>({fragment.text, use.span}, target);
      if (context.unread_bodies.contains(target))
        error.message += " in the action language";
      blame_selection(context, target, error);
      return true;
    }
  }
  return false;
}

bool check_fragment(Context& context, FragmentId id, llvm::function_ref<void(const Text&)> check,
                    StringRef meaning) {
  Model& model = context.model;
  Diagnostics& diagnostics = context.diagnostics;
  const Text text = model.fragments[id].text =
      language::with_plain_comments(model.fragments[id].text, model.arena);
  const std::size_t mark = diagnostics.size();
  const std::size_t non_interferences = context.non_interferences.size();
  const std::size_t triggers = model.triggers.size();
  const bool is_codeless = context.draft.codeless.contains(id.index());
  if (is_codeless || is_quoted_name(text))
    context.report<Diag::NoCode>(text);
  else
    check_respelled(context, id, check);
  if (has_error_since(diagnostics, mark))
    context.non_interferences.resize(non_interferences);

  meaning = meaning.empty() ? abstraction(text.part) : meaning;
  if (context.options.abstract && !meaning.empty())
    report_missing_body(context, model.fragments[id]);
  Diagnostic* const sign = sign_of_prose(diagnostics, mark);
  if (sign == nullptr || meaning.empty())
    return true;
  if (!context.options.abstract) {
    sign->message += "; with --abstract, such text " + meaning.str();
    return true;
  }
  const std::string reason = sign->message;
  diagnostics.truncate(mark);
  context.report<Diag::Abstracted>(text, meaning, reason);
  model.is_abstraction = true;
  model.abstracted.push_back(text);
  // Without its mark, or as a text, it must not become code in an export.
  if (!is_quoted_name(text) && (is_codeless || text.language != Language::Unmarked))
    model.abstracted.back().chars = model.arena.copy(language::quoted_prose(text.chars));
  context.non_interferences.resize(non_interferences);
  model.triggers.resize(triggers);
  model.fragments[id] = {text};
  return false;
}

void read_among_prose(Context& context, FragmentId id, Scope scope) {
  Model& model = context.model;
  const std::size_t mark = context.diagnostics.size();
  scope.admits_prose = true;
  if (Text& text = model.fragments[id].text; context.draft.codeless.contains(id.index()))
    text.chars = model.arena.copy(language::quoted_prose(text.chars));
  check_respelled(context, id, [&](const Text& text) {
    const auto syntax = context.parser.behaviour(text, true);
    context.diagnostics.truncate(mark);
    if (syntax)
      model.fragments[id].body = Typer(context, context.parser, text, scope).behaviour(*syntax);
    else
      context.edits = {{text.whole(), language::quoted_prose(text.chars)}};
  });
  const Text text = model.fragments[id].text;
  if (model.abstracted.empty() || model.abstracted.back().element != text.element ||
      model.abstracted.back().part != text.part)
    model.abstracted.emplace_back();
  model.abstracted.back() = text;
}

void note_result(Context& context, FragmentId id) {
  const auto calls = context.answers.find(id);
  if (calls == context.answers.end())
    return;
  Model& model = context.model;
  for_each_statement(model.code, model.fragments[id].body, [&](const Stmt& stmt) {
    if (stmt.kind == StmtKind::Return && stmt.value)
      model.fragments[id].result = model.signals[calls->second.front()].result;
  });
}

bool is_all_prose(const Model& model, FragmentId id) {
  return llvm::all_of(model.code[model.fragments[id].body], [&](StmtId own) {
    return model.code[own].kind == StmtKind::Block && !model.code[own].body;
  });
}

bool check_code(Context& context, FragmentId id, const Scope& scope) {
  return check_fragment(context, id, [&](const Text& text) {
    if (is_behaviour(text.part) || text.part == Part::Body) {
      if (const auto syntax = context.parser.behaviour(text))
        context.model.fragments[id].body =
            Typer(context, context.parser, text, scope).behaviour(*syntax);
    } else if (const ExprId syntax = context.parser.expression(text)) {
      context.model.fragments[id].value =
          Typer(context, context.parser, text, scope).condition(syntax);
    }
  });
}

bool assume_since(Context& context, std::size_t mark, std::string_view assumption) {
  bool has_error = false;
  for (; mark < context.diagnostics.size(); ++mark) {
    Diagnostic& diagnostic = context.diagnostics[mark];
    if (diagnostic.severity() == Severity::Error && diagnostic.assumption.empty()) {
      diagnostic.assumption = assumption;
      has_error = true;
    }
  }
  return has_error && context.options.abstract;
}

void settle_assumptions(Context& context) {
  for (std::size_t i = 0; i < context.diagnostics.size(); ++i) {
    Diagnostic& error = context.diagnostics[i];
    if (error.assumption.empty())
      continue;
    if (!context.options.abstract) {
      error.help.push_back("with --abstract, " + std::string(error.assumption));
      continue;
    }
    error.id = Diag::Assumed;
    error.message =
        fmt::format(fmt::runtime(info(error.id).message), error.message, error.assumption);
    context.model.is_abstraction = true;
  }
}

} // namespace turnout::check
