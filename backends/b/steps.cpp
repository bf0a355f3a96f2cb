#include "backends/b/steps.h"

#include <fmt/core.h>

namespace turnout::b {
namespace {

using Kind = FlowGraph::Kind;

class Unfolding {
public:
  Unfolding(FlowGraph& program, std::optional<Slot> result)
      : program_(program), whole_(program.translation), result_(result) {}

  void run(Step first, const State& start, Steps& steps) {
    find_cuts();
    first.has_result = result_ && cuts_.empty();
    if (result_ && !cuts_.empty() && !whole_.options.is_flat) {
      State empty = start.aside();
      program_.get(empty, *result_);
      first.remark += ". It leaves its result in " + program_.locals[*result_].variable;
    }
    // Which locals must outlive a part is known only once all parts have been seen.
    std::vector<Step> later;
    for (int round = cuts_.empty() ? 1 : 0; round < 2; ++round) {
      Scope scope = *start.scope;
      State own = start;
      own.scope = &scope;
      for (const Term& condition : first.conditions)
        learn(own.facts, condition);
      ways_.clear();
      current_.reset();
      first.body = from(0, own, false);
      first.changed = std::exchange(changed_, {});
      later.clear();
      while (later.size() < reached_.size()) // Each part may reach more.
        later.push_back(part(reached_[later.size()]));
    }
    declare_locals();
    state_what_is_kept(later);
    for (Step& own : later)
      own.is_tried = first.is_tried;
    first.stretch = later.empty() ? "" : program_.stretch();
    steps.push_back(std::move(first));
    llvm::append_range(steps, later);
  }

private:
  struct Cut {
    std::string label;
    std::string name;
  };
  using Variables = std::set<std::string>;
  /// A way leads from the start of a part to a cut. The first part starts at no cut.
  struct Way {
    std::optional<std::size_t> from;
    std::size_t to = 0;
    Variables filled;
    Variables emptied; ///< These get a link that may be empty.
  };

  /// Tells whether the graph's parts follow each other at once.
  bool is_enclosed() const {
    return llvm::none_of(llvm::make_first_range(cuts_),
                         [&](std::size_t at) { return is_way_back(at); });
  }

  /// The result stays when the operation is over, and so may outlive an object.
  void declare_locals() const {
    const Term keys = program_.actor ? program_.locals[program_.actor->self].stored() : "{0}";
    Term are_empty = truth();
    for (Slot slot = 0; slot < program_.locals.size(); ++slot) {
      const FlowGraph::Local& local = program_.locals[slot];
      if (local.variable.empty())
        continue;
      const Term& values = local.enclosed && is_enclosed() ? local.enclosed : local.stored();
      whole_.schema.add_variable(local.variable,
                                 binary(keys, "+->", slot == result_ ? local.type : values));
      if (program_.actor && !is_enclosed())
        whole_.keyed[program_.actor->type].push_back(local.variable);
      else if (slot != result_)
        are_empty = both(are_empty, relation(local.variable, "=", "{}"));
    }
    Terms labels;
    for (const std::size_t at : reached_)
      labels.emplace_back(cuts_.at(at).label);
    if (are_empty != truth())
      whole_.facts.push_back(
          {"The locals of " + program_.name,
           labels.empty() ? are_empty : implies(relation("pc", "/:", set_of(labels)), are_empty)});
  }

  /// Gives the variables that have a value for the key at each cut, on all ways to it.
  std::map<std::size_t, Variables> find_filled() const {
    const Variables at_first =
        program_.way_back.empty() ? Variables() : Variables{program_.way_back};
    std::map<std::size_t, Variables> filled;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const Way& way : ways_) {
        if (way.from && !filled.contains(*way.from))
          continue;
        Variables own = way.from ? filled.at(*way.from) : at_first;
        std::erase_if(own, [&](const std::string& name) { return way.emptied.contains(name); });
        own.insert(way.filled.begin(), way.filled.end());
        const auto [known, is_new] = filled.try_emplace(way.to, own);
        const auto is_lost = [&](const std::string& name) { return !own.contains(name); };
        has_changed |= is_new || std::erase_if(known->second, is_lost) > 0;
      }
    }
    return filled;
  }

  /// The invariant says which locals have values at each cut. After a shared routine or a wait, the
  /// precondition does, as no short invariant could follow the object there.
  void state_what_is_kept(std::vector<Step>& later) const {
    const std::map<std::size_t, Variables> filled = find_filled();
    std::map<std::string, std::vector<std::string>> labels;
    for (const auto& [at, step] : llvm::zip(reached_, later)) {
      for (const std::string& variable : filled.at(at)) {
        if (is_way_back(at))
          step.conditions.push_back(member("Instance", call("dom", variable)));
        else
          labels[variable].push_back(cuts_.at(at).label);
      }
    }
    std::map<std::vector<std::string>, Terms> alike;
    for (const auto& [variable, own] : labels)
      alike[own].push_back(program_.actor
                               ? relation(program_.actor->variable(), "<:", call("dom", variable))
                               : member("0", call("dom", variable)));
    for (const auto& [own, facts] : alike)
      whole_.facts.push_back(
          {"", implies(member("pc", set_of(Terms(own.begin(), own.end()))), all_of(facts))});
  }

  bool is_way_back(std::size_t at) const {
    return at > 0 && program_.code[at - 1].kind == Kind::Suspend;
  }

  /// Gives the assignments at the end of a path, and notes what they change.
  std::string leave(State& state) {
    const Term next = state.has_changed("pc") ? state.aside().read("pc") : state.pc;
    const bool goes_on = next != "pc_idle" && relation("pc", "=", next) != whole_.is_at_input();
    for (const std::string& variable : state.changed()) {
      changed_.insert(variable);
      whole_.coded.insert(variable);
      if (goes_on)
        whole_.stretches[program_.stretch()].changed.insert(variable);
    }
    return state.assignments();
  }

  std::vector<std::size_t> successors(std::size_t at) const {
    std::vector<std::size_t> all;
    llvm::append_range(all, llvm::make_second_range(program_.code[at].cases));
    if (const auto next = program_.code[at].next)
      all.push_back(*next);
    return all;
  }

  /// At each loop; and where paths join that would otherwise each repeat much.
  void find_cuts() {
    constexpr double most_paths = 40;
    const std::size_t size = program_.code.size();
    std::vector<int> entries(size);
    for (std::size_t at = 0; at < size; ++at) {
      for (const std::size_t next : successors(at)) {
        ++entries[next];
        if (next <= at || program_.code[at].kind == Kind::Suspend)
          cuts_[next];
      }
    }
    const auto count_paths = [&](double most) {
      std::vector<double> paths(size, 1);
      for (std::size_t at = size; at-- > 0;) {
        double sum = 0;
        for (const std::size_t next : successors(at))
          sum += cuts_.contains(next) ? 1 : paths[next];
        paths[at] = program_.code[at].kind == Kind::Fault ? 0 : std::max(sum, 1.0);
        if (entries[at] > 1 && paths[at] > most)
          cuts_[at];
      }
      return paths;
    };
    const std::vector<double> all = count_paths(1e300);
    cut_around_wide_selections(entries,
                               all.front() > most_paths || !cuts_.empty() ? count_paths(4) : all);
  }

  /// Each path repeats the assignments before and after a selection, so those must be few where the
  /// paths are many.
  void cut_around_wide_selections(ArrayRef<int> entries, ArrayRef<double> paths) {
    constexpr double few = 8;
    constexpr double most_repeated = 200;
    const auto is_too_much = [](double acts, double copies) {
      return acts > few && copies > few && acts * copies > most_repeated;
    };
    const auto acts_at = [&](std::size_t at) {
      return program_.code[at].kind == Kind::Act ? 1 : 0;
    };
    const std::size_t size = program_.code.size();
    std::vector<double> after(size);
    for (std::size_t at = size; at-- > 0;) {
      after[at] = acts_at(at);
      for (const std::size_t next : successors(at))
        after[at] += cuts_.contains(next) ? 0 : after[next];
      if (is_too_much(after[at], entries[at]))
        cuts_[at];
    }
    std::vector<double> before(size);
    for (std::size_t at = 0; at < size; ++at) {
      if (program_.code[at].kind == Kind::Select && is_too_much(before[at], paths[at]))
        cuts_[at];
      for (const std::size_t next : successors(at))
        before[next] = std::max(before[next], (cuts_.contains(at) ? 0 : before[at]) + acts_at(at));
    }
  }

  Step part(std::size_t at) {
    Scope scope(whole_.names);
    const Cut cut = cuts_.at(at);
    Step made{.name = cut.name, .conditions = {relation("pc", "=", cut.label)}, .is_part = true};
    State state(scope);
    state.pc = cut.label;
    state.is_later_part = true;
    current_ = at;
    if (program_.actor) {
      made.parameters.emplace_back("Instance");
      made.conditions.push_back(member("Instance", program_.actor->variable()));
      state.slots[program_.actor->self] = {"Instance"};
      state.acting = Acting::Yes;
    }
    made.body = from(at, state, true);
    made.changed = std::exchange(changed_, {});
    return made;
  }

  /// Keeps the locals for the part that starts at the cut, and gives its label.
  Term prepare_part(std::size_t at, State& state) {
    Cut& cut = cuts_.at(at);
    if (cut.name.empty()) {
      reached_.push_back(at);
      cut.name = whole_.names.add(fmt::format("{}__part{}", program_.name, reached_.size() + 1));
      cut.label = whole_.add_label(cut.name, program_.stretch());
      if (is_way_back(at))
        whole_.stretches[program_.stretch()].ways_back.push_back(cut.label);
    }
    Way& way = ways_.emplace_back(Way{current_, at});
    for (const auto& [slot, value] : state.slots) {
      if (const std::string& variable = program_.locals[slot].variable; !variable.empty()) {
        program_.save(state, variable, value);
        (value.may_be_null() ? way.emptied : way.filled).insert(variable);
      }
    }
    return cut.label;
  }

  std::string pause(std::size_t at, State& state) {
    program_.hand_over(state, prepare_part(at, state));
    return leave(state);
  }

  /// A step with a fault reaches nothing, so it changes nothing else.
  std::string fail() {
    changed_.insert(whole_.fault());
    std::string text = whole_.fault() + " := TRUE";
    if (!result_ || !cuts_.empty())
      return text;
    const FlowGraph::Local& output = program_.locals[*result_];
    return text +
           " ||\nresult :: " + (output.is_link ? call("POW", output.type) : output.type).text;
  }

  std::string finish(const FlowGraph::Instruction& own, State& state, bool is_resumed) {
    own.act ? own.act(state) : program_.let_go(state);
    for (Slot slot = 0; slot < program_.locals.size(); ++slot) {
      const std::string& variable = program_.locals[slot].variable;
      if (!variable.empty() && slot == result_ && state.slots.contains(slot))
        program_.save(state, variable, state.slots.at(slot));
      else if (!variable.empty() && is_resumed && slot != result_)
        is_enclosed() ? state.write(variable, "{}") : state.remove(variable, program_.key());
    }
    if (!result_ || !cuts_.empty())
      return leave(state);
    const FlowGraph::Local& output = program_.locals[*result_];
    const Value value = program_.get(state, *result_);
    state.write("result", !output.is_link       ? as_value(value.term)
                          : value.is_null()     ? binary(output.type, "-", output.type)
                          : value.may_be_null() ? call("ran", state.maplet("0", value))
                                                : set_of(value.term));
    return leave(state);
  }

  std::string select(const FlowGraph::Instruction& own, State& state, bool is_resumed) {
    std::vector<std::pair<Term, std::size_t>> cases;
    for (const auto& [test, target] : own.cases)
      if (const Term holds = test(state); holds != truth(false))
        cases.emplace_back(holds, target);
    const bool is_certain = llvm::is_contained(llvm::make_first_range(cases), truth());
    if (cases.empty())
      return own.next ? from(*own.next, state, is_resumed, true) : "SELECT 0 = 1 THEN skip END";
    if (is_certain && cases.size() == 1)
      return from(cases.front().second, state, is_resumed, true);
    std::string text;
    for (const auto& [holds, target] : cases) {
      State inside = state;
      learn(inside.facts, holds);
      text += fmt::format("{} {} THEN\n{}\n",
                          !text.empty()                   ? "WHEN"
                          : cases.size() == 1 && own.next ? "IF"
                                                          : "SELECT",
                          holds.text, indented(from(target, std::move(inside), is_resumed, true)));
    }
    if (cases.size() == 1)
      learn(state.facts, negated(cases.front().first));
    const std::string otherwise =
        own.next && !is_certain ? from(*own.next, state, is_resumed, true) : "";
    const bool is_implied = otherwise.empty() || (otherwise == "skip" && cases.size() == 1);
    if (is_implied)
      return text + "END";
    // TLC4B 1.0.5 leaves the first condition out of the ELSE of a SELECT.
    if (cases.size() > 1) {
      Terms all;
      llvm::append_range(all, llvm::make_first_range(cases));
      text = fmt::format("IF {} THEN\n{}\n", any_of(all).text, indented(text + "END"));
    }
    return text + "ELSE\n" + indented(otherwise) + "\nEND";
  }

  std::string instruction(std::size_t at, State& state, bool is_resumed) {
    const FlowGraph::Instruction& own = program_.code[at];
    if (own.kind == Kind::Select)
      return select(own, state, is_resumed);
    if (own.kind == Kind::Suspend) {
      own.suspend(state, prepare_part(at + 1, state));
      return leave(state);
    }
    if (own.kind != Kind::Choose)
      return own.kind == Kind::Fault ? fail() : finish(own, state, is_resumed);
    const Term set = own.value(state);
    const std::string item = state.scope->add(program_.locals[own.slot.value()].name);
    state.slots[own.slot.value()] = {item};
    return fmt::format("ANY {0} WHERE {0} : {1} THEN\n{2}\nEND", item, set.text,
                       indented(from(at + 1, state, is_resumed, true)));
  }

  /// `may_pause` unless it starts at a cut.
  std::string from(std::size_t at, State state, bool is_resumed, bool may_pause = false) {
    std::vector<std::pair<std::string, Term>> lets;
    state.lets = &lets;
    may_pause |= !is_resumed;
    for (; !(may_pause && cuts_.contains(at)) &&
           (program_.code[at].kind == Kind::Act || program_.code[at].kind == Kind::Jump);
         at = program_.code[at].next.value(), may_pause = true)
      if (program_.code[at].kind == Kind::Act)
        program_.code[at].act(state);
    std::string text =
        may_pause && cuts_.contains(at) ? pause(at, state) : instruction(at, state, is_resumed);
    std::string head;
    for (const auto& [name, value] : lets) {
      head += fmt::format("LET {0} BE {0} = {1} IN\n", name, value.bracketed());
      text += head.find('\n') + 1 == head.size() ? "\nEND" : " END";
    }
    const std::size_t end = lets.empty() ? 0 : text.rfind('\n');
    return lets.empty() ? text
                        : head + indented(StringRef(text).take_front(end)) + text.substr(end);
  }

  FlowGraph& program_;
  Translation& whole_;
  std::optional<Slot> result_;
  std::map<std::size_t, Cut> cuts_;
  std::vector<std::size_t> reached_;
  std::vector<Way> ways_;
  std::optional<std::size_t> current_; ///< The part that is being written starts at this cut.
  Variables changed_;                  ///< It changes these.
};

} // namespace

void add_steps(FlowGraph& program, Step first, const State& start, Steps& steps,
               std::optional<Slot> result) {
  program.stop(Kind::End);
  Unfolding(program, result).run(std::move(first), start, steps);
}

} // namespace turnout::b
