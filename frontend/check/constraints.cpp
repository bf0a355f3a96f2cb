// Constraints and their clauses: bodies, contracts, invariants, and the model's own queries.
#include "frontend/check/passes.h"
#include "frontend/check/prose.h"
#include "frontend/check/typer.h"
#include "frontend/language/clauses.h"

namespace turnout::check {
namespace {

void attach(Context& context, Text clause) {
  Model& model = context.model;
  const auto operation = clause.element.as<OperationId>();
  const auto attribute = clause.element.as<AttributeId>();
  const ClassId type = attribute ? model.attributes[attribute].owner : clause.element.as<ClassId>();
  const bool is_object = type && model.classes[type].kind <= ClassKind::Interface;
  const auto vertex = clause.element.as<VertexId>();
  const bool is_state = vertex && model.vertices[vertex].kind == VertexKind::State;
  if (clause.part == Part::Constraint && (is_object || is_state))
    clause.part = Part::Invariant;

  if (clause.part == Part::Query)
    context.model_queries.push_back(clause);
  else if (clause.part == Part::Invariant && is_object)
    model.classes[type].invariants.push_back(model.fragments.add({clause}));
  else if (clause.part == Part::Invariant && is_state)
    model.vertices[vertex].invariants.push_back(model.fragments.add({clause}));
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

/// Most such code is more than the action language has. That is an error only once it is called.
void try_source_body(Context& context, OperationId id, const Text& text) {
  Model& model = context.model;
  Diagnostics& diagnostics = context.diagnostics;
  Operation& operation = model.operations[id];
  if (operation.body || operation.signal || llvm::is_contained(context.draft.specifications, id)) {
    ++context.draft.census.unread["body of an operation that has another meaning"];
    return;
  }
  const std::size_t mark = diagnostics.size();
  const std::size_t uses = model.uses.size();
  const FragmentId body = model.fragments.add({text});
  check_code(context, body, {operation.owner, id});
  for (std::size_t i = mark; i < diagnostics.size(); ++i) {
    if (diagnostics[i].severity() == Severity::Error) {
      context.unread_bodies.try_emplace(id, diagnostics[i]);
      ++context.draft.census.unread["body that is not in the action language"];
      diagnostics.truncate(mark);
      model.fragments[body] = {text};
      model.uses.resize(uses);
      return;
    }
  }
  operation.body = body;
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
    for (const Text& clause : language::clauses(constraint))
      attach(context, clause);
  for (const ClassId id : model.classes.ids())
    for (const FragmentId invariant : model.classes[id].invariants)
      check_code(context, invariant, {id});
  for (const VertexId id : model.vertices.ids())
    for (const FragmentId invariant : model.vertices[id].invariants)
      check_code(context, invariant, {model.machines[model.machine_of(id)].owner});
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
  for (const auto& [id, text] : context.draft.source_bodies)
    try_source_body(context, id, text);
  inherit_contracts(context.model);
}

} // namespace turnout::check
