// This file prints the entries of a step, and their commands.
#include "backends/b/active_calls.h"
#include "backends/b/step_printer.h"

namespace turnout::b {
namespace {

/// Tells whether a later part of the step reads the signal's argument at the position.
bool is_read_in_mid_step(const step::Step& step, SignalId signal, std::size_t position) {
  for (const step::Handler& handler : step.handlers)
    if (handler.is_mid_step() && handler.signal == signal)
      for (const step::Entry& entry : handler.entries)
        for (const step::Argument& argument : entry.arguments)
          if (argument.position == position)
            return true;
  return false;
}

} // namespace

StepPrinter::StepPrinter(Runner& runner, FlowGraph& program, const Statements::Sender& sender,
                         Part part)
    : runner_(runner), step_(*runner.step), model_(runner.model), program_(program),
      sender_(sender), part_(part), frame_(program.add_frame()) {
  frame_.self = program.add_slot("self", runner.carrier);
  program.locals[frame_.self].kept = runner.live;
  program.is_of_step = true;
  if (part == Part::Inlined)
    return;
  program.actor = {runner.type, frame_.self, [&runner] { return runner.acting(); }};
  for (const LocalId id : step_.kept) {
    const Slot slot = frame_.locals[id] =
        program.add_slot(model_.names[model_.locals[id].name], model_.locals[id].type);
    program.locals[slot].home = [&runner, id] { return runner.kept(id); };
  }
  for (const Slot slot : {FlowGraph::role, FlowGraph::user})
    if (part == Part::Sequel)
      program.locals[slot].home = [&runner, slot] { return runner.caller(slot); };
}

void StepPrinter::take_in_hand(SignalId signal) {
  signal_ = signal;
  for (const Pool::Parameter& own : runner_.pool.parameters(signal)) {
    const std::size_t position = event_.size();
    event_.push_back(own.caller ? *own.caller : program_.add_slot(own.name, own.type));
    if (part_ == Part::Sequel && !own.caller)
      program_.locals[event_.back()].home = [this, position] {
        return runner_.in_hand(signal_, position);
      };
  }
}

void StepPrinter::take(State& state) {
  const Term self = object(state);
  if (runner_.pool.has_sender(signal_)) {
    must_tidy_ = true;
    state.put(runner_.served(), self, runner_.pool.sender(self, signal_));
  }
  runner_.pool.take(state, self, signal_, [&](VertexId own) { return is_active(own, state); });
}

void StepPrinter::play(const step::Entry& entry) {
  keep_arguments(entry);
  Tail tail;
  if (is_among(entry.ending, step::Entry::Ending::Rest, step::Entry::Ending::Pending))
    tail = [this](State&) { return Term(runner_.mid_step()); };
  run(runner_.outline.body_of(entry), tail);
  end(entry);
}

void StepPrinter::play_routine(std::size_t routine) {
  program_.way_back = runner_.way_back(routine);
  const Tail back = [way_back = program_.way_back](State& state) {
    state.remove(way_back, "Instance");
    return call(way_back, "Instance");
  };
  run(runner_.outline.routines()[routine].body, back);
  program_.end([back](State& state) { state.write("pc", back(state)); });
}

void StepPrinter::fail_unless(const FlowGraph::Test& test) {
  program_.branch(test, [] {}, [&] { program_.stop(FlowGraph::Kind::Fault); });
}

void StepPrinter::play(const step::Handler& handler) {
  if (may_fail(runner_, handler))
    fail_unless([this, &handler](State& state) { return succeeds(handler, state); });
  std::vector<FlowGraph::Test> tests;
  tests.reserve(handler.entries.size());
  for (const step::Entry& entry : handler.entries)
    tests.emplace_back([this, &entry](State& state) { return is_enabled(entry, state); });
  if (tests.size() == 1 && step_.is(handler.entries[0].guard, true))
    play(handler.entries[0]);
  else
    program_.select(tests, [&](std::size_t i) { play(handler.entries[i]); });
}

/// The arguments are stored only if another operation goes on with the step.
void StepPrinter::keep_arguments(const step::Entry& entry) {
  const auto keep = [&](Slot slot, std::function<std::string()> variable) {
    keeps_arguments_ = true;
    program_.act([this, slot, variable = std::move(variable)](State& state) {
      if (leaves_graph_)
        program_.save(state, variable(), program_.get(state, slot));
    });
  };
  for (const step::Argument& own : entry.arguments) {
    frame_.locals[own.local] = event_[own.position];
    if (own.is_kept)
      keep(event_[own.position], [this, local = own.local] { return runner_.kept(local); });
  }
  if (part_ != Part::Beginning || (!entry.trigger && entry.role != step::Entry::Role::Select))
    return;
  for (std::size_t i = 0; i < event_.size(); ++i) {
    if (runner_.pool.parameters(signal_)[i].caller)
      keep(event_[i], [this, i] { return runner_.caller(event_[i]); });
    else if (entry.role == step::Entry::Role::Select && is_read_in_mid_step(step_, signal_, i))
      keep(event_[i], [this, i] { return runner_.in_hand(signal_, i); });
  }
}

void StepPrinter::end(const step::Entry& entry) {
  using Ending = step::Entry::Ending;
  if (entry.ending == Ending::Terminated)
    program_.act([this](State& state) {
      const std::string& all = runner_.terminated();
      state.write(all, united(state.read(all), set_of(object(state))));
    });
  if (entry.ending == Ending::Pending)
    go_on(runner_.mid_step());
  else if (entry.ending != Ending::Choice)
    rest();
  else if (runner_.outline.is_shared(entry.choice))
    go_on(runner_.label_of(entry.choice));
  else
    play(step_.handlers[entry.choice]);
}

void StepPrinter::go_on(const std::string& label) {
  leaves_graph_ = true;
  program_.end([this, label](State& state) { program_.hand_over(state, label); });
}

void StepPrinter::rest() {
  if (part_ == Part::Inlined) {
    exits_.push_back(program_.jump());
    return;
  }
  program_.end([this](State& state) {
    if (part_ == Part::Sequel || state.is_later_part || must_tidy_ ||
        (keeps_arguments_ && leaves_graph_))
      program_.hand_over(state, runner_.mid_step());
    else
      program_.let_go(state);
  });
}

void StepPrinter::land() {
  for (const std::size_t exit : std::exchange(exits_, {}))
    program_.land(exit);
}

void StepPrinter::run(ArrayRef<Outline::Item> body, const Tail& tail) {
  using Kind = step::Command::Kind;
  while (!body.empty()) {
    const Outline::Item& item = body.front();
    const step::Command* const command = item.command;
    const Tail& after = body.size() == 1 ? tail : Tail();
    std::size_t count = 1;
    if (command == nullptr) {
      call_routine(item.callee, after);
    } else if (command->kind == Kind::Perform) {
      perform(command->id<FragmentId>());
    } else if (is_among(command->kind, Kind::If, Kind::Cases)) {
      branch(command->kind == Kind::If ? ArrayRef(item) : ArrayRef(item.body), after);
    } else if (is_among(command->kind, Kind::Enable, Kind::SetLatch)) {
      const ArrayRef<Outline::Item> alike = body.take_while([&](const Outline::Item& other) {
        return other.command != nullptr && other.command->kind == command->kind;
      });
      decide(alike);
      count = alike.size();
    } else if (command->kind == Kind::Fail) {
      program_.stop(FlowGraph::Kind::Fault);
    } else {
      program_.act([this, command](State& state) { move(*command, state); });
    }
    body = body.drop_front(count);
  }
}

void StepPrinter::perform(FragmentId id) {
  must_tidy_ |= id == model_.classes[runner_.type].destruction;
  if (const TypeId type = model_.fragments[id].result; type && type != Types::nothing)
    frame_.result = slot_for_answer(runner_, program_, frame_.self, type);
  program_.restart_count();
  Statements(program_, frame_, sender_).behaviour(id);
}

/// No routine calls itself, so one variable for each holds the way back.
void StepPrinter::call_routine(std::size_t routine, const Tail& tail) {
  const Outline::Routine& own = runner_.outline.routines()[routine];
  if (!own.is_shared || part_ == Part::Inlined) {
    run(own.body, tail);
    return;
  }
  leaves_graph_ = true;
  const auto leave = [this, routine](State& state, const Term& label) {
    state.put(runner_.way_back(routine), object(state), label);
    program_.hand_over(state, runner_.label_of(routine));
  };
  if (tail)
    program_.end([leave, tail](State& state) { leave(state, tail(state)); });
  else
    program_.suspend(leave);
}

void StepPrinter::branch(ArrayRef<Outline::Item> cases, const Tail& tail) {
  std::vector<FlowGraph::Test> tests;
  for (const Outline::Item& own : cases)
    tests.emplace_back(
        [this, id = own.command->condition](State& state) { return holds(id, state); });
  program_.restart_count();
  const auto nothing = [] {};
  // The cases of a history end with the empty one, and leave no other.
  const bool is_exhaustive =
      cases.size() > 1 &&
      step_.conditions[cases.back().command->condition].kind == step::Condition::Kind::Remembers;
  program_.select(
      tests, [&](std::size_t i) { run(cases[i].body, tail); },
      is_exhaustive ? llvm::function_ref<void()>() : nothing);
}

/// Enables candidates, or sets latches, in one assignment. Those that depend on a clock may go
/// either way.
void StepPrinter::decide(ArrayRef<Outline::Item> run) {
  const bool is_latch = run.front().command->kind == step::Command::Kind::SetLatch;
  must_tidy_ |= is_latch;
  if (llvm::any_of(
          run, [&](const Outline::Item& own) { return may_fail(runner_, own.command->condition); }))
    fail_unless([this, run](State& state) {
      Terms all;
      for (const Outline::Item& own : run)
        all.push_back(succeeds(own.command->condition, state));
      return all_of(all);
    });
  const auto those_that_hold = [this, run](State& state, bool is_wanted) {
    Terms pairs;
    for (const Outline::Item& own : run)
      if (const Term test = holds(own.command->condition, state, is_wanted); test != truth(false))
        pairs.push_back(pair(number(own.command->first), as_value(test)));
    return pairs.empty() ? "{}" : image(inverse(set_of(pairs)), "{TRUE}");
  };
  std::optional<Slot> chosen;
  if (llvm::any_of(
          run, [&](const Outline::Item& own) { return is_uncertain(own.command->condition); })) {
    chosen = program_.add_slot("in_time", "POW(NATURAL)");
    program_.choose(*chosen, [=](State& state) {
      const Term possible = those_that_hold(state, true);
      return call("POW", possible == "{}" ? "1..0" : possible);
    });
  }
  Terms all;
  for (const Outline::Item& own : run)
    all.push_back(number(own.command->first));
  program_.act([=, this](State& state) {
    const std::string& variable = is_latch ? runner_.latches() : runner_.enabled();
    const Term found = united(those_that_hold(state, false),
                              chosen ? program_.get(state, *chosen).term : Term("{}"));
    // A signal is taken when no candidate is enabled.
    if (is_latch || part_ != Part::Beginning)
      remove(variable, set_of(all), state);
    if (found != "{}")
      state.write(variable,
                  united(state.read(variable), binary(set_of(object(state)), "*", found)));
  });
}

/// These commands change where the machines are.
void StepPrinter::move(const step::Command& command, State& state) const {
  using Kind = step::Command::Kind;
  const Translation& whole = runner_.whole;
  const Term self = object(state);
  const auto assign = [&](const std::string& variable, const Term& value) {
    value ? state.put(variable, self, value) : state.remove(variable, self);
  };
  const auto vertex = [&] {
    return command.id<VertexId>() ? whole.states.at(command.id<VertexId>()) : Term();
  };
  switch (command.kind) {
  case Kind::Activate: assign(whole.regions.at(command.region()), vertex()); break;
  case Kind::Deactivate: assign(whole.regions.at(command.region()), {}); break;
  case Kind::Finish:
    assign(whole.regions.at(command.region()), runner_.done(command.region()));
    break;
  case Kind::Remember: assign(runner_.history(command.region()), vertex()); break;
  case Kind::MoveActivity:
    assign(runner_.activity(command.vertex()), command.first > 0 ? number(command.first) : Term());
    break;
  case Kind::Raise: raise(command.vertex(), state); break;
  case Kind::Drop: drop(set_of(pair(self, whole.states.at(command.vertex()))), state); break;
  case Kind::DropAll:
    drop(binary(set_of(self), "<|", state.read(runner_.completed())), state);
    break;
  case Kind::Release:
    runner_.pool.release(state, self, command.vertex(), command.id<SignalId>());
    break;
  default: change_sets(command, state);
  }
}

void StepPrinter::raise(VertexId id, State& state) const {
  const Term raised = set_of(pair(object(state), runner_.whole.states.at(id)));
  const Term pending = state.read(runner_.completed());
  if (const std::string& order = runner_.raised_after(); !order.empty())
    state.write(order, united(state.read(order),
                              binary(raised, "*", binary(set_of(object(state)), "<|", pending))));
  state.write(runner_.completed(), united(pending, raised));
}

void StepPrinter::drop(const Term& completions, State& state) const {
  if (const std::string& order = runner_.raised_after(); !order.empty())
    state.write(order, binary(binary(completions, "<<|", state.read(order)), "|>>", completions));
  state.write(runner_.completed(), binary(state.read(runner_.completed()), "-", completions));
}

void StepPrinter::remove(const std::string& variable, const Term& numbers, State& state) const {
  if (numbers != "{}")
    state.write(variable,
                binary(state.read(variable), "-", binary(set_of(object(state)), "*", numbers)));
}

/// These commands change the object's sets of timers, candidates and labels.
void StepPrinter::change_sets(const step::Command& command, State& state) const {
  using Kind = step::Command::Kind;
  const auto insert = [&](const std::string& variable, const Term& item) {
    state.write(variable, united(state.read(variable), set_of(pair(object(state), item))));
  };
  switch (command.kind) {
  case Kind::StartTimers:
  case Kind::StopTimers: {
    const auto timers = step_.timer_groups[command.id<step::TimerGroupId>()].timers;
    const std::int64_t first = timers.front().index();
    remove(runner_.expired(),
           numbers_between(first, first + static_cast<std::int64_t>(timers.size())), state);
    break;
  }
  case Kind::Expire: insert(runner_.expired(), number(command.first)); break;
  case Kind::Forget: remove(runner_.noticed(), set_of(number(command.first)), state); break;
  case Kind::RuleOut:
    remove(runner_.enabled(), image(inverse(runner_.scope_starts()), range(0, command.first)),
           state);
    break;
  case Kind::Post: {
    const auto label = command.id<step::LabelId>();
    const std::uint32_t slot = step_.labels[label].slot;
    if (const Term others = runner_.labels_in(slot, slot + 1);
        others != set_of(runner_.label_number(label)))
      remove(runner_.agenda(), others, state);
    insert(runner_.agenda(), runner_.label_number(label));
    break;
  }
  case Kind::Wipe:
    remove(runner_.agenda(), runner_.labels_in(command.first, command.last), state);
    break;
  default: llvm_unreachable("the outline has no other command");
  }
}

} // namespace turnout::b
