#include "backends/b/start.h"

#include "ir/step/start_order.h"

namespace turnout::b {
namespace {

const step::Handler& start_of(const Runner& runner) {
  return *std::ranges::find(runner.step->handlers, step::Handler::Event::Start,
                            &step::Handler::event);
}

/// Tells whether each entry comes to rest without the help of another operation.
bool is_self_contained(const Runner& runner, const step::Handler& handler) {
  return llvm::all_of(handler.entries, [&](const step::Entry& entry) {
    bool sets_latch = false;
    runner.step->for_each(entry.body, [&](const step::Command& own) {
      sets_latch |= own.kind == step::Command::Kind::SetLatch;
    });
    if (sets_latch || entry.ending == step::Entry::Ending::Pending)
      return false;
    return !entry.choice || (!runner.outline.is_shared(entry.choice) &&
                             is_self_contained(runner, runner.step->handlers[entry.choice]));
  });
}

/// Tells whether the body does nothing but enter states.
bool find_marks(const Runner& runner, const Outline::Body& body, Marks& marks) {
  using Kind = step::Command::Kind;
  const Translation& whole = runner.whole;
  return llvm::all_of(body, [&](const Outline::Item& item) {
    const step::Command* const own = item.command;
    if (own == nullptr)
      return find_marks(runner, runner.outline.routines()[item.callee].body, marks);
    if (own->kind == Kind::Activate)
      marks.emplace_back(whole.regions.at(own->region()), whole.states.at(own->id<VertexId>()));
    else if (own->kind == Kind::Raise && runner.raised_after().empty())
      marks.emplace_back(runner.completed(), whole.states.at(own->vertex()));
    else
      return own->kind == Kind::StartTimers;
    return true;
  });
}

class StartWriter {
public:
  StartWriter(Translation& whole, std::map<ClassId, Runner>& runners,
              const Statements::Sender& sender)
      : whole_(whole), model_(whole.model), runners_(runners), sender_(sender),
        program_(whole, whole.names.add("start")) {}

  void run(Steps& steps) {
    share_out();
    declare_turns();
    program_.is_starting = [](State&) { return truth(); };
    for (const auto& [runner, objects] : together_)
      start(*runner, objects);
    program_.end([&](State& state) {
      if (state.is_later_part && whole_.starting.empty())
        whole_.starting = whole_.add_label("starting");
      program_.let_go(state, turns_.empty() && !state.is_later_part ? "pc_idle" : whole_.starting);
    });
    const std::size_t first = steps.size();
    Scope scope(whole_.names);
    State state(scope);
    state.pc = whole_.labels.front();
    add_steps(program_,
              {.name = program_.name,
               .remark = turns_.empty() ? "The objects enter their initial states"
                                        : "The objects start, but for those that have a turn",
               .conditions = {relation("pc", "=", state.pc)},
               .is_part = true},
              state, steps);
    for (const Step& own : llvm::drop_begin(steps, first))
      whole_.changed_at_start.insert(own.changed.begin(), own.changed.end());
    Terms labels{state.pc};
    llvm::append_range(labels, whole_.stretches[program_.name].labels);
    whole_.stretches.erase(program_.name);
    whole_.start_labels = labels;
    if (!whole_.starting.empty())
      add_end(steps);
  }

private:
  Runner& runner_of(InstanceId id) const {
    return runners_.at(model_.classes[model_.instances[id].type].behaviour);
  }

  // In the order of the document, no start is known to commute with a later one.
  void share_out() {
    std::vector<step::Starter> starters;
    for (const InstanceId id : model_.instances.ids())
      if (runners_.contains(model_.classes[model_.instances[id].type].behaviour) &&
          !model_.instances[id].is_spare)
        starters.push_back({id, runner_of(id).step.get()});
    const std::vector<std::uint32_t> groups = step::start_groups(model_, starters);
    std::vector<std::size_t> sizes(groups.size());
    for (const std::uint32_t group : groups)
      ++sizes[group];
    for (const auto& [starter, group] : llvm::zip(starters, groups)) {
      Runner& runner = runner_of(starter.instance);
      const Term object = whole_.schema.name(starter.instance);
      if (sizes[group] > 1 || (model_.order == Order::Document && !turns_.empty()) ||
          !runner.waiting.empty() || whole_.start_later.contains(runner.type) ||
          !is_self_contained(runner, start_of(runner))) {
        turns_[runner.type].push_back(pair(object, number(group)));
        continue;
      }
      if (together_.empty() || together_.back().first != &runner)
        together_.emplace_back(&runner, Terms());
      together_.back().second.push_back(object);
    }
  }

  void declare_turns() {
    for (const ClassId type : whole_.start_later)
      turns_.try_emplace(type);
    if (turns_.empty())
      return;
    whole_.starting = whole_.add_label("starting");
    const Term numbers = range(0, static_cast<std::int64_t>(model_.instances.size()));
    Term all = "{}";
    for (const auto& [type, pairs] : turns_) {
      Runner& runner = runners_.at(type);
      runner.unstarted = whole_.names.add(runner.name + "__unstarted");
      whole_.schema.add_control(runner.unstarted, binary(runner.live, "+->", numbers),
                                set_of(pairs));
      whole_.keyed[type].push_back(runner.unstarted);
      all = united(all, call("ran", runner.unstarted));
    }
    whole_.turn_to_start = whole_.names.add("turn_to_start");
    whole_.add_macro(whole_.turn_to_start, {}, call("min", all));
  }

  /// Objects whose start runs no code and takes no decision start in one assignment.
  void start(Runner& runner, const Terms& objects) {
    const step::Handler& handler = start_of(runner);
    if (const std::optional<Marks> found = marks_of_start(runner); found && objects.size() > 1) {
      program_.act([marks = *found, all = set_of(objects)](State& state) {
        for (const auto& [variable, value] : marks)
          state.write(variable,
                      binary(state.read(variable), "<+", binary(all, "*", set_of(value))));
      });
      return;
    }
    for (const Term& object : objects) {
      StepPrinter& printer =
          printers_.emplace_back(runner, program_, sender_, StepPrinter::Part::Inlined);
      program_.set(printer.self(), [object](State&) { return Value{object}; });
      program_.restart_count();
      printer.play(handler);
      printer.land();
    }
  }

  void add_end(Steps& steps) const {
    Step& end = steps.emplace_back(Step{.name = whole_.names.add("end_start"),
                                        .remark = "All objects have started",
                                        .conditions = {relation("pc", "=", whole_.starting)},
                                        .body = "pc := pc_idle",
                                        .is_part = true});
    for (const ClassId type : llvm::make_first_range(turns_))
      end.conditions.push_back(relation(runners_.at(type).unstarted, "=", "{}"));
    end.changed = {"pc"};
    end.ends_start = true;
  }

  Translation& whole_;
  const Model& model_;
  std::map<ClassId, Runner>& runners_;
  const Statements::Sender& sender_;
  FlowGraph program_;
  std::deque<StepPrinter> printers_;
  std::vector<std::pair<Runner*, Terms>> together_; ///< These are neighbours of one class.
  std::map<ClassId, Terms> turns_;
};

} // namespace

std::optional<Marks> marks_of_start(const Runner& runner) {
  const step::Handler& handler = start_of(runner);
  const step::Entry& first = handler.entries.front();
  Marks marks;
  if (handler.entries.size() == 1 && first.ending == step::Entry::Ending::Rest &&
      find_marks(runner, runner.outline.body_of(first), marks))
    return marks;
  return std::nullopt;
}

void add_start(Translation& whole, std::map<ClassId, Runner>& runners,
               const Statements::Sender& sender, Steps& steps) {
  try {
    StartWriter(whole, runners, sender).run(steps);
  } catch (const Refusal& refusal) {
    whole.report(runners.begin()->first,
                 {"at start-up, " + refusal.what, refusal.way_out, refusal.element});
  }
}

} // namespace turnout::b
