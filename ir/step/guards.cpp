// This file says when a compound transition is enabled. A guard that `--abstract` left unknown
// counts as true where the transition is to be taken, and as false where it is not. So each
// condition is made in the sense that is `wanted`, and not by negation.
#include "ir/step/builder.h"

namespace turnout::step {

ConditionId Builder::is_active(VertexId top, VertexId state) {
  return state == top ? true_
                      : test(Condition::Kind::In, {model_.vertices[state].region, state.index()});
}

ConditionId Builder::holds(const Fact& fact) {
  if (fact.kind == Fact::Kind::Remembers)
    return test(Condition::Kind::Remembers, {fact.regions.front(), fact.vertex.index()});
  Conditions parts;
  for (const RegionId region : fact.regions)
    parts.push_back(test(Condition::Kind::In, {region, fact.vertex.index()}));
  return fact.kind == Fact::Kind::AllWait ? all_of(parts) : negate(all_of(parts));
}

ConditionId Builder::facts(const CompoundTransition& compound, bool only_history) {
  Conditions parts;
  for (const Fact& fact : compound.facts)
    if (!only_history || fact.kind == Fact::Kind::Remembers)
      parts.push_back(holds(fact));
  return all_of(parts);
}

ConditionId Builder::guard(const Test& own, TriggerId trigger, bool passes) {
  if (model_.code[model_.guard_of(own.transition)].op == Op::Unknown)
    return true_;
  const ConditionId read =
      step_.conditions.add({{own.transition}, Condition::Kind::Guard, trigger});
  return passes == own.negated ? negate(read) : read;
}

/// All tests of the compound transition and of its region entries pass, or else one fails.
ConditionId Builder::tests(const CompoundTransition& compound, TriggerId trigger, bool pass) {
  Conditions parts;
  for (const Test& own : compound.tests)
    parts.push_back(guard(own, trigger, pass));
  for (const Action& action : compound.actions)
    if (action.region_entry)
      parts.push_back(has_way(action.region_entry, trigger, pass));
  return pass ? all_of(parts) : any_of(parts);
}

/// The region entry is taken not to be the last at any join.
ConditionId Builder::has_way(RegionEntryId id, TriggerId trigger, bool wanted) {
  const Alternatives& ways = charts_.region_entries[id].ways;
  if (ways.is_total)
    return truth(wanted);
  Conditions parts;
  for (const CompoundTransition& way : ways.compounds) {
    if (llvm::any_of(way.facts, [](const Fact& fact) { return fact.kind == Fact::Kind::AllWait; }))
      continue;
    const ConditionId applies = facts(way, true);
    parts.push_back(wanted ? all_of({applies, tests(way, trigger, true)})
                           : any_of({negate(applies), tests(way, trigger, false)}));
  }
  return wanted ? any_of(parts) : all_of(parts);
}

ConditionId Builder::is_open(const CompoundTransition& compound, TriggerId trigger, bool wanted) {
  const ConditionId applies = facts(compound);
  return wanted ? all_of({applies, tests(compound, trigger, true)})
                : any_of({negate(applies), tests(compound, trigger, false)});
}

/// Some way is open, or else none is.
ConditionId Builder::any_open(const Alternatives& ways, TriggerId trigger, bool wanted) {
  if (ways.is_total)
    return truth(wanted);
  Conditions parts;
  for (const CompoundTransition& compound : ways.compounds)
    parts.push_back(is_open(compound, trigger, wanted));
  return wanted ? any_of(parts) : all_of(parts);
}

bool Builder::has_unknown(ArrayRef<CompoundTransition> compounds) const {
  bool found = false;
  for (const CompoundTransition& compound :
       model_.is_abstraction ? compounds : ArrayRef<CompoundTransition>())
    charts_.for_each_guarded(compound, [&](const CompoundTransition& part) {
      for (const Test& own : part.tests)
        found |= model_.code[model_.guard_of(own.transition)].op == Op::Unknown;
    });
  return found;
}

LatchId Builder::latch_of(const CompoundTransition& way) {
  LatchId& id = latches_[&way];
  if (!id)
    id = step_.latches.add({way.first, way.end});
  return id;
}

/// Reads the guards of the compound transition's region entries, before any effect. Those behind a
/// join are read only if another region may arrive there in the same step.
Builder::Commands Builder::latch(const CompoundTransition& compound, TriggerId trigger,
                                 Company company) {
  Commands out;
  for (const Action& action : compound.actions) {
    if (!action.region_entry || !charts_.region_entries[action.region_entry].reads_guards ||
        (company == Company::None && charts_.is_meeting(model_, action.region_entry)))
      continue;
    for (const CompoundTransition& way :
         charts_.region_entries[action.region_entry].ways.compounds) {
      const Operands own{{}, latch_of(way).index()};
      out.push_back(command(Command::Kind::SetLatch, own,
                            all_of({facts(way, true), tests(way, trigger, true)})));
      if (const Commands deeper = latch(way, trigger, Company::Neighbours); !deeper.empty())
        out.push_back(only_if(test(Condition::Kind::Latch, own), deeper));
    }
  }
  return out;
}

ConditionId Builder::is_latched(const RegionEntry& region_entry, const CompoundTransition& way) {
  return region_entry.reads_guards ? test(Condition::Kind::Latch, {{}, latch_of(way).index()})
                                   : true_;
}

} // namespace turnout::step
