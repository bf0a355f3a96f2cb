#include "backends/b/outline.h"

namespace turnout::b {

Outline::Outline(const step::Step& step) : step_(step) {
  const auto survey = [&](const step::Command& command) {
    if (command.kind == step::Command::Kind::Call)
      ++callers_[command.id<step::RoutineId>()];
    if (command.kind == step::Command::Kind::Expire)
      expiring_.insert(command.id<step::TimerId>());
  };
  std::vector<const step::Entry*> entries;
  for (const step::Handler& handler : step.handlers)
    for (const step::Entry& entry : handler.entries)
      if (is_printed(handler, entry))
        step.for_each(entries.emplace_back(&entry)->body, survey);
  for (const step::Routine& own : step.routines)
    step.for_each(own.body, survey);

  for (const step::Entry* entry : entries) {
    bodies_[entry] = outlined(entry->body);
    if (entry->choice)
      ++choice_uses_[entry->choice];
  }
  for (Routine& own : routines_) {
    const Extent extent = measure(own.body);
    own.is_shared = is_worth_sharing(extent, own.uses);
    extents_.push_back(own.is_shared ? Extent{1, 1} : extent);
  }
  for (const step::HandlerId choice : llvm::make_first_range(choice_uses_))
    measure(choice);
}

bool Outline::is_worth_sharing(Extent extent, std::size_t uses) {
  constexpr double shortest = 6;
  constexpr double most_repeated = 16;
  constexpr double most_paths = 8;
  return extent.paths > most_paths ||
         (extent.length > shortest &&
          static_cast<double>(uses - 1) * extent.length > most_repeated);
}

bool Outline::matters(const step::Command& command) const {
  using Kind = step::Command::Kind;
  if (is_among(command.kind, Kind::StartTimers, Kind::StopTimers)) {
    const auto timers = step_.timer_groups[command.id<step::TimerGroupId>()].timers;
    const auto first = expiring_.lower_bound(timers.front());
    return first != expiring_.end() && first->index() < timers.front().index() + timers.size();
  }
  return !is_among(command.kind, Kind::NoteFire, Kind::NoteEnter, Kind::NoteFinish, Kind::NoteLose,
                   Kind::NoteActivity, Kind::NoteOrder) &&
         (command.kind != Kind::Wipe || command.first < command.last);
}

/// The way to a target that only one transition takes is part of that transition's path.
void Outline::flatten(step::Body body, Body& out) {
  using Kind = step::Command::Kind;
  for (const step::CommandId id : body) {
    const step::Command& command = step_.commands[id];
    const auto callee = command.id<step::RoutineId>();
    if (command.kind != Kind::Call) {
      Body inner = outlined(command.body);
      if (is_among(command.kind, Kind::If, Kind::Cases) ? !inner.empty() : matters(command))
        out.push_back({&command, 0, std::move(inner)});
    } else if (step_.routines[callee].kind == step::Routine::Kind::Start &&
               callers_.at(callee) == 1) {
      flatten(step_.routines[callee].body, out);
    } else if (const std::size_t number = routine(callee); !routines_[number].body.empty()) {
      out.push_back({nullptr, number});
    }
  }
}

Outline::Body Outline::outlined(step::Body body) {
  Body flat;
  flatten(body, flat);
  Body out;
  for (Item& item : flat) {
    if (item.command == nullptr && !out.empty() && out.back().command == nullptr)
      out.back().callee = path(out.back().callee, item.callee);
    else
      out.push_back(std::move(item));
  }
  for (const Item& item : out)
    if (item.command == nullptr)
      ++routines_[item.callee].uses;
  return out;
}

std::size_t Outline::routine(step::RoutineId id) {
  if (const auto known = numbers_.find(id); known != numbers_.end())
    return known->second;
  const step::Routine& own = step_.routines[id];
  Body body = outlined(own.body);
  routines_.push_back({own.kind, own.element, std::move(body)});
  return numbers_[id] = routines_.size() - 1;
}

std::size_t Outline::path(std::size_t first, std::size_t last) {
  const auto [known, is_new] = paths_.try_emplace({first, last}, routines_.size());
  if (is_new) {
    ++routines_[first].uses;
    ++routines_[last].uses;
    routines_.push_back({routines_[last].kind, routines_[last].element,
                         Body{Item{nullptr, first}, Item{nullptr, last}}, true});
  }
  return known->second;
}

Outline::Extent Outline::measure(const Body& body) const {
  Extent all;
  for (const Item& item : body)
    all = all.then(measure(item));
  return all;
}

Outline::Extent Outline::measure(const Item& item) const {
  using Kind = step::Command::Kind;
  if (item.command == nullptr)
    return extents_[item.callee];
  Extent all;
  switch (item.command->kind) {
  case Kind::If: return all.or_else(measure(item.body));
  case Kind::Cases:
    for (const Item& own : item.body)
      all = all.or_else(measure(own.body));
    return all;
  case Kind::Perform:
    step_.tree.model.for_each_use(item.command->id<FragmentId>(), [&](const Use& use) {
      all.length += is_among(use.kind, Use::Kind::Write, Use::Kind::Send) ? 1 : 0;
    });
    return all;
  default: return {1, 1};
  }
}

/// A choice that leads back to itself is shared, which ends the loop of copies.
Outline::Extent Outline::measure(step::HandlerId choice) {
  const auto [known, is_new] = choice_extents_.try_emplace(choice);
  if (!is_new && !known->second)
    shared_choices_.insert(choice);
  if (!is_new)
    return known->second.value_or(Extent());
  Extent all{0, 0};
  for (const step::Entry& entry : step_.handlers[choice].entries)
    all =
        all.or_else(measure(body_of(entry)).then(entry.choice ? measure(entry.choice) : Extent()));
  if (is_worth_sharing(all, choice_uses_.at(choice)))
    shared_choices_.insert(choice);
  return known->second.emplace(is_shared(choice) ? Extent() : all);
}

} // namespace turnout::b
