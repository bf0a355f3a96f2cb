#include "ir/lower/translator.h"

#include "ir/support/limits.h"
#include "ir/uml/describe.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/Support/SaveAndRestore.h>

namespace turnout::lower {

using llvm::SaveAndRestore;

namespace {

/// A longer guard would crowd the drawing, and is given a name.
constexpr std::size_t longest_inline_guard = 60;

StringRef check_name(Mark::Kind fault) {
  switch (fault) {
  case Mark::Kind::Precondition: return "precondition";
  case Mark::Kind::Postcondition: return "postcondition";
  case Mark::Kind::Invariant: return "invariant";
  case Mark::Kind::EmptyLink: return "link_is_set";
  case Mark::Kind::BadIndex: return "index_fits";
  case Mark::Kind::BadRange: return "range";
  default: return "assertion";
  }
}

/// Tells whether it is a link that never changes, of an object that is always the same.
bool is_fixed_link(Lowering& lowering, ExprId id) {
  const ta::Network& network = lowering.network;
  const Expr expr = network.code[id];
  if (expr.op != Op::Field || lowering.b.may_fault(id))
    return false;
  const auto link = network.fields[expr.id<FieldId>()].origin.element.as<AttributeId>();
  return link && lowering.model.attributes[link].is_end &&
         !lowering.model.attributes[link].is_written;
}

} // namespace

Translator::Translator(Lowering& lowering, const Site& site)
    : lowering_(lowering), model_(lowering.model), b_(lowering.b), objects_(lowering.objects),
      site_(site) {}

Stmts Translator::capture(llvm::function_ref<void()> body) {
  Stmts captured;
  const SaveAndRestore redirected(out_, &captured);
  body();
  return captured;
}

ExprId Translator::temporary(const llvm::Twine& name, ta::TypeId type) {
  variables_->push_back(b_.variable(
      {.name = b_.name(name), .type = type, .origin = {site_.element, Purpose::Machinery}}));
  return b_(variables_->back());
}

ExprId Translator::saved(ExprId value, TypeId type) {
  if (b_.present(value) || value == site_.self || is_fixed_link(lowering_, value))
    return value;
  const ExprId copy = temporary("saved", objects_.type(type));
  emit(b_.assign(copy, value));
  return copy;
}

void Translator::check(ExprId condition, Mark::Kind fault, FragmentId contract, ExprId subject) {
  if (b_.known(condition).value_or(0) != 0)
    return;
  if (!is_flow_)
    variables_->push_back(b_.check_variable(check_name(fault), site_.element));
  emit(b_.check(is_flow_ ? b_.no_fault() : variables_->back(), condition,
                {fault, site_.element, contract, {}, subject}));
}

FunctionId Translator::function(ta::Function header, llvm::function_ref<void()> body) {
  const SaveAndRestore<SmallVectorImpl<VariableId>*> variables(variables_, &header.locals);
  const SaveAndRestore flow(is_flow_, false);
  const Stmts statements = capture(body);
  return b_.define(header, statements, site_.owning_template);
}

void Translator::invoke(FunctionId id, ArrayRef<ExprId> arguments) {
  if (is_flow_) {
    emit(call_from_edge(id, arguments));
    return;
  }
  Exprs all(arguments.begin(), arguments.end());
  if (all.size() < lowering_.network.functions[id].parameters.size()) {
    variables_->push_back(b_.check_variable("checked", site_.element));
    all.push_back(b_(variables_->back()));
  }
  emit(b_.evaluate(b_.call(id, all)));
}

StmtId Translator::call_from_edge(FunctionId id, ArrayRef<ExprId> arguments) {
  Exprs all(arguments.begin(), arguments.end());
  all.resize(lowering_.network.functions[id].parameters.size(), b_(b_.no_fault()));
  return b_.evaluate(b_.call(id, all));
}

/// Runs `translate`, and drops what it emits.
bool Translator::needs_no_statements(llvm::function_ref<void()> translate) {
  SmallVector<VariableId, 2> unused;
  const SaveAndRestore<SmallVectorImpl<VariableId>*> variables(variables_, &unused);
  const SaveAndRestore flow(is_flow_, false);
  return capture(translate).empty();
}

std::optional<Translator::Domain> Translator::pure_domain(ExprId expr) {
  Domain result;
  return needs_no_statements([&] { result = domain(expr); }) ? std::optional(result) : std::nullopt;
}

ExprId Translator::pure(ExprId expr, int places) {
  ExprId result;
  if (wrappers_.count(expr.index()) == 0 &&
      needs_no_statements([&] { result = scaled(expr, places); }))
    return result;
  return wrapped(expr, places, model_.code[expr].type == Types::boolean ? "condition" : "amount",
                 describe(model_, site_.element));
}

ExprId Translator::real(ExprId expr) {
  const SaveAndRestore reals(keeps_decimals_, true);
  return pure(expr);
}

ExprId Translator::timed(ExprId id) {
  const Expr expr = model_.code[id];
  if (!model_.reads_clock(id))
    return pure(id);
  if (expr.op == Op::Not)
    return b_.negate(timed(expr.lhs));
  if (is_logical(expr.op)) {
    const ExprId left = timed(expr.lhs);
    return b_.binary(expr.op, left, timed(expr.rhs));
  }
  const auto side = [&](ExprId part) {
    return model_.code[part].type == Types::clock ? clock(part) : ticks(part, site_.element);
  };
  const ExprId left = side(expr.lhs);
  return b_.binary(expr.op, left, side(expr.rhs));
}

ExprId Translator::clock(ExprId id) {
  ExprId result;
  if (!needs_no_statements([&] { result = value(id); }))
    lowering_.reporter.report<Diag::Unsupported>(
        site_.element, "a clock behind a link that may be empty", "keep the clock in this class");
  return result;
}

ExprId Translator::ticks(ExprId seconds, const Where& blamed) {
  const ExprId result = pure(seconds, lowering_.places);
  if (std::abs(std::int64_t{b_.present(result).value_or(0)}) > limits::ticks)
    lowering_.report_too_fine(blamed, lowering_.places);
  return result;
}

ExprId Translator::guard(TransitionId id) {
  const Transition& transition = model_.transitions[id];
  const Fragment& fragment = model_.fragments[transition.guard];
  site_.element = id;
  if (model_.reads_clock(fragment.value))
    return timed(fragment.value);
  if (fragment.text.chars.size() <= longest_inline_guard)
    return pure(fragment.value);
  const auto name = [&](VertexId vertex) {
    return lowering_.spelled(model_.vertices[vertex].name);
  };
  return wrapped(fragment.value, 0, name(transition.source) + "_to_" + name(transition.target),
                 "[" + fragment.text.chars + "]");
}

// The locals that are bound from outside may be an edge's selections, which a function cannot see,
// so they become its parameters.
ExprId Translator::wrapped(ExprId expr, int places, const llvm::Twine& name,
                           const llvm::Twine& comment) {
  SmallVector<LocalId, 4> outside;
  llvm::SmallDenseSet<std::int32_t, 4> seen;
  model_.code.for_each(expr, [&](ExprId, const Expr& node) {
    if (node.op == Op::Forall || node.op == Op::Exists)
      seen.insert(node.value);
    if (node.op == Op::Local && seen.insert(node.value).second)
      outside.push_back(node.id<LocalId>());
  });
  Exprs arguments;
  for (const LocalId local : outside)
    arguments.push_back(locals_.lookup(local.index()));
  if (const FunctionId known = wrappers_.lookup(expr.index()))
    return b_.call(known, arguments);

  const TypeId type = model_.code[expr].type;
  ta::Function header{
      .name = b_.name(name),
      .result = objects_.type(places > 0 || (type == Types::real && !stays_real(expr)) ? Types::wide
                                                                                       : type),
      .origin = {site_.element},
      .comment = lowering_.network.arena.copy(comment.str())};
  const SaveAndRestore outer(locals_);
  for (const LocalId id : outside) {
    const Local& local = model_.locals[id];
    header.parameters.push_back(
        b_.variable({b_.name(lowering_.spelled(local.name)), objects_.type(local.type)}));
    bind(id, b_(header.parameters.back()));
  }
  const FunctionId made = function(header, [&] { emit(b_.give_back(scaled(expr, places))); });
  wrappers_[expr.index()] = made;
  return b_.call(made, arguments);
}

std::optional<std::int32_t> Translator::constant_for(InstanceId instance, ExprId expr, int places) {
  // A call would leave its function behind, and is no constant anyway.
  if (model_.code.contains(
          expr, [](ExprId, const Expr& e) { return e.op == Op::Call || e.op == Op::Local; }))
    return std::nullopt;
  const SaveAndRestore self(site_.self, objects_.link_to(instance));
  const SaveAndRestore folding(folds_, true);
  ExprId result;
  return needs_no_statements([&] { result = scaled(expr, places); }) ? b_.present(result)
                                                                     : std::nullopt;
}

Stmts Translator::behaviour(FragmentId id, const llvm::Twine& name,
                            SmallVectorImpl<VariableId>& scratch) {
  const Fragment& fragment = model_.fragments[id];
  Code& code = lowering_.network.code;
  ta::Function header;
  const SaveAndRestore element(site_.element, fragment.text.element);
  const SaveAndRestore flow(is_flow_, lowering_.blocks(fragment.effects));
  const SaveAndRestore<SmallVectorImpl<VariableId>*> variables(
      variables_, is_flow_ ? &scratch : &header.locals);
  inlined_ = 0;
  answer_type_ = fragment.result;
  Stmts statements = capture([&] { block(fragment.body); });
  if (is_flow_) {
    llvm::append_range(lowering_.network.templates[site_.owning_template].variables, scratch);
    return {code.add(Stmt{.body = code.add_block(statements)})};
  }
  if (header.locals.empty() &&
      llvm::all_of(statements, [&](StmtId s) { return is_simple(code[s].kind); }))
    return statements;
  header.name = b_.name(name);
  header.origin = {fragment.text.element};
  header.comment =
      lowering_.network.arena.copy(describe(model_, fragment.text.element, fragment.text.part));
  return {call_from_edge(b_.define(header, statements, site_.owning_template), {})};
}

void Translator::dispatch(ExprId link, ClassId type,
                          llvm::function_ref<std::uint32_t(InstanceId)> key,
                          llvm::function_ref<void(std::uint32_t)> act) {
  if (const InstanceId only = objects_.instance_at(type, link)) {
    act(key(only));
    return;
  }
  std::map<std::uint32_t, SmallVector<InstanceId, 2>> groups;
  for (const InstanceId id : model_.classes[type].instances)
    groups[key(id)].push_back(id);
  Stmts chain;
  for (auto group = groups.rbegin(); group != groups.rend(); ++group) {
    const Stmts own = capture([&] { act(group->first); });
    chain = group == groups.rbegin()
                ? own
                : Stmts{b_.branch(objects_.is_one_of(link, group->second), own, chain)};
  }
  out_->append(chain);
}

} // namespace turnout::lower
