// This file makes the nodes of a step, and tidies the step once it is whole.
#include "ir/step/builder.h"

#include <numeric>

namespace turnout::step {

Builder::Builder(Step& step, const Options& options, const Reporter& reporter)
    : step_(step), options_(options), reporter_(reporter), tree_(step.tree), model_(tree_.model),
      charts_(tree_.charts), interference_(tree_, options.order, options.follows_links),
      true_(test(Condition::Kind::True)), false_(test(Condition::Kind::False)) {}

void Builder::run() {
  for (const MachineId machine : tree_.machines)
    for (const TransitionId id : model_.machines[machine].transitions)
      if (const Transition& own = model_.transitions[id];
          is_among(model_.vertices[own.source].kind, VertexKind::Fork, VertexKind::EntryPoint))
        branches_into_[model_.vertices[own.target].region].push_back(id);
  for (const RegionId region : tree_.tops)
    number_slots(region);
  step_.timer_slots = survey_timers(tree_.tops, 0);
  survey_signals();
  survey_changes();
  step_.followed_links = interference_.footprints().followed_links();

  add_start();
  if (has_lifecycle())
    step_.stop = step_.arena.copy(Commands{terminate()});
  if (!top_of(tree_.states.back()))
    add_place({});
  for (const VertexId state : tree_.states)
    if (state == top_of(state))
      add_place(state);
  for (; !unfinished_.empty(); unfinished_.pop_front())
    unfinished_.front()();

  const auto count = static_cast<std::uint32_t>(step_.candidates.size());
  const auto end = static_cast<std::uint32_t>(tree_.states.size());
  step_.is_over = all_of({test(Condition::Kind::Idle, {{}, 0, step_.slots}),
                          count > 0 ? test(Condition::Kind::NoneBefore, {{}, end, count}) : true_});
  if (llvm::any_of(tree_.states, [&](VertexId state) { return is_queued(state); }))
    step_.most_completions = tree_.most_completions(tree_.tops);
  drop_unused_slots();
  find_arguments();
}

ConditionId Builder::test(Condition::Kind kind, Operands operands) {
  return step_.conditions.add({operands, kind});
}

ConditionId Builder::negate(ConditionId id) {
  if (id == true_ || id == false_)
    return truth(id == false_);
  if (step_.conditions[id].kind == Condition::Kind::Not)
    return step_.conditions[id].parts.front();
  return step_.conditions.add({{}, Condition::Kind::Not, {}, step_.arena.copy(ArrayRef(id))});
}

// What comes before a part that decides is still read, as a guard may have a fault.
ConditionId Builder::join(Condition::Kind kind, ArrayRef<ConditionId> parts) {
  const ConditionId neutral = truth(kind == Condition::Kind::And);
  Conditions kept;
  for (const ConditionId part : parts) {
    if (part && part != neutral)
      kept.push_back(part);
    if (part != negate(neutral))
      continue;
    const auto reads_code = [&](ConditionId id) {
      return step_.reads(id, [](ExprId) { return true; });
    };
    if (llvm::none_of(kept, reads_code))
      return part;
    break;
  }
  if (kept.size() <= 1)
    return kept.empty() ? neutral : kept.front();
  return step_.conditions.add({{}, kind, {}, step_.arena.copy(kept)});
}

CommandId Builder::command(Command::Kind kind, Operands operands, ConditionId condition) {
  return step_.commands.add({operands, kind, condition});
}

CommandId Builder::only_if(ConditionId condition, ArrayRef<CommandId> body) {
  return step_.commands.add({{}, Command::Kind::If, condition, step_.arena.copy(body)});
}

CommandId Builder::cases(ArrayRef<CommandId> branches) {
  return step_.commands.add({{}, Command::Kind::Cases, {}, step_.arena.copy(branches)});
}

/// Gives a call of the routine, which is made once. A routine that does nothing gives none.
CommandId Builder::routine(Routine::Kind kind, Element element,
                           llvm::function_ref<void(Commands&)> make) {
  const auto [known, is_new] = routines_.try_emplace({kind, element});
  if (!is_new)
    return known->second;
  Commands body;
  make(body);
  llvm::erase_value(body, CommandId());
  if (!body.empty())
    known->second =
        command(Command::Kind::Call,
                {{}, step_.routines.add({kind, element, step_.arena.copy(body)}).index()});
  return known->second;
}

HandlerId Builder::add_handler(Handler handler) {
  if (!handler.machine && handler.state)
    handler.machine = model_.machine_of(handler.state);
  if (tree_.machines.size() == 1)
    handler.machine = tree_.machines.front();
  return step_.handlers.add(std::move(handler));
}

void Builder::add_entry(HandlerId handler, Entry entry, ArrayRef<CommandId> body) {
  if (!entry.guard)
    entry.guard = true_;
  if (!entry.own_guard)
    entry.own_guard = entry.guard;
  Commands kept(body.begin(), body.end());
  llvm::erase_value(kept, CommandId());
  entry.body = step_.arena.copy(kept);
  if (entry.guard != false_)
    step_.handlers[handler].entries.push_back(entry);
}

VertexId Builder::top_of(VertexId vertex) const {
  return options_.by_top && tree_.tops.size() == 1 && !has_lifecycle()
             ? model_.nesting(vertex).front()
             : VertexId();
}

// The effect of a fork's branch has its slot in the region of its target, and so is given up with
// that region.
void Builder::number_slots(RegionId region) {
  slots_[region].first = step_.slots;
  for (const TransitionId branch : branches_into_[region])
    branch_slots_[branch] = step_.slots++;
  for (const VertexId id : model_.regions[region].vertices)
    for (const RegionId inner : model_.vertices[id].regions)
      number_slots(inner);
  slots_[region].own = step_.slots++;
}

void Builder::drop_unused_slots() {
  std::vector<std::uint32_t> used_before(step_.slots + 1);
  for (const Label& label : step_.labels)
    used_before[label.slot + 1] = 1;
  std::partial_sum(used_before.begin(), used_before.end(), used_before.begin());
  const auto renumber = [&](Operands& range) {
    range.first = used_before[range.first];
    range.last = used_before[range.last];
  };
  const bool has_ordered = !llvm::all_of(step_.labels, std::mem_fn(&Label::is_free));
  for (Label& label : step_.labels)
    label.slot = used_before[label.slot];
  for (Command& own : step_.commands)
    if (own.kind == Command::Kind::Wipe)
      renumber(own);
  for (Condition& own : step_.conditions) {
    if (own.kind == Condition::Kind::Idle)
      renumber(own);
    if ((own.kind == Condition::Kind::Idle && own.first == own.last) ||
        (own.kind == Condition::Kind::Next && !has_ordered))
      own.kind = Condition::Kind::True;
  }
  step_.slots = used_before.back();
}

namespace {

/// Collects the arguments of signals that parts of a step read.
struct ArgumentReads {
  void add(FragmentId id, std::set<LocalId>& out) const {
    for (const UseId use : id ? model.fragments[id].uses : IdRange<UseId>())
      if (model.uses[use].kind == Use::Kind::Argument)
        out.emplace(model.uses[use].subject);
  }

  void add_guards(ConditionId root, std::set<LocalId>& out) const {
    step.for_each(root, [&](const Condition& own) {
      if (own.kind == Condition::Kind::Guard && !own.trigger)
        add(model.transitions[own.element.as<TransitionId>()].guard, out);
    });
  }

  void add_body(Body body, std::set<LocalId>& out) const {
    step.for_each(body, [&](const Command& own) {
      add(own.kind == Command::Kind::Perform ? own.id<FragmentId>() : FragmentId(), out);
      add_guards(own.condition, out);
    });
  }

  const Model& model;
  const Step& step;
};

} // namespace

void Builder::find_arguments() {
  const ArgumentReads reads{model_, step_};
  std::set<LocalId> of_routines;
  for (const Routine& own : step_.routines)
    reads.add_body(own.body, of_routines);
  std::set<LocalId> kept = of_routines;
  for (const Handler& handler : step_.handlers) {
    for (const Entry& entry : handler.entries) {
      if (entry.trigger)
        continue;
      reads.add_guards(entry.guard, kept);
      reads.add_body(entry.body, kept);
      reads.add(entry.weight ? model_.transitions[entry.weight].weight : FragmentId(), kept);
    }
  }
  step_.kept.assign(kept.begin(), kept.end());

  for (Handler& handler : step_.handlers) {
    for (Entry& entry : handler.entries) {
      if (!entry.trigger || model_.triggers[entry.trigger].arguments.empty())
        continue;
      std::set<LocalId> own;
      reads.add_body(entry.body, own);
      const bool goes_on = is_among(entry.ending, Entry::Ending::Pending, Entry::Ending::Choice);
      SmallVector<Argument, 4> arguments;
      for (const auto& each : llvm::enumerate(model_.triggers[entry.trigger].arguments))
        if (const bool is_kept = (goes_on ? kept : of_routines).contains(each.value());
            is_kept || own.contains(each.value()))
          arguments.push_back({each.value(), static_cast<std::uint32_t>(each.index()), is_kept});
      entry.arguments = step_.arena.copy(arguments);
    }
  }
}

std::unique_ptr<Step> build_step(const Model& model, const Charts& charts,
                                 ArrayRef<MachineId> machines, const Options& options,
                                 const Reporter& reporter) {
  auto step = std::make_unique<Step>(model, charts, machines);
  Builder(*step, options, reporter).run();
  return step;
}

} // namespace turnout::step
