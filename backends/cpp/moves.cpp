// Compound transitions run exits, effects and entries, and may leave pending entries.
#include "backends/cpp/body.h"
#include "backends/cpp/chart.h"
#include "ir/explain/interaction.h"
#include "ir/expr/decimal.h"
#include "ir/support/limits.h"
#include "ir/uml/describe.h"
#include "ir/uml/log.h"

namespace turnout::cpp {

/// Keeps what the later parts of the step need, and plays the compound transition.
Lines Chart::fire(const Option& option) {
  Lines out = latch(*option.compound);
  out.append(keep_arguments(option));
  out.append(play(*option.compound));
  return out;
}

Lines Chart::keep_arguments(const Option& option) {
  Lines out;
  if (!choices_.contains(option.compound->end) &&
      llvm::none_of(option.compound->actions,
                    [](const Action& action) { return action.region_entry; }))
    return out;
  for (const auto& [local, name] : bound_) {
    if (kept_.contains(local)) {
      out.add("{} = {};", kept_[local], name);
      read_.insert(name);
    }
  }
  return out;
}

Lines Chart::play(const CompoundTransition& compound) {
  Lines out;
  for (const TransitionId segment : compound.segments)
    if (model_.vertices[model_.transitions[segment].source].is_state())
      out.put(note("Fire", segment));
  bool is_late = false;
  for (const Action& action : compound.actions) {
    is_late |= action.region_entry && !charts_.region_entries[action.region_entry].is_plain;
    if (is_late)
      out.add("{}.put({}, {}::{});", pending_entries_,
              llvm::find(slots_, charts_.region_entries[action.region_entry].slot) -
                  slots_.begin() + 1,
              part_, region_entries_.at(action.region_entry));
    else
      act(compound, action, out);
  }
  if (choices_.contains(compound.end))
    out.add("{}.put(0, {}::{});", pending_entries_, part_, choices_[compound.end]);
  return out;
}

void Chart::act(const CompoundTransition& compound, const Action& action, Lines& out) {
  const auto vertex = action.element.as<VertexId>();
  const auto region = action.element.as<RegionId>();
  const auto transition = action.element.as<TransitionId>();
  switch (action.kind) {
  case Action::Kind::Effect:
    perform(model_.transitions[transition].effect, "effect_" + title(transition), out);
    break;
  case Action::Kind::Fork:
    for (const TransitionId branch : action.branches)
      perform(model_.transitions[branch].effect, "effect_" + title(branch), out);
    break;
  case Action::Kind::Await: break;
  case Action::Kind::Enter: out.put(enter(vertex)); break;
  case Action::Kind::Leave: out.put(leave(vertex)); break;
  case Action::Kind::Clear: out.append(clear(region)); break;
  case Action::Kind::Continue: out.put(region_entries_.at(action.region_entry) + "();"); break;
  case Action::Kind::Idle:
    out.append(finish(region, charts_.memories[region] == Memory::Borrowed));
    break;
  case Action::Kind::Complete:
    out.put(note("Finish", region));
    out.append(finish(region, charts_.memories[region] != Memory::None));
    break;
  case Action::Kind::Wait:
    out.put(note("Enter", compound.end));
    out.put(set_state(region, state(compound.end)));
    break;
  case Action::Kind::Terminate: out.put(note("Enter", vertex)); out.put(terminate());
  }
}

void Chart::perform(FragmentId id, const std::string& name, Lines& out) {
  if (id && model_.fragments[id].body)
    out.put(invoke(id, name) + ";");
}

std::string Chart::enter(VertexId id) {
  if (entries_.contains(id))
    return entries_[id] + "();";
  const Vertex& vertex = model_.vertices[id];
  const std::string& name = unit_.names.states[id];
  const bool is_final = vertex.kind == VertexKind::Final;
  Lines body(note("Enter", id));
  body.put(set_state(vertex.region, state(id)));
  if (histories_.contains(vertex.region))
    body.add("{} = {};", histories_[vertex.region], state(is_final ? VertexId() : id));
  perform(vertex.entry, "entry_" + name, body);
  perform(vertex.activity, "do_" + name, body);
  body.append(start_timers(id));
  if (is_final)
    body.append(complete_if_done(model_.parent(id)));
  else if (vertex.regions.empty() && charts_[id].completes())
    body.add("{}.raise({});", completions_, state(id));
  define(entries_[id] = fresh("enter_" + name), body);
  return entries_[id] + "();";
}

std::string Chart::leave(VertexId id) {
  if (exits_.contains(id))
    return exits_[id] + "();";
  const Vertex& vertex = model_.vertices[id];
  Lines body = wipe(id);
  if (vertex.regions.size() > 1 && !conflict_set_.empty())
    body.add("{}.rule_out({});", conflict_set_, tree_.last(id));
  for (const RegionId region : vertex.regions)
    body.append(clear(region));
  perform(vertex.exit, "exit_" + unit_.names.states[id], body);
  for (const Timer& timer : timers_of(id))
    body.add("{}[{}].cancel();", timer_, timer.slot);
  if (charts_[id].completes())
    body.add("{}.drop({});", completions_, state(id));
  if (defers_ && !vertex.defers.empty())
    body.add("{}.release({});", pool_, state(id));
  body.put(set_state(vertex.region, state({})));
  define(exits_[id] = fresh("leave_" + unit_.names.states[id]), body);
  return exits_[id] + "();";
}

Lines Chart::clear(RegionId id) {
  std::string& name = clearings_[id];
  if (name.empty()) {
    std::vector<VertexId> states;
    llvm::copy_if(model_.regions[id].vertices, std::back_inserter(states),
                  [&](VertexId own) { return model_.vertices[own].is_state(); });
    Lines body = wipe(id);
    body.append(by_state(states, [&](VertexId own) { return Lines(leave(own)); }));
    body.put(set_state(id, state({})));
    define(name = fresh("clear_" + unit_.names.regions[id]), body);
  }
  return Lines(name + "();");
}

Lines Chart::finish(RegionId id, bool forgets) {
  Lines out(set_state(id, names_.type + "::" + names_.done));
  if (forgets)
    out.add("{} = {};", histories_.at(id), state({}));
  out.append(complete_if_done(model_.regions[id].state));
  return out;
}

/// One of its regions has just become done.
Lines Chart::complete_if_done(VertexId id) const {
  Lines out;
  if (!id || !charts_[id].completes())
    return out;
  const ArrayRef<RegionId> regions = model_.vertices[id].regions;
  std::vector<std::string> parts;
  for (const RegionId region : regions.size() > 1 ? regions : ArrayRef<RegionId>())
    parts.push_back(is_done(region));
  out.only_if(all_of(parts), Lines(fmt::format("{}.raise({});", completions_, state(id))));
  return out;
}

Lines Chart::wipe(Element slot) const {
  const auto found = llvm::find(slots_, slot);
  return found == slots_.end()
             ? Lines()
             : Lines(fmt::format("{}.wipe({});", pending_entries_, found - slots_.begin() + 1));
}

std::string Chart::terminate() {
  if (!termination_.empty())
    return termination_ + "();";
  Lines body;
  for (const std::string& member : {pending_entries_, conflict_set_, completions_})
    if (!member.empty())
      body.put(member + " = {};");
  for (std::size_t slot = 0; slot < timer_slots_; ++slot)
    body.add("{}[{}].cancel();", timer_, slot);
  for (const RegionId region : tree_.regions)
    body.put(set_state(
        region, names_.type + "::" + (model_.regions[region].state ? names_.none : names_.done)));
  for (const VertexId id : tree_.states)
    if (defers_ && !model_.vertices[id].defers.empty())
      body.add("{}.release({});", pool_, state(id));
  define(termination_ = fresh("terminate"), body);
  return termination_ + "();";
}

ArrayRef<Chart::Timer> Chart::timers_of(VertexId id) const {
  const auto is_its = [&](const Timer& timer) { return timer.state == id; };
  return ArrayRef<Timer>(timers_).drop_until(is_its).take_while(is_its);
}

/// The arguments of `start_timer` after its task.
std::string Chart::delay_of(const Timer& timer, Body& code) {
  const Trigger& trigger = model_.triggers[timer.reaction->trigger];
  const TransitionId transition = timer.reaction->transition;
  const auto duration = [&](ExprId id, const char* name) {
    const auto number = Decimal::of(model_.code[id]);
    if (const auto ticks = number ? number->shifted(unit_.places) : std::nullopt;
        ticks && *ticks >= 0)
      return Unit::duration(*ticks * unit_.tick);
    std::string own = code.fresh(name);
    code.out.add(
        "const turnout::Time {} = {}fit<turnout::Time>({}, 0, {}, \"a delay, in ticks\") * ({});",
        own, code.here(), code.scaled(id, unit_.places).text, limits::ticks,
        Unit::duration(unit_.tick));
    return own;
  };
  if (trigger.earliest && trigger.earliest == trigger.latest)
    return duration(trigger.earliest, "delay");
  std::vector<std::string> arguments{
      literal(logs::label(model_, transition)),
      trigger.earliest ? duration(trigger.earliest, "earliest") : "0",
      trigger.latest ? duration(trigger.latest, "latest") : "turnout::never"};
  if (code.may_fault() && trigger.latest)
    code.out.add("here.require({} <= {}, turnout::Fault::Kind::BadRange, \"after\");", arguments[1],
                 arguments[2]);
  if (!trigger.rate)
    return listed(arguments);
  // A search does not evaluate a rate either.
  Body rate(unit_, type_, "");
  const int places = places_of(model_, trigger.rate);
  const std::string text = rate.scaled(trigger.rate, places).text;
  if (rate.may_fault() || model_.code.contains(trigger.rate, [](ExprId, const Expr& expr) {
        return expr.op == Op::Call;
      }))
    unit_.leave_out(transition, "its rate, which could have a fault; the delay is at most 10 s");
  else
    arguments.push_back(fmt::format("turnout::mean_delay({}, 1e{})", text, places));
  return listed(arguments);
}

Lines Chart::start_timers(VertexId id) {
  Body code(unit_, type_, describe(model_, id));
  for (const Timer& timer : timers_of(id))
    code.out.add("system().start_timer({}[{}], {}, {});", timer_, timer.slot, task_,
                 delay_of(timer, code));
  return code.finish();
}

Lines Chart::dead_end(Element where) const {
  return Lines(fmt::format("turnout::Site(system(), {}).fail(turnout::Fault::Kind::NoWayOut);",
                           literal(one_line(describe(model_, where)))));
}

void Chart::write_region_entries() {
  for (const RegionEntryId id : llvm::make_first_range(region_entries_))
    for (const CompoundTransition& compound : charts_.region_entries[id].reads_guards
                                                  ? charts_.region_entries[id].ways.compounds
                                                  : ArrayRef<CompoundTransition>())
      latches_[&compound] =
          fresh(compound.end ? "is_open_to_" + unit_.names.states[compound.end] + "_" : "is_open_");
  for (const auto& [id, name] : region_entries_) {
    const RegionEntry& region_entry = charts_.region_entries[id];
    const CompoundTransition& first = region_entry.ways.compounds.front();
    bound_.clear();
    const bool is_straight = region_entry.ways.compounds.size() == 1 && first.facts.empty() &&
                             !region_entry.reads_guards;
    Lines body =
        is_straight ? play(first) : take_any(region_entry.ways.compounds, "return;", &region_entry);
    if (!is_straight)
      body.append(dead_end(region_entry.start ? Element(region_entry.start) : region_entry.slot));
    define(name, body,
           describe(model_, region_entry.start ? Element(region_entry.start) : region_entry.slot));
  }
}

void Chart::write_choices() {
  for (const auto& [id, name] : choices_) {
    bound_.clear();
    const Alternatives& ways = charts_[id].onward;
    Lines body = ways.is_weighted ? choose_by_weight(id) : take_any(ways.compounds, "return;");
    if (!ways.is_weighted && !body.returns())
      body.append(dead_end(id));
    define(name, body, describe(model_, id));
  }
  if (pending_entries_.empty())
    return;
  std::vector<std::string> parts;
  llvm::append_range(parts, llvm::make_second_range(choices_));
  for (const RegionEntryId id : postponed_)
    parts.push_back(region_entries_[id]);
  Lines body;
  body.open("for (;;)");
  body.open("switch (" + pending_entries_ + ".take())");
  for (const std::string& part : parts)
    body.add_case(part_ + "::" + part, Lines(part + "();"));
  body.add_case("", Lines("return;"));
  body.close();
  body.close();
  parts.insert(parts.begin(), "none");
  text_.functions.put(enumeration(part_, parts));
  define(finish_step_, body,
         "Does what the step has yet to do: a choice first, and then the regions in their order.");
}

} // namespace turnout::cpp
