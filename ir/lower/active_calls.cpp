#include "ir/lower/active_calls.h"

#include "ir/lower/translator.h"

namespace turnout::lower {

// With pools, a class that calls has one template, which goes by its first machine.
void ActiveCalls::declare() {
  const Model& model = lowering_.model;
  Builder& b = lowering_.b;
  const auto is_made = [&](SignalId id) {
    return model.signals[id].is_call && model.signals[id].is_sent;
  };
  for (const SignalId id : model.signals.ids())
    if (is_made(id))
      numbers_[id];
  if (numbers_.empty())
    return;
  std::vector<InstanceId>& callers = lowering_.network.source_map->callers;
  callers.emplace_back();
  for (const MachineId id : model.machines.ids()) {
    const ClassId type = model.machines[id].owner;
    if ((model.signal_mode == SignalMode::Queued && id != model.classes[type].machines.front()) ||
        !lowering_.regions.has_calls(type))
      continue;
    const std::size_t before = callers.size() - 1;
    offsets_[id] = static_cast<std::int32_t>(before);
    callers.resize(callers.size() + static_cast<std::size_t>(lowering_.objects.family_size(type)));
    for (const InstanceId instance : lowering_.objects.running(type))
      callers[before + static_cast<std::size_t>(
                           b.known(lowering_.objects.link_to(instance)).value())] = instance;
  }
  b.heading("Calls of active objects. Each process that calls has a number, and 0 is none.");
  const std::int32_t count = std::max(static_cast<std::int32_t>(callers.size()) - 1, 1);
  caller_type_ = b.range(0, count);
  index_type_ = b.define({.name = b.name("Caller"), .low = 1, .high = count});
  std::int32_t number = 0;
  for (auto& [id, constant] : numbers_)
    constant = b.constant("CALL_" + lowering_.spelled(model.signals[id].name), ++number, {id});
  awaited_ = b.global({.name = b.name("awaited"),
                       .type = b.array_over(b.range(0, number), index_type_),
                       .origin = {{}, Purpose::Machinery}},
                      "The call that each waits for, or 0.");
}

// A callee that neither defers a call nor makes one answers before time passes.
bool ActiveCalls::may_go_unanswered() const {
  const Model& model = lowering_.model;
  const auto defers_call = [&](const Vertex& state) {
    return llvm::any_of(state.defers, [&](SignalId id) { return has_caller(id); });
  };
  return llvm::any_of(model.vertices, defers_call) || llvm::any_of(offsets_, [&](const auto& own) {
           return is_called(model.machines[own.first].owner);
         });
}

bool ActiveCalls::is_called(ClassId type) const {
  const Model& model = lowering_.model;
  return !numbers_.empty() && llvm::any_of(lowering_.objects.running(type), [&](InstanceId id) {
    return llvm::any_of(model.classes[model.instances[id].type].signals,
                        [&](SignalId signal) { return has_caller(signal); });
  });
}

ExprId ActiveCalls::awaited(ExprId caller) {
  return lowering_.b.index(lowering_.b(awaited_), caller);
}

ExprId ActiveCalls::result(TypeId type, ExprId caller) {
  Builder& b = lowering_.b;
  const ta::TypeId held = lowering_.objects.type(type);
  VariableId& all = results_[held];
  if (!all)
    all = b.global({.name = b.name("result"),
                    .type = b.array_over(held, index_type_),
                    .origin = {{}, Purpose::Machinery}});
  return b.index(b(all), caller);
}

ExprId ActiveCalls::own_number(const Translator& code) {
  const ExprId self = lowering_.self_of(code.site().owning_template);
  return lowering_.b.binary(Op::Add, self, lowering_.b.integer(offsets_.at(code.site().machine)));
}

ExprId ActiveCalls::call(Translator& code, SignalId signal, ClassId type, ExprId link,
                         ArrayRef<ExprId> arguments) {
  Builder& b = lowering_.b;
  Code& network = lowering_.network.code;
  const ExprId own = own_number(code);
  code.emit(b.assign(awaited(own), b(numbers_.at(signal))));
  lowering_.transport->send(code, signal, type, link, arguments);
  code.emit(network.add(Stmt{.kind = StmtKind::Handshake,
                             .target = b.equal(awaited(own), 0),
                             .value = lowering_.urgent(),
                             .body = network.add_block(b.mark({Mark::Kind::Resume, signal})),
                             .subject = signal.index()}));
  const TypeId returned = lowering_.model.signals[signal].result;
  if (returned == Types::nothing)
    return {};
  const ta::TypeId held = lowering_.objects.type(returned);
  const ExprId copy = code.temporary("answer", held);
  code.emit(b.assign(copy, result(returned, own)));
  code.emit(b.assign(result(returned, own), b.blank(held)));
  return copy;
}

void ActiveCalls::drop(Translator& code, SignalId signal) {
  Builder& b = lowering_.b;
  if (lowering_.model.signals[signal].result != Types::nothing)
    code.emit(b.check(b.no_fault(), b.boolean(false), {Mark::Kind::NoResult, signal}));
  code.emit(b.assign(awaited(own_number(code)), 0));
}

ActiveCalls::Callee& ActiveCalls::callee(const Translator& code) {
  Builder& b = lowering_.b;
  const TemplateId id = code.site().owning_template;
  Callee& own = callees_[id];
  const Origin origin{code.site().machine, Purpose::Machinery};
  if (!own.caller) {
    own.caller = b.local(id, {.name = b.name("caller"), .type = caller_type_, .origin = origin});
    own.has_result =
        b.local(id, {.name = b.name("has_result"), .type = b.boolean_type(), .origin = origin});
  }
  return own;
}

Stmts ActiveCalls::serve(Translator& code, ExprId caller) {
  Stmts all = lowering_.excuse;
  all.push_back(lowering_.b.assign(lowering_.b(callee(code).caller), caller));
  return all;
}

/// Tells whether a run is to show what the environment's calls of the class return.
bool ActiveCalls::shows_results(ClassId type) const {
  const Model& model = lowering_.model;
  return model.observes_calls && llvm::any_of(lowering_.objects.running(type), [&](InstanceId id) {
           return llvm::any_of(model.classes[model.instances[id].type].signals,
                               [&](SignalId signal) {
                                 return model.signals[signal].is_input() &&
                                        model.signals[signal].result != Types::nothing;
                               });
         });
}

// The result of a call from the environment goes nowhere, but must still fit.
void ActiveCalls::give(Translator& code, TypeId type, ExprId value) {
  Builder& b = lowering_.b;
  const ExprId given = code.temporary("result", lowering_.objects.type(type));
  code.emit(b.assign(given, value));
  const ClassId owner = lowering_.model.machines[code.site().machine].owner;
  if (shows_results(owner))
    code.emit(b.mark({Mark::Kind::Answer}, b.integer(0), Exprs{given}));
  if (!is_called(owner))
    return;
  const Callee own = callee(code);
  code.emit(b.branch(b.negate(b.equal(b(own.caller), 0)),
                     {b.assign(result(type, b(own.caller)), given),
                      b.assign(b(own.has_result), b.boolean(true))}));
}

Stmts ActiveCalls::answer(Translator& code) {
  Stmts all = answer_caller(code);
  if (shows_results(lowering_.model.machines[code.site().machine].owner))
    all.push_back(lowering_.b.mark({Mark::Kind::Answer}, lowering_.b.integer(0)));
  return all;
}

Stmts ActiveCalls::answer_caller(Translator& code) {
  const Model& model = lowering_.model;
  Builder& b = lowering_.b;
  const TemplateId id = code.site().owning_template;
  const ClassId type = model.machines[code.site().machine].owner;
  if (!callees_.contains(id) && !is_called(type))
    return {};
  Callee& own = callee(code);
  if (own.answer)
    return {own.answer};
  std::set<SignalId> taken;
  for (const InstanceId instance : lowering_.objects.running(type))
    llvm::copy_if(model.classes[model.instances[instance].type].signals,
                  std::inserter(taken, taken.end()),
                  [&](SignalId signal) { return has_caller(signal); });
  const ExprId caller = b(own.caller);
  Stmts body{b.branch(b.equal(caller, 0), b.give_back())};
  for (const SignalId signal : taken) {
    const ExprId is_it = b.equal(awaited(caller), b(numbers_.at(signal)));
    const TypeId returned = model.signals[signal].result;
    Exprs values;
    if (returned != Types::nothing) {
      body.push_back(b.check(b.no_fault(), b.either(b.negate(is_it), b(own.has_result)),
                             {Mark::Kind::NoResult, signal}));
      values.push_back(result(returned, caller));
    }
    body.push_back(b.branch(is_it, b.mark({Mark::Kind::Answer, signal}, caller, values)));
  }
  body.append({b.assign(awaited(caller), 0), b.assign(caller, 0),
               b.assign(b(own.has_result), b.boolean(false))});
  const ta::Function header{.name = b.name("answer"),
                            .origin = {{}, Purpose::Machinery},
                            .comment = "Lets the caller go on, if this step was that of a call."};
  own.answer = code.call_from_edge(b.define(header, body, id), {});
  return {own.answer};
}

} // namespace turnout::lower
