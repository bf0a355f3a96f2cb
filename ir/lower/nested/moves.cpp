#include "ir/lower/nested/moves.h"

#include "ir/lower/clocks.h"
#include "ir/lower/templates.h"

namespace turnout::lower {
namespace {

Translator::Site add_site(Lowering& lowering, ArrayRef<MachineId> machines) {
  const MachineId first = machines.front();
  const ClassId type = lowering.model.machines[first].owner;
  const Name name =
      machines.size() == 1
          ? lowering.titles[first]
          : lowering.b.name(lowering.spelled(lowering.model.classes[type].name) + "Machines");
  const TemplateId id = add_template(lowering, type, name, {first});
  return {self_of(lowering, id), id, first, first};
}

template <typename Key, typename Make>
Stmts once(std::map<Key, Stmts>& made, Key key, const Make& make) {
  if (!made.contains(key)) {
    Stmts statements = make();
    made.emplace(key, std::move(statements));
  }
  return made.at(key);
}

} // namespace

TemplateContext::TemplateContext(Lowering& shared, ArrayRef<MachineId> machines, Pool* events)
    : lowering(shared), pool(events), tree(shared.model, shared.charts, machines),
      code(shared, add_site(shared, machines)), guards(shared, code), flow(shared, code),
      timers(shared, code, flow), behaviours(shared, code), selection(shared, tree, code, guards),
      pending_entries(shared, tree, owning_template()),
      conflict_set(shared, tree, selection, owning_template()),
      completions(shared, tree, code.site()) {
  flow.has_clock_guards = tree.reads_clocks || tree.has_invariants || tree.may_wait;
}

Stmts TemplateContext::named(const llvm::Twine& name, Element element, const Stmts& statements) {
  constexpr std::size_t most_inline = 3;
  std::size_t weight = 0;
  for (const StmtId id : statements) {
    if (flow.needs_edges(id))
      return statements;
    const StmtKind kind = lowering.network.code[id].kind;
    if (kind != StmtKind::Mark)
      weight += is_simple(kind) ? 1 : most_inline + 1;
  }
  if (weight <= most_inline)
    return statements;
  const ta::Function header{.name = lowering.b.name(name), .origin = {element, Purpose::MidStep}};
  return {code.call_from_edge(lowering.b.define(header, statements, owning_template()), {})};
}

Moves::Moves(TemplateContext& context)
    : context_(context), model_(context.lowering.model), charts_(context.lowering.charts),
      b_(context.lowering.b), regions_(context.lowering.regions),
      is_observed_(context.tree.may_wait || context.lowering.tests_states) {
  find_kept_arguments();
  for (const ConflictSet::Candidate& candidate : context.conflict_set.all()) {
    for (const LocalId parameter : model_.signals[candidate.reaction->signal].parameters)
      if (context.selection.is_read(parameter) &&
          !llvm::is_contained(notes_, context.behaviours.argument(parameter)))
        notes_.push_back(context.behaviours.argument(parameter));
  }
  const auto add_latches = [&](const CompoundTransition& first) {
    charts_.for_each_guarded(first, [&](const CompoundTransition& compound) {
      if (&compound == &first || latches_.count(&compound) != 0)
        return;
      const VertexId end = compound.end;
      notes_.push_back(b_.local(context.owning_template(),
                                {.name = b_.name(end ? "open_to_" + regions_.label(end) : "open"),
                                 .type = b_.boolean_type(),
                                 .origin = {compound.first, Purpose::Machinery}}));
      latches_[&compound] = notes_.back();
    });
  };
  add_latches(context.tree.start);
  context.tree.for_each_compound_transition(add_latches);
}

void Moves::find_kept_arguments() {
  for (const MachineId machine : context_.tree.machines) {
    for (const TransitionId id : model_.machines[machine].transitions) {
      const Transition& transition = model_.transitions[id];
      const FragmentId guard =
          model_.vertices[transition.source].is_state() ? FragmentId() : transition.guard;
      model_.for_each_use({guard, transition.weight, transition.effect}, [&](const Use& use) {
        if (use.kind == Use::Kind::Argument && !is_kept(LocalId(use.subject)))
          kept_.emplace_back(use.subject);
      });
    }
  }
  for (const LocalId id : kept_)
    notes_.push_back(context_.behaviours.argument(id));
}

Stmts Moves::tidy() {
  if (!tidying_) {
    Stmts all;
    for (const VariableId variable : notes_)
      all.push_back(b_.clear(variable));
    tidying_ = context_.named("end_step", {}, all);
  }
  return *tidying_;
}

StmtId Moves::set(ExprId flag, ExprId condition) {
  if (!names_clock(context_.lowering.network, condition))
    return b_.assign(flag, condition);
  return b_.branch(condition, b_.assign(flag, b_.boolean(true)),
                   b_.assign(flag, b_.boolean(false)));
}

// Whether the others wait at a join is not known yet, so the guards behind it are read anyway.
Stmts Moves::latch(const CompoundTransition& compound) {
  Stmts result;
  for (const Action& action : compound.actions) {
    if (!action.region_entry || !charts_.region_entries[action.region_entry].reads_guards)
      continue;
    for (const CompoundTransition& inner :
         charts_.region_entries[action.region_entry].ways.compounds) {
      const ExprId applies = context_.guards.remembers(inner);
      const ExprId flag = b_(latches_.lookup(&inner));
      result.push_back(set(flag, b_.both(applies, context_.guards.passes(inner))));
      if (const Stmts deeper = latch(inner); !deeper.empty())
        result.push_back(b_.branch(flag, deeper));
    }
  }
  return result;
}

ExprId Moves::is_latched(const RegionEntry& region_entry, const CompoundTransition& compound) {
  return region_entry.reads_guards ? b_(latches_.lookup(&compound)) : b_.boolean(true);
}

Stmts Moves::play(const CompoundTransition& compound, ArrayRef<Action> actions) {
  Stmts result;
  for (const TransitionId segment : compound.segments)
    result.push_back(b_.mark({Mark::Kind::Fire, segment}));
  for (; !actions.empty(); actions = actions.drop_front())
    result.append(act(compound, actions));
  return result;
}

/// The first of `rest`.
Stmts Moves::act(const CompoundTransition& compound, ArrayRef<Action> rest) {
  const Action& action = rest.front();
  const auto state = action.element.as<VertexId>();
  const auto region = action.element.as<RegionId>();
  switch (action.kind) {
  case Action::Kind::Effect:
    return perform(model_.transitions[action.element.as<TransitionId>()].effect, "effect");
  case Action::Kind::Fork: {
    Stmts result;
    for (const TransitionId branch : action.branches)
      result.append(perform(model_.transitions[branch].effect, "effect"));
    return result;
  }
  case Action::Kind::Await: return {};
  case Action::Kind::Enter: return enter(state);
  case Action::Kind::Clear:
    return context_.named("clear_" + regions_.label(region), region, clear(region));
  case Action::Kind::Continue: return run(action.region_entry);
  case Action::Kind::Idle: return finish(region, charts_.memories[region] == Memory::Borrowed);
  case Action::Kind::Complete: {
    Stmts result{b_.mark({Mark::Kind::Finish, region})};
    result.append(finish(region, charts_.memories[region] != Memory::None));
    return result;
  }
  case Action::Kind::Wait:
    return {b_.mark({Mark::Kind::Enter, compound.end}),
            b_.assign(active(region), regions_.number(compound.end))};
  case Action::Kind::Terminate: {
    Stmts result{b_.mark({Mark::Kind::Enter, state})};
    result.append(terminate());
    return result;
  }
  case Action::Kind::Leave: break;
  }
  Stmts result = leave(state);
  const RegionId own = model_.vertices[state].region;
  const ArrayRef<Action> next = rest.drop_front().drop_while(
      [](const Action& other) { return other.kind == Action::Kind::Effect; });
  const bool is_replaced = !next.empty() && next[0].kind == Action::Kind::Enter &&
                           model_.vertices[next[0].element.as<VertexId>()].region == own;
  if (is_observed_ || !is_replaced)
    result.push_back(b_.assign(active(own), 0));
  return result;
}

Stmts Moves::perform(FragmentId fragment, StringRef name) {
  if (!fragment)
    return {};
  bind_to_copies();
  const Behaviours::Code& code = context_.behaviours.of(fragment, name);
  Stmts result = code.statements;
  for (const VariableId variable : code.scratch)
    result.push_back(b_.clear(variable));
  return result;
}

Stmts Moves::enter(VertexId id) {
  return once(entries_, id, [&] {
    const Vertex& state = model_.vertices[id];
    const bool is_final = state.kind == VertexKind::Final;
    Stmts all{b_.mark({Mark::Kind::Enter, id}),
              b_.assign(active(state.region), regions_.number(id))};
    if (charts_.memories[state.region] != Memory::None)
      all.push_back(b_.assign(regions_.history(state.region, context_.self()),
                              is_final ? b_.integer(0) : regions_.number(id)));
    all.append(perform(state.entry, "entry"));
    all.append(perform(state.activity, "do"));
    all.append(context_.timers.starting(id));
    if (is_final)
      all.append(complete_if_done(model_.parent(id)));
    else if (state.regions.empty() && charts_[id].completes())
      all.push_back(context_.completions.raise(id));
    return context_.named("enter_" + regions_.label(id), id, all);
  });
}

/// All but resetting the variable of its own region.
Stmts Moves::leave(VertexId id) {
  return once(exits_, id, [&] {
    const Vertex& state = model_.vertices[id];
    Stmts all = context_.pending_entries.wipe(id);
    if (state.regions.size() > 1)
      all.append(context_.conflict_set.rule_out(id));
    for (const RegionId region : state.regions)
      all.append(clear(region));
    all.append(perform(state.exit, "exit"));
    all.append(context_.timers.cancelling(id));
    if (charts_[id].completes())
      all.push_back(context_.completions.drop(id));
    if (!state.defers.empty() && context_.pool != nullptr)
      all.push_back(context_.pool->release(context_.self(), regions_.number(id)));
    return context_.named("leave_" + regions_.label(id), id, all);
  });
}

Stmts Moves::clear(RegionId id) {
  Stmts all = context_.pending_entries.wipe(id);
  for (const VertexId state : model_.regions[id].vertices)
    if (const Stmts leaving = model_.vertices[state].is_state() ? leave(state) : Stmts();
        !leaving.empty())
      all.push_back(b_.branch(regions_.is_in(state, context_.self()), leaving));
  all.push_back(b_.assign(active(id), 0));
  return all;
}

Stmts Moves::finish(RegionId id, bool forgets) {
  Stmts all{b_.assign(active(id), regions_.done())};
  if (forgets)
    all.push_back(b_.assign(regions_.history(id, context_.self()), 0));
  all.append(complete_if_done(model_.regions[id].state));
  return all;
}

/// One of its regions has just become done.
Stmts Moves::complete_if_done(VertexId state) {
  if (!state || !charts_[state].completes())
    return {};
  return once(completions_, state, [&] {
    const ArrayRef<RegionId> regions = model_.vertices[state].regions;
    if (regions.size() == 1)
      return Stmts{context_.completions.raise(state)};
    Exprs parts;
    for (const RegionId region : regions)
      parts.push_back(regions_.is_done(region, context_.self()));
    return context_.named("complete_" + regions_.label(state), state,
                          {b_.branch(b_.join(Op::And, parts), context_.completions.raise(state))});
  });
}

// The way for an empty history is the last, so no way makes a later one apply.
Stmts Moves::run(RegionEntryId id) {
  return once(region_entries_, id, [&] {
    const RegionEntry& region_entry = charts_.region_entries[id];
    Stmts all;
    for (const CompoundTransition& compound : region_entry.ways.compounds) {
      const Stmts own = play(compound, compound.actions);
      if (compound.facts.empty())
        all.append(own);
      else
        all.push_back(b_.branch(context_.guards.facts(compound), own));
    }
    const char* const verb = region_entry.ways.compounds.size() > 1 ? "resume_" : "start_";
    return context_.named(verb + regions_.label(region_entry.slot), region_entry.slot, all);
  });
}

Stmts Moves::terminate() {
  if (termination_)
    return *termination_;
  Stmts all = context_.pending_entries.wipe_all();
  all.append(context_.conflict_set.rule_out_all());
  all.append(context_.completions.drop_all());
  for (const RegionId region : context_.tree.regions) {
    all.push_back(
        b_.assign(active(region), model_.regions[region].state ? b_.integer(0) : regions_.done()));
    if (charts_.memories[region] != Memory::None)
      all.push_back(b_.assign(regions_.history(region, context_.self()), 0));
  }
  for (const VertexId state : context_.tree.states)
    if (!model_.vertices[state].defers.empty() && context_.pool != nullptr)
      all.push_back(context_.pool->release(context_.self(), regions_.number(state)));
  all.append(tidy());
  return termination_.emplace(context_.named("terminate", {}, all));
}

} // namespace turnout::lower
