// Resolved statecharts hold UML's rules for compound transitions, and for the order of exits,
// effects and entries, worked out once. ir/step makes the step of these lists.
// Transition selection (UML 2.5.1, 14.2.3.9) rests on `Node` for priority, and on
// `CompoundTransition::scope` for conflicts; ir/step/selection.cpp applies it.
//
// For `A --e [g] / f--> junction`, `junction --[h]--> B`, `junction --[else]--> C`, state A has one
// reaction to `e`, with two compound transitions:
//
//     if g, h:      leave A, effect f, enter B
//     if g, not h:  leave A, effect f, enter C
//
// What happens in each region of a state that is entered is a *region entry*, which many compound
// transitions may share. So nothing here grows with the product of the regions.
#pragma once

#include "ir/uml/reporter.h"

namespace turnout {

using RegionEntryId = Id<struct RegionEntryTag>;

/// A guard that must hold, or with `negated` must not. It is read before any action of the step,
/// or else on arrival at the last choice before it.
struct Test {
  TransitionId transition;
  bool negated = false;
};

/// A fact is a condition on the regions. It is read when its compound transition starts.
struct Fact {
  enum class Kind : std::uint8_t {
    Remembers,  ///< The history of the one region is `vertex`, which may be none.
    AllWait,    ///< Each region waits at `vertex`.
    NotAllWait, ///< Some region does not wait at `vertex`.
  };

  Kind kind;
  ArrayRef<RegionId> regions;
  VertexId vertex;
};

struct Action {
  enum class Kind : std::uint8_t {
    /// The state's regions are cleared, in order, and then it is left. Nothing that was yet to
    /// happen inside it does.
    Leave,
    Clear,  ///< The active state of the region, if it has one, is left.
    Effect, ///< The transition's effect runs.
    /// The effects of the fork's `branches` run, side by side with all that follows.
    Fork,
    Await, ///< What follows needs the effect of one of these `branches` of a fork to have run.
    Enter, ///< The state alone is entered: its entry runs, and its timers and its activity start.
    Continue,  ///< `region_entry` runs to its end. Only more of these follow.
    Complete,  ///< The region is done, as in a final state.
    Idle,      ///< The region is done without having been entered.
    Wait,      ///< The region waits at `end`, for others to join it.
    Terminate, ///< Nothing is active any more, and nothing is left.
  };

  Kind kind;
  Element element;
  RegionEntryId region_entry;
  ArrayRef<TransitionId> branches;
};

/// This is one path of a compound transition, up to a state, its region entries, or the next
/// choice. It is open (enabled) if its facts and tests hold, and each of its region entries has an
/// open way. For that, a region entry is taken not to be the last at any join, since who waits
/// there may change before it runs.
struct CompoundTransition {
  TransitionId first; ///< A region entry may start with no transition.
  ArrayRef<Test> tests;
  ArrayRef<Action> actions;
  VertexId end;
  bool stays = false; ///< An internal transition: nothing is left or entered.
  bool leaves_source = false;
  ArrayRef<TransitionId> segments;
  ArrayRef<Fact> facts;
  RegionId place; ///< It comes to rest in this region, which holds its region entries.
  /// The scope is the outermost state that it leaves, or else its source state. Two compound
  /// transitions conflict if one's scope is the other's, or encloses it.
  VertexId scope;
  /// `end` is a choice, or a junction with weights. The step goes on with that node's `onward`.
  bool ends_at_choice = false;
};

/// Any one of these compound transitions that is open is taken.
struct Alternatives {
  ArrayRef<CompoundTransition> compounds;
  bool is_total = false;    ///< Some alternative is always open.
  bool is_weighted = false; ///< Each one's first transition has a weight, and none has a test.

  /// There is one alternative, and nothing to read before it is taken.
  bool is_certain() const {
    return compounds.size() == 1 && compounds[0].tests.empty() && compounds[0].facts.empty();
  }
};

/// A region entry is a part of a step: a region's default entry, its history, or the way to a
/// target inside it.
struct RegionEntry {
  /// The slot is the region; or the state, for what follows the entry of all its regions.
  Element slot;
  VertexId start; ///< The pseudostate from which it starts, if any.
  Alternatives ways;
  bool reads_guards = false; ///< It reads a guard, or a region entry inside it does.
  /// Which way it takes depends on history alone, and it ends inside its region, at no choice.
  bool is_plain = false;
  VertexId reach;       ///< The outermost state that it may leave, short of a choice and of a join.
  std::size_t size = 0; ///< The tests and facts that decide whether it is open.
};

/// One trigger of one transition.
struct Reaction {
  TransitionId transition;
  TriggerId trigger;
  SignalId signal; ///< `after` and `when` have no signal.
  Alternatives ways;
};

/// A node lists what can happen at a vertex. An event goes to a state only if no state inside it
/// takes the event, and no active state defers it.
struct Node {
  /// A state's completion transitions, a choice's branches, or an initial pseudostate's start.
  Alternatives onward;
  /// There is a reaction for each trigger of each transition from the state.
  ArrayRef<Reaction> reactions;
  /// The transitions without a trigger whose guards read a clock. They may fire, and need not.
  ArrayRef<CompoundTransition> timed;
  /// Completion always leaves the state, so that no other event ever finds it active.
  bool is_fleeting = false;
  bool has_conditions = false; ///< Some reaction is to a `when`.
  /// The reactions to signals, by their signal and then in their order.
  ArrayRef<const Reaction*> by_signal;

  bool completes() const { return !onward.compounds.empty(); }
  /// Gives the signals to which the state reacts, each once. A fleeting one reacts to none.
  SmallVector<SignalId, 4> signals() const;
  ArrayRef<const Reaction*> reactions_to(SignalId signal) const;
};

/// Whether a region keeps the state that it entered last. A final state makes it forget.
enum class Memory : std::uint8_t {
  None,
  Borrowed, ///< It serves a deep history further out. Staying idle makes it forget too.
  Own,
};

struct Charts {
  Arena arena;
  Store<VertexId, Node> nodes;
  Store<RegionEntryId, RegionEntry> region_entries;
  /// The machines' own regions have a start, and so do others that need one.
  Store<RegionId, RegionEntryId> starts;
  Store<RegionId, Memory> memories;

  const Node& operator[](VertexId vertex) const { return nodes[vertex]; }
  /// Gives the outermost state that the compound transition or one of its region entries may leave,
  /// or else its scope.
  VertexId reach(const Model& model, const CompoundTransition& compound) const;
  /// Tells whether the region entry is a transition's arrival at a join or an exit point, which is
  /// decided in mid-step.
  bool is_meeting(const Model& model, RegionEntryId id) const;
  /// Visits the compound transition, and each way of its region entries that reads guards, at any
  /// depth.
  void for_each_guarded(const CompoundTransition& compound,
                        llvm::function_ref<void(const CompoundTransition&)> visit) const;
};

/// Gives the decimal places that make all weights of the ways whole numbers.
int weight_places(const Model& model, const Alternatives& ways);

/// The model must have passed its checks.
Charts resolve_charts(const Model& model, const Reporter& reporter);

} // namespace turnout
