// The step is the run-to-completion step of a class's machines, generated once. The network, C++
// and B print it, and know no rule of statecharts.
//
// A step is a list of handlers. Each is for one event, and has entries: a guard and a body. One
// entry whose guard holds is taken, freely. For `A --e [g] / f--> B`, the handler of `e` has:
//
//     in A, if g:     call leave A; deactivate; perform f; call enter B; rest
//     otherwise:      discard; rest
//
// A step that one entry cannot settle goes on in the handlers for the mid-step. Those see what it
// has yet to do in two places:
//
// - The *candidates* are the compound transitions that compete for a signal that several regions
//   may take. Their guards are read once. The states are numbered so that a scope is a range, and
//   two candidates conflict if their ranges overlap.
// - The *agenda* has a slot for each region that acts by itself, which holds the label of its next
//   part. The slots of the regions inside a state come before that of the state's own. *Ordered*
//   labels run in the order of the slots. *Free* ones, which can affect each other, run in any
//   order once no ordered one is left.
//
// The step is over when no candidate is enabled and the agenda is empty. Pools, timers, the queue
// of completions, the noticing of changes and the free choice of an entry are primitives of the
// back ends.
#pragma once

#include "ir/statechart/region_tree.h"

#include <functional>
#include <memory>
#include <set>

namespace turnout::step {

using ConditionId = Id<struct ConditionTag>;
using CommandId = Id<struct CommandTag>;
using RoutineId = Id<struct RoutineTag>;
using PredicateId = Id<struct PredicateTag>;
using LatchId = Id<struct LatchTag>;
using CandidateId = Id<struct CandidateTag>;
using LabelId = Id<struct LabelTag>;
using ChangeId = Id<struct ChangeTag>;
using HandlerId = Id<struct HandlerTag>;
using TimerId = Id<struct TimerTag>;
using TimerGroupId = Id<struct TimerGroupTag>;

/// A node names a handle of the step, or a number, by `first`, and the end of a range by `last`.
struct Operands {
  Element element;
  std::uint32_t first = 0;
  std::uint32_t last = 0;

  template <typename I> I id() const { return I(first); }
  VertexId vertex() const { return element.as<VertexId>(); }
  RegionId region() const { return element.as<RegionId>(); }
};

struct Condition : Operands {
  enum class Kind : std::uint8_t {
    True,
    False,
    Not,
    And, ///< And and Or read their `parts` from left to right, and no further than they must.
    Or,
    /// The transition's guard holds. With a `trigger`, it reads the arguments of the event in hand.
    /// Without, it reads those of the entry, or else those that are kept.
    Guard,
    Holds,        ///< The model's expression `first` holds. It belongs to the element.
    Predicate,    ///< The predicate holds for the event in hand.
    In,           ///< The region is in the state `first`, or waits at the join `first`.
    Done,         ///< The region is finished without a final state.
    Remembers,    ///< The history of the region is the vertex `first`, which may be none.
    Latch,        ///< The latch is set.
    Noticed,      ///< The change has been noticed.
    NoCompletion, ///< The queue of completions is empty.
    Completion,   ///< The state's completion is the first in the queue.
    ActivityAt,   ///< The state's activity is at the node `first`; at 0 if it is not running.
    Enabled,      ///< The candidate is enabled.
    /// Of the first `last` candidates, none is enabled whose scope ends before position `first`.
    NoneBefore,
    /// The label is the first ordered one on the agenda. Without a label, there is no ordered one.
    Next,
    Posted, ///< The label is in its slot.
    Idle,   ///< The slots from `first` up to `last`, exclusive, are empty. There may be none.
  };

  Kind kind = Kind::True;
  TriggerId trigger;
  ArrayRef<ConditionId> parts;
};

using Body = ArrayRef<CommandId>;

struct Command : Operands {
  enum class Kind : std::uint8_t {
    // These change nothing. They tell a trace or a log what happens.
    NoteFire,     ///< The transition fires.
    NoteEnter,    ///< A state is entered, or a join at which a region waits, or a terminate.
    NoteFinish,   ///< The region ends without a final state.
    NoteLose,     ///< The timeout of the transition, or the completion of the state, is lost.
    NoteActivity, ///< The state's activity goes past its node `first`.
    NoteOrder,    ///< If `condition` holds, the element's part of the step overtakes an earlier
                  ///< region's.

    /// The fragment `first` runs. It reads the arguments of the entry, or else those that are kept.
    Perform,
    Call, ///< The routine runs.
    If,   ///< `body` runs if `condition` holds.
    /// `body` is a list of Ifs, of which at most one holds. To run it makes no later one hold.
    Cases,
    Fail, ///< The fault of having no way out of the element.

    Activate,     ///< The region is in the state `first`, or waits at the join `first`.
    Deactivate,   ///< The region has no active state.
    Finish,       ///< The region is done.
    Remember,     ///< The history of the region is the vertex `first`, which may be none.
    SetLatch,     ///< The latch gets `condition`.
    Forget,       ///< The change is not noticed any more.
    MoveActivity, ///< The state's activity is at the node `first`; at 0 if it is not running.

    Raise,   ///< The state's completion joins the queue.
    Drop,    ///< The state's completion leaves the queue, if it is there.
    DropAll, ///< The queue of completions is emptied.
    /// The events that the state has deferred come back: those of the signal `first`, or else all.
    Release,

    StartTimers, ///< The group's delays are evaluated, and its timers start, also if they run.
    StopTimers,  ///< The group's timers stop, if they run.
    Expire,      ///< The timer has been due, and is not again.

    Enable,  ///< The candidate is enabled exactly if `condition` holds.
    RuleOut, ///< The candidates whose scopes begin at the position `first` or before are disabled.
    Post,    ///< The label is put in its slot.
    Wipe,    ///< The slots from `first` up to `last`, exclusive, are emptied. There may be none.
  };

  Kind kind = Kind::Call;
  ConditionId condition;
  Body body;
};

/// A routine is a part of a step that is written once. No routine calls itself, at any depth.
struct Routine {
  enum class Kind : std::uint8_t {
    Enter,     ///< It enters the state, but not its regions.
    Exit,      ///< It leaves the state, whose regions have been cleared.
    Leave,     ///< It clears the state's regions, and leaves it.
    Clear,     ///< It leaves the active state of the region, if there is one.
    Start,     ///< It enters the region by default, or towards a target.
    Resume,    ///< It enters the region by its history.
    Complete,  ///< It raises the state's completion, if all of it is done.
    Terminate, ///< It has no element. With a lifecycle, it leaves no drawn region active or done.
  };

  Kind kind = Kind::Enter;
  Element element;
  Body body;
};

/// A predicate is a long condition that is written once. It reads the arguments of its signal.
struct Predicate {
  enum class Kind : std::uint8_t {
    Takes,   ///< Some transition takes the signal.
    Refuses, ///< No transition does.
    LetsIn,  ///< No state defers it.
  };

  Kind kind = Kind::Takes;
  SignalId signal;
  VertexId top;
  VertexId within; ///< If there is one, only the states inside it count.
  ConditionId condition;
};

/// A latch keeps whether a way of a region entry is open, from the start of the step until the
/// region is entered. It is false between steps.
struct Latch {
  TransitionId first;
  VertexId end;
};

/// A change is a `when` whose state may be active while a step waits. It is noticed if its
/// condition goes from false to true during the wait.
struct Change {
  VertexId state;
  TransitionId transition;
  ConditionId condition; ///< It does not repeat that the state is active.
};

struct Candidate {
  VertexId source;
  TransitionId transition;
  /// The positions of the first and the last state of its scope.
  std::uint32_t first = 0;
  std::uint32_t last = 0;
};

struct Label {
  std::uint32_t slot = 0;
  bool is_free = false;
  Element element; ///< The pseudostate, region or transition at which the step goes on.
};

struct Timer {
  TriggerId trigger;
  TransitionId transition; ///< The `wait` of an activity has none.
  bool expires = false;    ///< Some entry has Expire for it.
  /// Timers that never run together share a slot.
  std::uint32_t slot = 0;
};

/// The timers of a group start and stop together.
struct TimerGroup {
  VertexId state;
  /// The timers run while the state is active; those of a `wait` only at this node of its activity.
  std::uint32_t node = 0;
  IdRange<TimerId> timers;
};

/// An argument of the event in hand, under the name that the entry's trigger gives it.
struct Argument {
  LocalId local;
  std::uint32_t position = 0;
  bool is_kept = false; ///< A routine or a later entry reads it, so it must be stored.
};

struct Entry {
  enum class Role : std::uint8_t {
    Act,     ///< A transition fires, an activity goes on, or a step does.
    Select,  ///< Candidates are enabled. The event stays in hand until the step is over.
    Defer,   ///< The state `element` defers the event. There is no body.
    Discard, ///< Nothing takes the event, or a candidate does not fire after all.
    Lose,    ///< No guard holds for a timeout or a completion.
    Fail,    ///< There is no way out. The body has the fault.
  };
  enum class Ending : std::uint8_t {
    Rest,       ///< The step is over.
    Pending,    ///< The handlers for the mid-step go on, until the step is over.
    Choice,     ///< The handler `choice` goes on at once.
    Terminated, ///< The step is over, and no handler is ever ready again.
  };

  Role role = Role::Act;
  Element element;
  /// This state must be active. It is read before `guard`, which does not repeat it.
  VertexId source;
  ConditionId guard;
  /// The guard without the priorities. It is enough if the entries of a handler are tried in their
  /// order, those of one source together, and no earlier one was enabled.
  ConditionId own_guard;
  TransitionId weight;          ///< All entries of a choice have a weight, or none has.
  TriggerId trigger;            ///< It names the arguments of the event in hand.
  ArrayRef<Argument> arguments; ///< These are the arguments that the step reads from here on.
  Body body;
  Ending ending = Ending::Rest;
  HandlerId choice;
  VertexId top; ///< With `Options::by_top`, the outermost state in which it comes to rest.
  /// If it ends a compound transition, this is it.
  const CompoundTransition* compound = nullptr;
};

struct Handler {
  enum class Event : std::uint8_t {
    Start,
    // These begin a step. All but Timeout and Timed are taken before time passes.
    Signal,     ///< `signal` is the next in the pool, or an input.
    Completion, ///< `state` has completed.
    Timeout,    ///< `timer` is due.
    Condition,  ///< The condition of a `when` holds. It is part of `ready`.
    Timed,      ///< A transition without a trigger reads a clock. It may fire, and need not.
    Activity,   ///< The activity of `state` is at a statement.
    // These go on with one.
    Candidate, ///< `candidate` may fire.
    Label,     ///< `label` may run.
    Meanwhile, ///< The activity of `state` is at a statement, and may affect the step under way.
    Choice,    ///< An entry has ended at the choice `element`. It is always ready.
  };

  Event event = Event::Start;
  Element element;
  /// With `Options::by_top`, a handler that begins a step is for the place of this outermost state.
  VertexId top;
  /// This state must be active, which `ready` does not repeat. In mid-step, it is known to be.
  VertexId state;
  MachineId machine; ///< A handler for several machines has none.
  SignalId
      signal; ///< In mid-step, a handler whose entries have triggers has that of the event in hand.
  TimerId timer;
  CandidateId candidate;
  LabelId label;
  ConditionId ready;        ///< It is read before any guard.
  bool has_unknown = false; ///< `--abstract` does not know a guard of one of its entries.
  /// If no guard holds, an event of the pool is discarded, and anything else does not happen.
  /// Whenever that matters, a last entry says so.
  std::vector<Entry> entries;

  bool is_mid_step() const {
    return is_among(event, Event::Candidate, Event::Label, Event::Meanwhile, Event::Choice);
  }
};

/// Between steps, the machines are at one place. There are several only with `Options::by_top`.
struct Place {
  VertexId top;
  /// The next event of the pool may be taken. A signal that has no handler here is discarded.
  ConditionId ready;
  /// No `when` is enabled, and no activity is at a statement. With `ready` and an empty pool, the
  /// object is idle.
  ConditionId is_calm;
};

/// These are ends of instances.
using Links = std::set<std::pair<InstanceId, AttributeId>>;

struct Options {
  /// With Document, the step has no free label.
  Order order = Order::Any;
  /// If there is one region at the top, each of its states is a place. Conditions then leave out
  /// what that tells, and a state that always completes at once needs no queue.
  bool by_top = false;
  /// Something may read the active states in mid-step, so they are kept exact.
  bool is_observed = true;
  /// Other objects go on while a step waits. Without that, the step has no change.
  bool shares_waits = true;
  /// Parts are independent also if that is only for where links lead that never change.
  bool follows_links = true;
  /// Each region at the top is started by a label.
  bool posts_starts = false;
  /// These machines are in their first states from the outset.
  std::vector<MachineId> started;
  /// Tells whether code with these effects is too long, in the back end, to be repeated at each
  /// call of a routine. A region entry that holds such code gets a label.
  std::function<bool(Effects)> is_bulky;
};

struct Step {
  Step(const Model& model, const Charts& charts, ArrayRef<MachineId> included);
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;
  ~Step() = default;

  /// Visits the condition and all below it, but not those of predicates.
  void for_each(ConditionId root, llvm::function_ref<void(const Condition&)> visit) const;
  /// Visits each command of the body and of those below it, but not those of routines.
  void for_each(Body body, llvm::function_ref<void(const Command&)> visit) const;
  /// Tells whether the condition reads an expression of the model for which `is_wanted` holds.
  bool reads(ConditionId root, llvm::function_ref<bool(ExprId)> is_wanted) const;
  bool reads_clock(ConditionId root) const;
  bool is(ConditionId id, bool value) const {
    return conditions[id].kind == (value ? Condition::Kind::True : Condition::Kind::False);
  }

  const std::vector<MachineId> machines;
  const RegionTree tree;
  Arena arena;
  Store<ConditionId, Condition> conditions;
  Store<CommandId, Command> commands;
  Store<RoutineId, Routine> routines;       ///< Each follows those that it calls.
  Store<PredicateId, Predicate> predicates; ///< Each follows those that it reads.
  Store<LatchId, Latch> latches;
  Store<ChangeId, Change> changes;
  Store<CandidateId, Candidate> candidates;
  Store<LabelId, Label> labels;
  Store<TimerId, Timer> timers;
  Store<TimerGroupId, TimerGroup> timer_groups; ///< Those of a state are together.
  Store<HandlerId, Handler> handlers;
  std::vector<Place> places;
  std::vector<LocalId> kept; ///< These arguments are stored for the rest of a step.
  ConditionId is_over;       ///< No candidate is enabled, and the agenda is empty.
  /// If the class has a lifecycle, this follows the deletion of an object. It ends all that the
  /// drawn machines do and remember, after which they discard what is left in the pool. The handler
  /// of the start follows a creation, which must wait until the pool is empty.
  Body stop;
  Links followed_links; ///< These were followed to see which parts can affect each other.
  std::uint32_t slots = 0;
  std::uint32_t timer_slots = 0;
  std::int32_t most_completions = 0; ///< The queue holds no more than this.
};

/// The machines act together, and belong to one class. The step is of no use if this reports an
/// error.
std::unique_ptr<Step> build_step(const Model& model, const Charts& charts,
                                 ArrayRef<MachineId> machines, const Options& options,
                                 const Reporter& reporter);

} // namespace turnout::step
