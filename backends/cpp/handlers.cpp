// This file prints the step's handlers: the choice of an entry, and what that entry does.
#include "backends/cpp/body.h"
#include "backends/cpp/chart.h"
#include "ir/uml/describe.h"

namespace turnout::cpp {
namespace {

using EntryRole = step::Entry::Role;

std::vector<const step::Entry*> entries_with(const step::Handler& handler,
                                             std::initializer_list<EntryRole> roles) {
  std::vector<const step::Entry*> found;
  for (const step::Entry& entry : handler.entries)
    if (llvm::is_contained(roles, entry.role))
      found.push_back(&entry);
  return found;
}

std::vector<step::ConditionId> own_guards(ArrayRef<const step::Entry*> entries) {
  std::vector<step::ConditionId> guards;
  llvm::transform(entries, std::back_inserter(guards), std::mem_fn(&step::Entry::own_guard));
  return guards;
}

using BySource = std::map<VertexId, std::vector<const step::Entry*>>;

BySource group_by_source(ArrayRef<const step::Entry*> entries) {
  BySource groups;
  for (const step::Entry* entry : entries)
    groups[entry->source].push_back(entry);
  return groups;
}

} // namespace

/// An entry that is not itself on the agenda also does what it leaves there.
Lines Chart::play(const step::Entry& entry, const step::Handler& handler) {
  Lines out;
  bound_ = entry.trigger ? arguments_of(entry.trigger) : decltype(bound_)();
  for (const step::Argument& argument : entry.arguments) {
    if (argument.is_kept) {
      out.add("{} = {};", kept(argument.local), parameters_[argument.position]);
      read_.insert(parameters_[argument.position]);
    }
  }
  // To take a label from the agenda has emptied its slot, and a candidate in a lane has no rival.
  const bool is_begun = handler.label || (handler.candidate && signals_[handler.signal].has_lanes);
  out.append(commands(entry.body.drop_front(is_begun && entry.role != EntryRole::Fail ? 1 : 0)));
  bound_.clear();
  bool goes_on = entry.ending == step::Entry::Ending::Choice;
  if (goes_on)
    out.add("{}.put(0, {}::{});", agenda_, part_, parts_.at(entry.choice));
  step_->for_each(entry.body, [&](const step::Command& own) {
    goes_on |= own.kind == step::Command::Kind::Post;
  });
  if (goes_on && !is_among(handler.event, Event::Label, Event::Choice))
    out.put(finish_step_ + "();");
  return out;
}

/// Does what `write` gives for the position of any one guard that holds.
Lines Chart::choose(ArrayRef<step::ConditionId> guards,
                    llvm::function_ref<Lines(std::size_t)> write, const Lines& otherwise) {
  std::vector<std::string> texts;
  bool are_exclusive = true;
  for (const step::ConditionId guard : guards) {
    are_exclusive = are_exclusive &&
                    llvm::all_of(guards.take_front(texts.size()),
                                 [&](step::ConditionId other) { return excludes(guard, other); });
    texts.push_back(condition(guard));
  }
  if (guards.empty() || (guards.size() == 1 && texts.front() == "true"))
    return guards.empty() ? otherwise : write(0);
  Lines out;
  if (are_exclusive) {
    out.block("if (" + texts.front() + ")", write(0));
    for (std::size_t i = 1; i < guards.size(); ++i)
      out.otherwise("else if (" + texts[i] + ")", write(i));
    if (!otherwise.empty())
      out.otherwise("else", otherwise);
    return out;
  }
  out.open("switch (system().choose({" + listed(texts) + "}))");
  for (std::size_t i = 0; i < guards.size(); ++i)
    out.add_case(std::to_string(i), write(i));
  out.add_case("", otherwise);
  out.close();
  return out;
}

// A search does not evaluate weights, so one that could have a fault must not be evaluated here.
Lines Chart::choose_by_weight(const step::Handler& handler) {
  const auto choice = handler.element.as<VertexId>();
  const std::vector<const step::Entry*> entries = entries_with(handler, {EntryRole::Act});
  const int places = weight_places(model_, unit_.charts[choice].onward);
  Body code(unit_, type_, "");
  std::vector<std::string> weights;
  bool calls = false;
  for (const step::Entry* entry : entries) {
    model_.code.for_each(model_.weight_of(entry->weight), [&](ExprId, const Expr& expr) {
      const auto local = expr.id<LocalId>();
      if (expr.op == Op::Local && model_.locals[local].kind == LocalKind::Argument)
        code.bind(local, kept(local));
      calls |= expr.op == Op::Call;
    });
    weights.push_back(code.scaled(model_.weight_of(entry->weight), places).text);
  }
  if (code.may_fault() || calls) {
    unit_.leave_out(choice, "its weights, which could have a fault; all branches are as likely");
    weights.assign(entries.size(), "1");
  }
  Lines out;
  out.open("switch (system().choose_by_weight({" + listed(weights) + "}))");
  for (std::size_t i = 0; i < entries.size(); ++i)
    out.add_case(i + 1 < entries.size() ? std::to_string(i) : "", play(*entries[i], handler));
  out.close();
  return out;
}

/// Prints a handler that is not for a signal.
Lines Chart::handle(const step::Handler& handler) {
  if (!handler.entries.empty() && handler.entries.front().weight)
    return choose_by_weight(handler);
  const auto last = entries_with(handler, {EntryRole::Discard, EntryRole::Lose, EntryRole::Fail});
  const auto entries = entries_with(handler, {EntryRole::Act});
  return choose(
      own_guards(entries), [&](std::size_t i) { return play(*entries[i], handler); },
      last.empty() ? Lines() : play(*last.front(), handler));
}

/// An activity that accepts the signal competes with the transitions at all depths. So these
/// entries have no order, and need their whole guards.
Lines Chart::react_freely(const step::Handler& handler, Entries entries) {
  std::vector<std::string> guards;
  for (const step::Entry* entry : entries)
    guards.push_back(
        all_of({entry->source ? is_in(entry->source) : "true", condition(entry->guard)}));
  Lines out;
  out.open("switch (system().choose({" + listed(guards) + "}))");
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const bool selects = entries[i]->role == EntryRole::Select;
    Lines own = selects ? select(*entries[i], handler.signal) : play(*entries[i], handler);
    if (!selects)
      own.put("return true;");
    out.add_case(std::to_string(i), own);
  }
  out.add_case("", Lines("return false;"));
  out.close();
  return out;
}

Lines Chart::react(const step::Handler& handler, Entries entries) {
  if (entries.front()->element.as<VertexId>())
    return react_freely(handler, entries);
  if (entries.front()->role == EntryRole::Select)
    return select(*entries.front(), handler.signal);
  BySource groups = group_by_source(entries);
  Lines out = by_source(llvm::to_vector<8>(llvm::make_first_range(groups)), [&](VertexId id) {
    return choose(own_guards(groups[id]), [&](std::size_t i) {
      Lines own = play(*groups[id][i], handler);
      own.put("return true;");
      return own;
    });
  });
  out.put("return false;");
  return out;
}

void Chart::write_signal(const step::Handler& handler) {
  const SignalId id = handler.signal;
  OfSignal& signal = signals_[id];
  if (const auto entries = entries_with(handler, {EntryRole::Act, EntryRole::Select});
      !entries.empty()) {
    open_parameters(id);
    const Lines body = react(handler, entries);
    signal.offer = signal.react = fresh("on_" + unit_.names.signals[id]);
    unit_.define(type_, {signal.react, "bool", close_parameters(id), body,
                         "Takes the signal " + model_.names[model_.signals[id].name].str() +
                             ", which no state defers. It gives false if nothing does.",
                         "TURNOUT_INLINE"});
  }
  if (!signal.is_deferred || signal.code.empty())
    return;
  write_holder(id, entries_with(handler, {EntryRole::Defer}));
  if (model_.signals[id].is_input())
    write_offer(id);
}

void Chart::write_holder(SignalId id, Entries deferrals) {
  open_parameters(id);
  Lines body;
  for (const step::Entry* entry : deferrals)
    body.only_if(all_of({is_in(entry->source), condition(entry->own_guard)}),
                 Lines("return " + state(entry->source) + ";"));
  body.put("return " + state({}) + ";");
  const std::string& name = signals_[id].holder = fresh("deferrer_of_" + unit_.names.signals[id]);
  unit_.define(type_, {name, unit_.name(type_) + "::" + names_.type, close_parameters(id), body,
                       "Gives the state that defers the signal, if any.", "inline"});
}

void Chart::write_mid_step() {
  if (parts_.empty())
    return;
  std::vector<std::string> literals{"none"};
  Lines body;
  body.open("for (;;)");
  body.open("switch (" + agenda_ + ".take())");
  for (const auto& [id, name] : parts_) {
    define(name, handle(step_->handlers[id]), describe(model_, step_->handlers[id].element));
    body.add_case(part_ + "::" + name, Lines(name + "();"));
    literals.push_back(name);
  }
  body.add_case("", Lines("return;"));
  body.close();
  body.close();
  text_.functions.put(enumeration(part_, literals));
  define(finish_step_, body,
         "Does what the step has yet to do: a choice first, and then the regions in their order.");
}

} // namespace turnout::cpp
