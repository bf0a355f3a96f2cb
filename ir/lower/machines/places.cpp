// This file makes the template and its locations, and brings a step to rest at one.
#include "ir/lower/machines/automaton.h"
#include "ir/lower/passes.h"
#include "ir/uml/describe.h"

namespace turnout::lower {
namespace {

Translator::Site add_site(Lowering& lowering, const step::Step& step, Automaton::Kind kind,
                          MachineId machine) {
  const Model& model = lowering.model;
  const ClassId type = step.tree.type;
  const StringRef owner = lowering.spelled(model.classes[type].name);
  ta::Template made{.name = lowering.titles[machine], .origin = {machine}};
  std::string comment = "State machine " + describe(model, machine);
  if (kind == Automaton::Kind::Dispatcher) {
    made = {.name = lowering.b.name(owner + "Dispatcher"), .origin = {type, Purpose::Dispatch}};
    comment = "Does what concerns all machines of " + owner.str();
  } else if (kind == Automaton::Kind::Whole && step.machines.size() > 1) {
    made.name = lowering.b.name(owner + "Machines");
    comment = "The state machines of " + describe(model, type);
  }
  made.comment = lowering.network.arena.copy(comment);
  const ExprId self = lowering.objects.add_self(made.parameters, type);
  const TemplateId id = lowering.network.templates.add(std::move(made));
  lowering.runners[type].push_back(id);
  return {self, id, machine, machine};
}

} // namespace

Automaton::Automaton(Lowering& lowering, const step::Step& step, Storage& storage, Pool* pool,
                     Kind kind, MachineId machine)
    : lowering_(lowering), model_(lowering.model), b_(lowering.b), step_(step), tree_(step.tree),
      storage_(storage), kind_(kind), machine_(machine ? machine : step.machines.front()),
      is_flat_(kind != Kind::Dispatcher && !lowering.regions.is_nested(machine_)),
      code_(lowering, step, storage, pool, add_site(lowering, step, kind, machine_)),
      flow_(code_.flow), has_lock_(needs_lock()) {
  flow_.has_clock_guards =
      !is_flat_ && (tree_.reads_clocks || tree_.has_invariants || tree_.may_wait);
  flow_.lets_unseen_pass = is_flat_;
  if (lowering.check_invariants)
    flow_.on_rest.push_back(code_.translator.call_from_edge(lowering.check_invariants, {}));
  prepare_waits();
}

/// The handlers of signals are shared out entry by entry.
bool Automaton::is_own(const step::Handler& handler) const {
  if (handler.event == step::Handler::Event::Signal)
    return false;
  if (handler.event == step::Handler::Event::Start)
    return kind_ != Kind::Machine;
  return kind_ == Kind::Whole || (kind_ == Kind::Machine && handler.machine == machine_);
}

void Automaton::build(llvm::function_ref<void(const Place&)> add_signals) {
  ta::Network& network = lowering_.network;
  const TemplateId own = code_.site().owning_template;
  const std::size_t locations = network.locations.size();
  const std::size_t edges = network.edges.size();
  add_places();
  sort_receptions();
  const VertexId first = lowering_.start_up.first_state(machine_);
  network.templates[own].initial =
      first && is_flat_ ? place_of(first).location : places_.front().location;
  if (kind_ == Kind::Machine)
    add_summonses();
  for (const step::Handler& handler : step_.handlers)
    if (is_own(handler) && handler.event == step::Handler::Event::Start)
      add_start(handler);
  for (const Place& place : places_)
    add_signals(place);
  for (const step::HandlerId id : step_.handlers.ids()) {
    const step::Handler& handler = step_.handlers[id];
    if (is_own(handler) && handler.event != step::Handler::Event::Start)
      handler.is_mid_step() ? add_mid_step(id) : add_own_event(handler);
  }
  if (stepping_ && kind_ != Kind::Machine)
    add_returns();
  if (settling_)
    add_settling();
  if (terminated_)
    add_signals({terminated_});
  refuse_waiting_activities();
  for (const LocationId id : network.locations.since(locations))
    if (ta::is_waiting(network.locations[id]))
      add_meanwhile(id);
  network.templates[own].locations = network.locations.since(locations);
  network.templates[own].edges = network.edges.since(edges);
  if (is_flat_ || kind_ != Kind::Whole)
    return;
  std::map<LocationId, VertexId> tops;
  for (const Place& place : places_)
    tops[place.location] = place.top;
  unfold(lowering_, own, step_.machines, tops, bounds_);
}

void Automaton::add_places() {
  const auto add = [&](VertexId top, const step::Place& of_step) {
    const std::string name = top                         ? lowering_.regions.label(top)
                             : kind_ == Kind::Dispatcher ? "Idle"
                                                         : "Running";
    place_numbers_[top] = places_.size();
    places_.push_back({flow_.add_location({.name = b_.name(name),
                                           .origin = {top ? Element(top) : machine_},
                                           .active = is_flat_ ? top : VertexId()}),
                       top, &of_step});
  };
  if (kind_ == Kind::Machine) {
    for (const VertexId id : model_.machines[machine_].vertices)
      if (model_.vertices[id].is_state())
        add(id, step_.places.front());
  } else {
    for (const step::Place& place : step_.places)
      add(place.top, place);
  }
  declare_timers();
  for (const Place& place : places_)
    add_invariant(place);
  always_settles_ |= !catching_up_.empty();
}

void Automaton::sort_receptions() {
  for (const step::Handler& handler : step_.handlers) {
    if (handler.event != step::Handler::Event::Signal)
      continue;
    const auto at = [&](VertexId top) -> Reception& {
      std::vector<Reception>& all = places_[place_numbers_.at(top)].receptions;
      if (all.empty() || all.back().handler != &handler)
        all.push_back({&handler});
      return all.back();
    };
    if (kind_ != Kind::Machine)
      at(handler.top);
    for (const step::Entry& entry : handler.entries) {
      const bool acts = entry.role == step::Entry::Role::Act;
      if (kind_ == Kind::Whole || (kind_ == Kind::Dispatcher && !acts))
        at(handler.top).entries.push_back(&entry);
      else if (kind_ == Kind::Machine && acts && model_.machine_of(entry.source) == machine_)
        at(entry.source).entries.push_back(&entry);
    }
  }
}

ArrayRef<VertexId> Automaton::states_at(const Place& place) const {
  return kind_ == Kind::Dispatcher ? ArrayRef<VertexId>() : tree_.states_of(place.top);
}

// A timer of a flat machine can be overdue only after an internal transition that waits.
void Automaton::declare_timers() {
  if (!is_flat_) {
    if (kind_ == Kind::Whole)
      declare_timers(tree_.tops, {});
    return;
  }
  std::set<VertexId> lingering;
  for (const step::Handler& handler : step_.handlers)
    for (const step::Entry& entry : handler.entries)
      if (entry.compound != nullptr && entry.compound->stays && waits(entry.body))
        lingering.insert(entry.compound->end);
  for (const Place& place : places_)
    code_.timers.declare(place.top, {}, lingering.contains(place.top));
}

Timers::Use Automaton::declare_timers(ArrayRef<RegionId> regions, Timers::Use taken) {
  for (const RegionId region : regions) {
    const Timers::Use before = taken;
    for (const VertexId id : model_.regions[region].vertices)
      if (model_.vertices[id].is_state())
        taken.include(declare_timers(model_.vertices[id].regions,
                                     code_.timers.declare(id, before, tree_.may_wait)));
  }
  return taken;
}

/// The state's own invariants, unless it is not active.
ExprId Automaton::bounds(VertexId top, VertexId state) {
  Exprs parts;
  code_.translator.set_element(state);
  for (const FragmentId invariant : model_.bounds_of(state))
    parts.push_back(code_.translator.timed(model_.fragments[invariant].value));
  return parts.empty() ? b_.boolean(true)
                       : b_.either(b_.negate(code_.is_active(state, top)), b_.join(Op::And, parts));
}

void Automaton::add_invariant(const Place& place) {
  const ArrayRef<VertexId> states = states_at(place);
  Timers& timers = code_.timers;
  std::size_t count = 0;
  for (const VertexId state : states)
    for (const step::TimerGroupId group : timers.groups_of(state))
      count += step_.timer_groups[group].timers.size();
  Exprs all;
  for (const VertexId state : states) {
    Exprs parts;
    for (const step::TimerGroupId group : timers.groups_of(state)) {
      const ExprId runs = code_.runs(step_.timer_groups[group], place.top);
      parts.push_back(b_.either(b_.negate(runs), timers.invariant(group)));
      timers.set_rate(group, place.location, count == 1);
      if (tree_.may_wait && !is_flat_)
        catching_up_.append(timers.catching_up(group, code_.runs(step_.timer_groups[group], {})));
    }
    parts.push_back(bounds(place.top, state));
    if (model_.is_hidden(state))
      parts.push_back(is_not_refused(lowering_));
    if (const ExprId own = b_.join(Op::And, parts); !b_.known(own))
      all.push_back(bounds_[state] = own);
    always_settles_ |=
        !model_.bounds_of(state).empty() && (state != place.top || states.size() > 1);
    refuse_waiting_within_bounds(state, state == place.top && states.size() == 1);
    refuse_shared_draws(state, states);
  }
  if (!all.empty())
    lowering_.network.locations[place.location].invariant = b_.join(Op::And, all);
}

// Time passes while a machine waits, and nothing could leave the state when its bound is reached.
void Automaton::refuse_waiting_within_bounds(VertexId id, bool is_alone) const {
  const Vertex& state = model_.vertices[id];
  if (model_.bounds_of(id).empty() || !tree_.may_wait)
    return;
  SmallVector<FragmentId, 8> code{state.entry, state.activity, state.exit};
  for (const TransitionId own : state.outgoing)
    if (model_.transitions[own].kind == TransitionKind::Internal)
      code.push_back(model_.transitions[own].effect);
  if (!is_alone || llvm::any_of(code, [&](FragmentId own) {
        return own && model_.waits(model_.fragments[own].effects);
      }))
    lowering_.reporter.report<Diag::Unsupported>(
        id,
        "the invariant of a state that may be active while its machine waits for a rendezvous or "
        "for the end of a call",
        "bound the stay with after(lo, hi), or send signals that wait in pools instead");
}

// A process draws one delay for all its edges, which would tie the transition to its rivals.
void Automaton::refuse_shared_draws(VertexId id, ArrayRef<VertexId> states) const {
  const Charts& charts = lowering_.charts;
  if (!model_.is_stochastic || charts[id].timed.empty())
    return;
  const auto is_rival = [&](VertexId other) {
    const bool has_timers = !code_.timers.groups_of(other).empty();
    if (other == id)
      return has_timers;
    const bool is_timed = has_timers || !charts[other].timed.empty();
    return model_.encloses(other, id) ? is_timed
           : model_.encloses(id, other) || model_.are_orthogonal(id, other)
               ? is_timed || !model_.bounds_of(other).empty()
               : false;
  };
  if (llvm::any_of(states, is_rival))
    lowering_.reporter.report<Diag::CannotSimulate>(
        charts[id].timed.front().first,
        "this transition waits on a clock while another delay of its object runs",
        "say when it fires, with after(d), after(lo, hi) or after(exp(rate))");
}

LocationId Automaton::shared_location(LocationId& known, StringRef name, ta::LocationKind kind) {
  if (!known)
    known = flow_.add_location(
        {.name = b_.name(name), .kind = kind, .origin = {machine_, Purpose::MidStep}});
  return known;
}

LocationId Automaton::choice(step::HandlerId id) {
  LocationId& known = choices_[id];
  if (!known) {
    const auto vertex = step_.handlers[id].element.as<VertexId>();
    const StringRef name = lowering_.spelled(model_.vertices[vertex].name);
    const bool is_weighted = lowering_.charts[vertex].onward.is_weighted;
    known = flow_.add_location(
        {.name = name.empty() || is_weighted ? Name() : b_.name(name),
         .kind = is_weighted ? ta::LocationKind::Branchpoint : ta::LocationKind::Committed,
         .origin = {vertex}});
  }
  return known;
}

/// Whether the invariants of the simple, outermost state at which the compound transition ends
/// plainly hold: it stays there, or resets each clock that they bound.
bool Automaton::keeps_invariant(const CompoundTransition& compound) const {
  const Vertex& state = model_.vertices[compound.end];
  SmallVector<ExprId, 4> reset;
  const auto note = [&](FragmentId id) {
    for (const StmtId stmt : model_.code[id ? model_.fragments[id].body : BlockId()]) {
      if (model_.code[stmt].kind == StmtKind::Assign)
        reset.push_back(model_.code[stmt].target);
      else if (!is_simple(model_.code[stmt].kind) && model_.code[stmt].kind != StmtKind::Send)
        return;
    }
  };
  note(state.entry);
  for (const TransitionId segment : compound.segments)
    note(model_.transitions[segment].effect);
  const auto may_break = [&](ExprId, const Expr& bound) {
    if (bound.op != Op::Less && bound.op != Op::LessEqual)
      return false;
    const Expr limit = model_.code[bound.rhs];
    return (limit.op != Op::Int && limit.op != Op::Real) || limit.value <= 0 ||
           llvm::none_of(reset, [&](ExprId clock) { return model_.code.same(clock, bound.lhs); });
  };
  return compound.stays || llvm::none_of(model_.bounds_of(compound.end), [&](FragmentId id) {
           return model_.code.contains(model_.fragments[id].value, may_break);
         });
}

/// Blanks all that this template may have noted in a step.
Stmts Automaton::tidy() {
  if (tidying_)
    return *tidying_;
  Stmts all = kind_ == Kind::Machine ? Stmts() : storage_.tidy(code_.site());
  std::set<LocalId> own;
  for (const MachineId machine : step_.machines)
    if (!step_.kept.empty() &&
        (kind_ == Kind::Whole || (kind_ == Kind::Machine && machine == machine_)))
      for (const TransitionId id : model_.machines[machine].transitions)
        for (const TriggerId trigger : model_.transitions[id].triggers)
          own.insert(model_.triggers[trigger].arguments.begin(),
                     model_.triggers[trigger].arguments.end());
  for (const LocalId id : step_.kept)
    if (own.contains(id))
      all.push_back(b_.clear(code_.behaviours.argument(id)));
  tidying_ = code_.named("end_step", {}, all);
  for (const StmtId id : *tidying_)
    flow_.unseen(id);
  return *tidying_;
}

void Automaton::rest(Cursor& cursor, const step::Entry& entry) {
  const CompoundTransition* compound = entry.compound;
  if (is_flat_ && compound != nullptr && compound->stays && waits(entry.body))
    for (const step::TimerGroupId group : code_.timers.groups_of(compound->end))
      code_.timers.catch_up(flow_, cursor, group);
  const bool may_break =
      compound != nullptr && entry.top && compound->end == entry.top && !keeps_invariant(*compound);
  if (may_break || (always_settles_ && entry.role == step::Entry::Role::Act))
    flow_.close_at_choice(cursor, shared_location(settling_, "Settling"));
  else
    flow_.close(cursor, place_of(entry.top).location);
}

void Automaton::add_returns() {
  Cursor start(stepping_, {machine_, Purpose::MidStep});
  start.edge.guard = code_.condition(step_.is_over);
  if (has_lock_)
    flow_.require(start, b_.negate(storage_.is_acting(code_.site())));
  start.updates = tidy();
  // Each transition that was selected may have declined, and then the event is discarded.
  const auto declines = [](const step::Handler& handler) {
    return handler.is_mid_step() && llvm::any_of(handler.entries, [](const step::Entry& entry) {
             return entry.role == step::Entry::Role::Discard;
           });
  };
  if (llvm::any_of(step_.handlers, declines))
    Flow::note(start, b_.mark({Mark::Kind::Discard}));
  start.updates.append(lowering_.calls.answer(code_.translator));
  if (always_settles_ || tree_.has_invariants) {
    flow_.close(start, shared_location(settling_, "Settling"));
    return;
  }
  for (const Place& place : places_) {
    Cursor cursor = start;
    if (places_.size() > 1)
      flow_.require(cursor, code_.is_active(place.top, {}));
    flow_.close(cursor, place.location);
  }
}

// UPPAAL would not take an edge into a location whose invariant is false, and the step would hang.
void Automaton::add_settling() {
  Cursor start(settling_, {machine_, Purpose::MidStep});
  flow_.run(start, catching_up_);
  flow_.split(start);
  for (const Place& place : places_) {
    Cursor cursor = start;
    flow_.require(cursor, code_.is_active(place.top, {}));
    for (const VertexId state : states_at(place)) {
      for (const FragmentId invariant : model_.bounds_of(state)) {
        Cursor broken = cursor;
        broken.edge.origin = {state, Purpose::Check};
        code_.translator.set_element(state);
        flow_.require(
            broken, b_.both(code_.is_active(state, place.top),
                            b_.negate(code_.translator.timed(model_.fragments[invariant].value))));
        Flow::note(broken, b_.check(b_.no_fault(), b_.boolean(false),
                                    {Mark::Kind::Invariant, state, invariant}));
        flow_.close(broken, broken.edge.source);
      }
    }
    flow_.close(cursor, place.location);
  }
}

} // namespace turnout::lower
