// This file makes the handlers by which a step goes on: those of labels and of choices. Each is
// made once for each company in which it runs.
#include "ir/step/builder.h"

namespace turnout::step {
namespace {

bool is_last_at_join(const CompoundTransition& way) {
  return way.facts.front().kind == Fact::Kind::AllWait;
}

} // namespace

ConditionId Builder::is_idle_inside(RegionId lane) {
  return test(Condition::Kind::Idle, {{}, slots_.at(lane).first, slots_.at(lane).own});
}

/// No ordered label is on the agenda, and all transitions that may interleave have been chosen.
ConditionId Builder::is_free_to_run() {
  const auto end = static_cast<std::uint32_t>(tree_.states.size());
  return all_of({test(Condition::Kind::Next, {{}, LabelId().index()}),
                 interleaved_candidates_ > 0
                     ? test(Condition::Kind::NoneBefore, {{}, end, interleaved_candidates_})
                     : true_});
}

HandlerId Builder::add_label(std::uint32_t slot, RegionId lane, Element element, bool is_free,
                             ConditionId awaited) {
  const LabelId label = step_.labels.add({slot, is_free, element});
  const Operands own{{}, label.index()};
  return add_handler(
      {.event = Handler::Event::Label,
       .element = element,
       .machine = model_.regions[lane].machine,
       .label = label,
       .ready = is_free ? all_of({test(Condition::Kind::Posted, own), is_free_to_run(), awaited})
                        : test(Condition::Kind::Next, own)});
}

CommandId Builder::post(HandlerId label) {
  return command(Command::Kind::Post, {{}, step_.handlers[label].label.index()});
}

/// Starts an entry of the label's handler.
Builder::Thread Builder::resume(HandlerId label, RegionId lane, Company company) {
  const Label own = step_.labels[step_.handlers[label].label];
  Thread thread{
      .handler = label, .entry = {.element = own.element}, .lane = lane, .company = company};
  if (own.is_free && company == Company::Rivals)
    thread.body.push_back(command(Command::Kind::NoteOrder, {own.element},
                                  negate(test(Condition::Kind::Idle, {{}, 0, own.slot}))));
  thread.body.push_back(command(Command::Kind::Wipe, {{}, own.slot, own.slot + 1}));
  return thread;
}

/// Rivals are mere neighbours of what conflicts with no region.
Builder::Company Builder::company_for(Company given, const Closure& closure) {
  return given == Company::Rivals && !closure.meets_region ? Company::Neighbours : given;
}

void Builder::add_failure(HandlerId handler, Element where, ConditionId guard) {
  add_entry(handler, {.role = Entry::Role::Fail, .element = where, .guard = guard},
            command(Command::Kind::Fail, {where}));
}

/// A label that `waits` runs once the regions inside its lane have done their parts.
HandlerId Builder::label_of(RegionEntryId id, Company company, bool waits) {
  const Closure& closure = interference_.of(id);
  company = company_for(company, closure);
  HandlerId& label = labels_[{id, company, waits}];
  if (label)
    return label;
  const RegionEntry& region_entry = charts_.region_entries[id];
  const RegionId lane = lane_of(id);
  label = add_label(slots_.at(lane).own, lane,
                    region_entry.start ? Element(region_entry.start) : region_entry.slot,
                    waits || closure.is_exposed(company == Company::Rivals),
                    waits ? is_idle_inside(lane) : ConditionId());
  unfinished_.emplace_back([this, label, id, company] { add_ways(label, id, company); });
  return label;
}

RegionId Builder::lane_of(RegionEntryId id) const {
  const Element slot = charts_.region_entries[id].slot;
  return slot.as<VertexId>() ? model_.vertices[slot.as<VertexId>()].region : slot.as<RegionId>();
}

/// Starts the entry of one way of a region entry.
Builder::Thread Builder::resume(HandlerId label, RegionEntryId id, const CompoundTransition& way,
                                Company company) {
  const RegionEntry& region_entry = charts_.region_entries[id];
  Thread thread = resume(label, lane_of(id), company);
  thread.within = region_entry.slot.as<VertexId>();
  thread.entry.guard = all_of({facts(way), is_latched(region_entry, way)});
  if (way.first)
    thread.entry.element = way.first;
  // To read who waits at a join is an exposed atom.
  thread.is_full = thread.has_rivals() && llvm::any_of(way.facts, [](const Fact& fact) {
                     return fact.kind != Fact::Kind::Remembers;
                   });
  return thread;
}

/// The state `left`, if any, has been left already.
void Builder::add_ways(HandlerId label, RegionEntryId id, Company company, VertexId left) {
  const RegionEntry& region_entry = charts_.region_entries[id];
  Conditions open;
  VertexId meeting;
  for (const CompoundTransition& way : region_entry.ways.compounds) {
    Thread thread = resume(label, id, way, company);
    open.push_back(thread.entry.guard);
    note_segments(way, thread.body);
    play(thread, way, way.actions.drop_front(left && way.actions[0].element == left ? 1 : 0));
    for (const Fact& fact : way.facts)
      meeting = fact.kind == Fact::Kind::Remembers ? meeting : fact.vertex;
  }
  // Which regions wait may have changed since the guards were read.
  if (region_entry.reads_guards && meeting)
    add_failure(label, meeting, negate(any_of(open)));
}

HandlerId Builder::label_of_meeting(const CompoundTransition& outer, Company company) {
  const RegionEntryId id = outer.actions.back().region_entry;
  const Closure& closure = interference_.of(id);
  company = company_for(company, closure);
  HandlerId& label = labels_[{id, company, false}];
  if (label)
    return label;
  label = add_label(slots_.at(lane_of(id)).own, lane_of(id), charts_.region_entries[id].slot,
                    closure.is_exposed(company == Company::Rivals));
  unfinished_.emplace_back([this, label, &outer, company] { add_meeting(label, outer, company); });
  return label;
}

// A transition into a join was not the last when it was selected, but may be by now. If it is, and
// finds no way on, it does not fire, as in PSSM. Among rivals, it leaves its source first and only
// then looks who waits, so that the exits of all who arrive can interleave.
void Builder::add_meeting(HandlerId label, const CompoundTransition& outer, Company company) {
  const RegionEntryId id = outer.actions.back().region_entry;
  const RegionEntry& region_entry = charts_.region_entries[id];
  const bool has_begun = !only_meets(outer);
  const auto start = [&](const CompoundTransition& way) {
    Thread thread = resume(label, id, way, company);
    if (outer.first)
      thread.entry.element = outer.first;
    if (!has_begun)
      note_segments(outer, thread.body);
    return thread;
  };
  Conditions latched;
  Conditions open;
  for (const CompoundTransition& way : region_entry.ways.compounds) {
    Thread thread = start(way);
    open.push_back(thread.entry.guard);
    if (is_last_at_join(way)) {
      latched.push_back(is_latched(region_entry, way));
    } else if (thread.has_rivals() && way.actions.front().kind == Action::Kind::Leave) {
      const ConditionId leads_on = region_entry.ways.is_total ? true_ : any_of(latched);
      const auto left = way.actions.front().element.as<VertexId>();
      Thread leaving = start(way);
      leaving.entry.guard = all_of({leaving.entry.guard, leads_on});
      leaving.is_full = false;
      leave(leaving, left, false);
      const HandlerId rest =
          add_label(slots_.at(leaving.lane).own, leaving.lane, region_entry.slot, true);
      leaving.body.push_back(post(rest));
      close(leaving, Entry::Ending::Pending);
      add_ways(rest, id, company, left);
      thread.entry.guard = all_of({thread.entry.guard, negate(leads_on)});
    }
    fire(thread, way);
  }
  if (!region_entry.reads_guards || region_entry.ways.is_total)
    return;
  if (has_begun) {
    add_failure(label, region_entry.start, negate(any_of(open)));
    return;
  }
  Thread idle = resume(label, lane_of(id), company);
  idle.entry.role = Entry::Role::Discard;
  idle.entry.guard = negate(any_of(open));
  close(idle, Entry::Ending::Pending);
}

/// A state that takes several entries to leave has its own. One entry serves all others.
HandlerId Builder::label_of_clearing(RegionId region, Company company) {
  const Closure& closure = interference_.of_clearing(region);
  company = company_for(company, closure);
  HandlerId& label = handlers_[{region, company}];
  if (label)
    return label;
  const bool has_rivals = company == Company::Rivals;
  label = add_label(slots_.at(region).own, region, region, closure.is_exposed(has_rivals));
  unfinished_.emplace_back([this, label, region, company, has_rivals] {
    Conditions elsewhere;
    for (const VertexId state : model_.regions[region].vertices) {
      const auto is_atomic = [&](RegionId inner) {
        return interference_.of_clearing(inner).is_atomic(has_rivals);
      };
      if (const ArrayRef<RegionId> inside = model_.vertices[state].regions;
          inside.empty() ||
          (llvm::all_of(inside, is_atomic) && !interference_.of_leaving(state).has_race))
        continue;
      Thread thread = resume(label, region, company);
      thread.entry.source = state;
      leave(thread, state, false);
      close(thread, Entry::Ending::Pending);
      elsewhere.push_back(negate(is_active({}, state)));
    }
    Thread thread = resume(label, region, company);
    thread.entry.guard = all_of(elsewhere);
    thread.body.push_back(clear(region));
    close(thread, Entry::Ending::Pending);
  });
  return label;
}

HandlerId Builder::handler_of_choice(VertexId choice, Company company) {
  company = company_for(company, interference_.of_choice(choice));
  HandlerId& handler = handlers_[{choice, company}];
  if (handler)
    return handler;
  handler = add_handler({.event = Handler::Event::Choice,
                         .element = choice,
                         .machine = model_.machine_of(choice),
                         .ready = true_});
  unfinished_.emplace_back([this, handler, choice, company] {
    const Alternatives& ways = charts_[choice].onward;
    for (const CompoundTransition& way : ways.compounds) {
      Thread thread{.handler = handler,
                    .entry = {.element = way.first,
                              .guard = is_open(way, {}),
                              .weight = ways.is_weighted ? way.first : TransitionId()},
                    .body = latch(way, {}, company),
                    .lane = model_.vertices[choice].region,
                    .company = company};
      begin(thread, Atom::Guards, choice);
      fire(thread, way);
    }
    // Where `--abstract` does not know a guard, the designer is trusted to have left a way out.
    if (!has_unknown(ways.compounds))
      add_failure(handler, choice, any_open(ways, {}, false));
  });
  return handler;
}

} // namespace turnout::step
