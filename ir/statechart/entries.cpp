// States and their regions are entered by default, towards a target, through an entry point, or by
// history.
#include "ir/statechart/resolver.h"
#include "ir/support/limits.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::chart {

void Resolver::start_branches(Partial& compound, ArrayRef<TransitionId> branches) {
  SmallVector<TransitionId, 4> acting;
  llvm::copy_if(branches, std::back_inserter(acting),
                [&](TransitionId segment) { return model_.transitions[segment].effect; });
  if (!acting.empty())
    compound.actions.push_back({Action::Kind::Fork,
                                model_.transitions[acting.front()].source,
                                {},
                                charts_.arena.copy(acting)});
}

/// The paths are those of branches of the fork in hand. One without an effect leaves nothing to
/// wait for.
void Resolver::await_branches(Partial& compound, ArrayRef<Path> paths) {
  SmallVector<TransitionId, 4> branches;
  for (const TransitionId id : forked_) {
    const Transition& branch = model_.transitions[id];
    if (llvm::none_of(paths, [&](Path path) { return path.back() == branch.target; }))
      continue;
    if (!branch.effect)
      return;
    branches.push_back(id);
  }
  compound.actions.push_back({Action::Kind::Await,
                              model_.transitions[forked_.front()].source,
                              {},
                              charts_.arena.copy(branches)});
}

/// All paths start at one vertex.
bool Resolver::descend(Partial& compound, ArrayRef<Path> paths, CompoundTransitions& out) {
  const VertexId first = paths.front().front();
  if (!forked_.empty())
    await_branches(compound, paths);
  if (!model_.vertices[first].is_state())
    return arrive(compound, first, out);
  compound.actions.push_back({Action::Kind::Enter, first});
  SmallVector<Path, 4> inner;
  for (const Path path : paths)
    if (path.size() > 1)
      inner.push_back(path.drop_front());
  if (!inner.empty() && model_.vertices[inner.front().front()].owner)
    return pass_entry_point(compound, inner.front().front(), out);
  return enter_regions(compound, first, inner, out);
}

/// In document order. Those that no path goes through are entered by default.
bool Resolver::enter_regions(Partial& compound, VertexId state, ArrayRef<Path> paths,
                             CompoundTransitions& out) {
  const Vertex& vertex = model_.vertices[state];
  if (vertex.regions.size() == 1 && !paths.empty())
    return descend(compound, paths, out);
  for (const RegionId region : vertex.regions) {
    SmallVector<Path, 4> own;
    llvm::copy_if(paths, std::back_inserter(own),
                  [&](Path path) { return model_.vertices[path.front()].region == region; });
    RegionEntryId region_entry = own.empty() ? start_of(region) : RegionEntryId();
    if (!region_entry)
      add_region_entry(region_entry, region, {}, [&](CompoundTransitions& compounds) {
        Partial inside;
        return descend(inside, own, compounds);
      });
    continue_with(compound, region_entry);
  }
  return finish(compound, state, vertex.region, out);
}

/// Its state has been entered, and none of its regions.
bool Resolver::pass_entry_point(Partial& compound, VertexId point, CompoundTransitions& out) {
  const Vertex& vertex = model_.vertices[point];
  const llvm::SaveAndRestore beyond(forked_, ArrayRef<TransitionId>());
  if (vertex.outgoing.empty())
    return enter_regions(compound, vertex.owner, {}, out);
  return model_.is_forking_point(point) ? fork(compound, point, out)
                                        : branch(compound, vertex.outgoing, out);
}

/// A segment from an entry point. If it stays on the border of the state, all regions are entered
/// by default before its effect, as in PSSM.
bool Resolver::skirt(Partial& compound, TransitionId segment, CompoundTransitions& out) {
  const Transition& transition = model_.transitions[segment];
  const VertexId state = model_.vertices[transition.source].owner;
  const bool exits = model_.vertices[transition.target].owner == state;
  if (!exits && transition.target != state) {
    const auto path = model_.nesting(transition.target);
    // Beside the default entries of other regions, it is a fork of one branch.
    const bool is_alone = model_.vertices[state].regions.size() == 1;
    is_alone ? add_effect(compound, segment) : start_branches(compound, segment);
    const llvm::SaveAndRestore forking(forked_, is_alone ? ArrayRef<TransitionId>()
                                                         : ArrayRef<TransitionId>(segment));
    return enter_regions(compound, state, Path(path).drop_front(model_.nesting(state).size()), out);
  }
  const RegionId place = model_.vertices[state].region;
  for (const RegionId region : model_.vertices[state].regions)
    continue_with(compound, start_of(region));
  RegionEntryId region_entry;
  add_region_entry(region_entry, state, transition.source, [&](CompoundTransitions& compounds) {
    Partial rest;
    add_effect(rest, segment);
    return exits ? arrive(rest, transition.target, compounds)
                 : finish(rest, state, place, compounds);
  });
  continue_with(compound, region_entry);
  return finish(compound, state, place, out);
}

void Resolver::continue_with(Partial& compound, RegionEntryId id) {
  const RegionEntry& region_entry = charts_.region_entries[id];
  // A region entry without ways is still being resolved: it leads back to itself.
  if (region_entry.ways.compounds.empty() || region_entry.size > limits::region_entry_tests)
    budget_ = 0;
  compound.actions.push_back({Action::Kind::Continue, region_entry.slot, id});
  compound.is_total &= region_entry.ways.is_total;
}

/// Unless it is `known` already.
RegionEntryId Resolver::add_region_entry(RegionEntryId& known, Element slot, VertexId start,
                                         llvm::function_ref<bool(CompoundTransitions&)> resolve) {
  if (known)
    return known;
  const RegionEntryId id = known = charts_.region_entries.add({slot, start});
  const llvm::SaveAndRestore deeper(depth_, depth_ + 1);
  CompoundTransitions compounds;
  const std::size_t outer = std::exchange(budget_, limits::junction_paths + 1);
  const bool is_total = outer > 0 && depth_ <= 4 * limits::nesting && resolve(compounds);
  budget_ = budget_ == 0 ? 0 : outer;
  RegionEntry region_entry{slot, start, {charts_.arena.copy(compounds), is_total}};
  region_entry.is_plain = true;
  for (const CompoundTransition& compound : compounds) {
    const bool is_by_history =
        compound.facts.size() == 1 && compound.facts[0].kind == Fact::Kind::Remembers;
    const bool is_alone =
        is_by_history ? llvm::count_if(compounds,
                                       [&](const CompoundTransition& other) {
                                         return other.facts[0].vertex == compound.facts[0].vertex;
                                       }) == 1
                      : compounds.size() == 1 && compound.facts.empty();
    region_entry.reads_guards |= !compound.tests.empty();
    const bool goes_elsewhere =
        compound.end && (decides_on_arrival(compound.end) ||
                         model_.vertices[compound.end].kind == VertexKind::Terminate);
    region_entry.is_plain &=
        is_alone && compound.tests.empty() && !compound.scope && !goes_elsewhere;
    if (const VertexId own = charts_.reach(model_, compound);
        own && (!region_entry.reach || model_.encloses(own, region_entry.reach)))
      region_entry.reach = own;
    region_entry.size += compound.tests.size() + compound.facts.size();
    for (const Action& action : compound.actions) {
      if (!action.region_entry)
        continue;
      const RegionEntry& inner = charts_.region_entries[action.region_entry];
      region_entry.reads_guards |= inner.reads_guards;
      region_entry.is_plain &= inner.is_plain;
      region_entry.size += inner.reads_guards ? inner.size : 0;
    }
  }
  region_entry.size = region_entry.reads_guards ? region_entry.size : 0;
  charts_.region_entries[id] = region_entry;
  return id;
}

RegionEntryId Resolver::start_of(RegionId region) {
  const VertexId initial = model_.regions[region].initial;
  const llvm::SaveAndRestore beside(forked_, ArrayRef<TransitionId>());
  return add_region_entry(
      charts_.starts[region], region, initial, [&](CompoundTransitions& compounds) {
        if (initial)
          return branch({}, model_.vertices[initial].outgoing, compounds);
        return finish({.actions = {{Action::Kind::Idle, region}}}, {}, region, compounds);
      });
}

/// Without a pseudostate, for a deep history further out.
RegionEntryId Resolver::recall(RegionId region, VertexId history) {
  const bool is_deep = !history || model_.vertices[history].kind == VertexKind::DeepHistory;
  Memory& memory = charts_.memories[region];
  if (memory != Memory::Own)
    memory = history ? Memory::Own : Memory::Borrowed;
  const auto resolve = [&](CompoundTransitions& compounds) {
    const ArrayRef<RegionId> own = charts_.arena.copy(ArrayRef<RegionId>(region));
    bool is_total = true;
    for (const VertexId id : model_.regions[region].vertices) {
      if (model_.vertices[id].kind != VertexKind::State)
        continue;
      Partial compound{.facts = {{Fact::Kind::Remembers, own, id}},
                       .actions = {{Action::Kind::Enter, id}}};
      for (const RegionId inner : model_.vertices[id].regions)
        continue_with(compound, is_deep ? recall(inner, {}) : start_of(inner));
      budget_ += budget_ > 0 ? 1 : 0; // The states of a region are no paths to be counted.
      is_total &= finish(compound, id, region, compounds);
    }
    Partial empty{.facts = {{Fact::Kind::Remembers, own, {}}}};
    if (history && !model_.vertices[history].outgoing.empty())
      return branch(empty, model_.vertices[history].outgoing, compounds) && is_total;
    continue_with(empty, start_of(region));
    return finish(empty, {}, region, compounds) && is_total;
  };
  return add_region_entry(history ? histories_[history] : restorations_[region], region, history,
                          resolve);
}

} // namespace turnout::chart
