// The drawn machines of an object that is created or deleted run only while it exists. Where the
// step includes the hidden machine that takes calls from outside, that one is always active:
//
//     start, if the object exists:   enter the hidden and the drawn regions
//     start, otherwise:              enter the hidden region
//     create:                        perform the constructor; enter the drawn regions
//     delete:                        perform the destructor; terminate
//
// As for UML's DestroyObjectAction, no state is left, and so no exit behaviour runs. With no drawn
// state active, the object has no timer and no activity, and discards whatever is in its pool.
#include "ir/step/builder.h"

namespace turnout::step {

SmallVector<Action, 4> Builder::starts_of(bool of_hidden) const {
  SmallVector<Action, 4> starts;
  llvm::copy_if(tree_.starts, std::back_inserter(starts), [&](const Action& start) {
    return is_hidden(start.element.as<RegionId>()) == of_hidden;
  });
  return starts;
}

/// Gives the condition for the usual start. Without a hidden machine, the back end starts only the
/// objects that exist.
ConditionId Builder::add_start_of_spare(HandlerId handler) {
  const SmallVector<Action, 4> starts = starts_of(true);
  if (!has_lifecycle() || starts.empty())
    return true_;
  const Element initial = step_.handlers[handler].element;
  const ConditionId exists =
      test(Condition::Kind::Holds, {initial, model_.classes[tree_.type].presence.index()});
  const CompoundTransition& way = starting(starts);
  Thread thread{.handler = handler,
                .entry = {.element = initial, .guard = negate(exists)},
                .lane = way.place};
  fire(thread, way);
  return exists;
}

/// Plays the internal transition by which the hidden machine calls a constructor or a destructor.
void Builder::fire_lifecycle(Thread& thread, const CompoundTransition& compound, Access access) {
  note_segments(compound, thread.body);
  // No activity runs before the object exists.
  thread.is_indivisible = access == Access::Create;
  act(thread, compound, compound.actions);
  if (access == Access::Delete) {
    thread.body.push_back(terminate());
    end(thread, compound);
    return;
  }
  const CompoundTransition& way = starting(starts_of(false));
  if (is_open(way, {}) == true_ && latch(way, {}, Company::None).empty()) {
    Thread going_on{
        .handler = thread.handler, .entry = thread.entry, .body = thread.body, .lane = way.place};
    fire(going_on, way);
    return;
  }
  // The guards behind the initial pseudostates read what the constructor has written.
  const VertexId initial = model_.regions[way.place].initial;
  const HandlerId label = add_label(slots_.at(thread.lane).own, thread.lane, initial, false);
  thread.body.push_back(post(label));
  close(thread, Entry::Ending::Pending);
  Thread going_on = resume(label, way.place, Company::None);
  going_on.entry.guard = is_open(way, {});
  going_on.body.append(latch(way, {}, Company::None));
  fire(going_on, way);
  add_failure(label, initial, any_open({way}, {}, false));
}

} // namespace turnout::step
