// Constraints and their clauses: bodies, contracts, invariants, and the model's own queries.
#include "frontend/check/passes.h"
#include "frontend/check/prose.h"
#include "frontend/check/typer.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>

namespace turnout::check {
namespace {

Part clause_kind(StringRef word) {
  return llvm::StringSwitch<Part>(word)
      .Case("inv", Part::Invariant)
      .Case("pre", Part::Precondition)
      .Case("post", Part::Postcondition)
      .Case("body", Part::Body)
      .Case("query", Part::Query)
      .Default(Part::Whole);
}

/// A keyword and its colon begin a clause wherever they stand, unless a `?` or a quantifier waits
/// for that colon. As in OCL, a name may come between them.
SmallVector<Text, 4> clauses(const Text& text) {
  using language::TokenKind;
  std::vector<language::Token> tokens;
  language::tokenise(text.chars, false, tokens);
  const auto spelled = [&](std::size_t i) {
    const Span span = tokens[std::min(i, tokens.size() - 1)].span;
    return text.chars.slice(span.begin, span.end);
  };
  SmallVector<Text, 4> result;
  Part part = text.part;
  std::size_t first = 0;
  const auto close = [&](std::size_t end) {
    if (first == end)
      return;
    const std::uint32_t begin = tokens[first].span.begin;
    const auto breaks =
        static_cast<std::uint16_t>(text.breaks + text.chars.take_front(begin).count('\n'));
    result.push_back(
        {text.chars.slice(begin, tokens[end - 1].span.end), text.pos, text.element, part, breaks});
  };
  int open_conditionals = 0;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const Part kind = clause_kind(spelled(i));
    const std::size_t colon = i + (tokens[i + 1].kind == TokenKind::Name ? 2 : 1);
    const StringRef before = i > 0 ? spelled(i - 1) : "";
    if (kind != Part::Whole && spelled(colon) == ":" && open_conditionals == 0 && before != "(" &&
        before != "@") {
      close(i);
      part = kind;
      first = colon + 1;
      i = colon;
    } else if (spelled(i) == "?" || (spelled(i) == ":" && open_conditionals > 0)) {
      open_conditionals += spelled(i) == "?" ? 1 : -1;
    }
  }
  close(tokens.size() - 1);
  return result;
}

void attach(Context& context, Text clause) {
  Model& model = context.model;
  const auto operation = clause.element.as<OperationId>();
  const auto attribute = clause.element.as<AttributeId>();
  const ClassId type = attribute ? model.attributes[attribute].owner : clause.element.as<ClassId>();
  const bool is_object = type && model.classes[type].kind <= ClassKind::Interface;
  if (clause.part == Part::Constraint && is_object)
    clause.part = Part::Invariant;

  if (clause.part == Part::Query)
    context.model_queries.push_back(clause);
  else if (clause.part == Part::Invariant && is_object)
    model.classes[type].invariants.push_back(model.fragments.add({clause}));
  else if (clause.part != Part::Body && clause.element.as<VertexId>())
    context.report<Diag::Unsupported>(clause, "a state's invariant",
                                      "bound the stay with after(lo, hi)");
  else if (!operation || clause.part == Part::Invariant || clause.part == Part::Constraint)
    context.report<Diag::MisplacedClause>(clause);
  else if (clause.part == Part::Precondition)
    model.operations[operation].preconditions.push_back(model.fragments.add({clause}));
  else if (clause.part == Part::Postcondition)
    model.operations[operation].postconditions.push_back(model.fragments.add({clause}));
  else if (model.operations[operation].body)
    context.report<Diag::TwoBodies>(clause);
  else
    model.operations[operation].body = model.fragments.add({clause});
}

void check_code(Context& context, FragmentId id, const Scope& scope) {
  check_fragment(context, id, [&](const Text& text) {
    if (text.part == Part::Body) {
      if (const auto syntax = context.parser.behaviour(text))
        context.model.fragments[id].body =
            Typer(context, context.parser, text, scope).behaviour(*syntax);
    } else if (const ExprId syntax = context.parser.expression(text)) {
      context.model.fragments[id].value =
          Typer(context, context.parser, text, scope).condition(syntax);
    }
  });
}

/// An operation must keep the promises of those that it overrides. It also has their preconditions,
/// unless it or one in between states its own.
void inherit_contracts(Model& model) {
  const Store<OperationId, Operation> stated = model.operations;
  for (const Operation& general : stated) {
    for (const OperationId id : general.overriders) {
      Operation& special = model.operations[id];
      const auto replaces = [&](OperationId other) {
        return !stated[other].preconditions.empty() &&
               model.is_a(special.owner, stated[other].owner);
      };
      llvm::append_range(special.postconditions, general.postconditions);
      if (llvm::none_of(general.overriders, replaces))
        llvm::append_range(special.preconditions, general.preconditions);
    }
  }
}

} // namespace

void check_constraints(Context& context) {
  const Model& model = context.model;
  for (const Text& constraint : context.draft.constraints)
    for (const Text& clause : clauses(constraint))
      attach(context, clause);
  for (const ClassId id : model.classes.ids())
    for (const FragmentId invariant : model.classes[id].invariants)
      check_code(context, invariant, {id});
  for (const OperationId id : model.operations.ids()) {
    const Operation& operation = model.operations[id];
    const auto fragments = model.fragments_of(id);
    if (operation.signal && !fragments.empty())
      context.report<Diag::BadSignal>(id, "has no body or contract: its transitions react to it");
    else
      for (const FragmentId fragment : fragments)
        check_code(context, fragment, {operation.owner, id});
  }
  for (const MachineId id : model.machines.ids())
    if (const OperationId operation = context.draft.specifications[id];
        operation && !model.fragments_of(operation).empty())
      context.report<Diag::TwoBodies>(operation);
  inherit_contracts(context.model);
}

} // namespace turnout::check
