// The builder makes the step of step.h from the resolved statecharts.
//
// A *thread* plays one compound transition into an entry. Where it must let others go first, it is
// *cut*: it posts a label, and goes on in the entry of that label. That happens between two exposed
// atoms (interference.h), and where it waits for the regions that it has set going.
#pragma once

#include "ir/step/interference.h"
#include "ir/step/step.h"

#include <deque>

namespace turnout::step {

class Builder {
public:
  Builder(Step& step, const Options& options, const Reporter& reporter);
  void run();

private:
  using Conditions = SmallVector<ConditionId, 4>;
  using Commands = SmallVector<CommandId, 8>;
  using Atom = Interference::Kind;
  using Closure = Interference::Closure;

  /// What else may be under way in the step.
  enum class Company : std::uint8_t {
    None,
    Neighbours, ///< Other regions have parts to run, which cannot affect this one.
    Rivals,     ///< Their parts may conflict with this one.
  };

  struct Thread {
    HandlerId handler;
    Entry entry;
    Commands body;
    RegionId lane;   ///< It has the slot of this region.
    VertexId within; ///< This state of the lane is active.
    VertexId scope;  ///< No other thread is inside this state.
    Company company = Company::None;
    SignalId reread;      ///< Each of its entries takes the arguments anew from this event in hand.
    bool is_full = false; ///< Its entry has an exposed atom.
    bool is_indivisible = false; ///< It is never cut.

    bool has_rivals() const { return company == Company::Rivals; }
    bool can_run(const Closure& closure) const {
      return is_indivisible || closure.is_atomic(has_rivals());
    }
  };

  /// What the states at one place do with one signal. Each list is in post-order.
  struct Offer {
    VertexId top;
    SignalId signal;
    std::vector<VertexId> sources;
    std::vector<VertexId> deferrers;
    std::vector<std::pair<VertexId, std::uint32_t>> accepters; ///< Nodes of activities.
    bool is_shared = false;      ///< Several regions may take the signal in one step.
    bool is_interleaved = false; ///< Their transitions may affect each other.
    bool is_crossed = false;     ///< Its triggers give one name to different arguments.
    IdRange<CandidateId> candidates;
    std::map<std::pair<VertexId, bool>, ConditionId> reactions;
    ConditionId lets_in;
  };

  /// A compound transition that a signal triggers.
  struct Option {
    VertexId source;
    const Reaction* reaction = nullptr;
    const CompoundTransition* compound = nullptr;
    bool has_rivals = false;
  };

  // builder.cpp: nodes, and the passes over the finished step.
  ConditionId truth(bool value) const { return value ? true_ : false_; }
  ConditionId test(Condition::Kind kind, Operands operands = {});
  ConditionId negate(ConditionId condition);
  ConditionId join(Condition::Kind kind, ArrayRef<ConditionId> parts);
  ConditionId all_of(ArrayRef<ConditionId> parts) { return join(Condition::Kind::And, parts); }
  ConditionId any_of(ArrayRef<ConditionId> parts) { return join(Condition::Kind::Or, parts); }
  CommandId command(Command::Kind kind, Operands operands = {}, ConditionId condition = {});
  CommandId only_if(ConditionId condition, ArrayRef<CommandId> body);
  CommandId cases(ArrayRef<CommandId> branches);
  CommandId routine(Routine::Kind kind, Element element, llvm::function_ref<void(Commands&)> make);
  HandlerId add_handler(Handler handler);
  void add_entry(HandlerId handler, Entry entry, ArrayRef<CommandId> body);
  VertexId top_of(VertexId vertex) const;
  void number_slots(RegionId region);
  void drop_unused_slots();
  void find_arguments();

  // guards.cpp: when a compound transition is enabled.
  ConditionId is_active(VertexId top, VertexId state);
  ConditionId holds(const Fact& fact);
  ConditionId facts(const CompoundTransition& compound, bool only_history = false);
  ConditionId guard(const Test& own, TriggerId trigger, bool passes);
  ConditionId tests(const CompoundTransition& compound, TriggerId trigger, bool pass);
  ConditionId has_way(RegionEntryId id, TriggerId trigger, bool wanted);
  ConditionId is_open(const CompoundTransition& compound, TriggerId trigger, bool wanted = true);
  ConditionId any_open(const Alternatives& ways, TriggerId trigger, bool wanted);
  bool has_unknown(ArrayRef<CompoundTransition> compounds) const;
  LatchId latch_of(const CompoundTransition& way);
  Commands latch(const CompoundTransition& compound, TriggerId trigger, Company company);
  ConditionId is_latched(const RegionEntry& region_entry, const CompoundTransition& way);

  // moves.cpp: the routines.
  void perform(FragmentId fragment, Commands& out);
  bool is_queued(VertexId state) const;
  CommandId enter(VertexId id);
  CommandId exit(VertexId id);
  CommandId leave(VertexId id);
  CommandId clear(RegionId id);
  void finish(RegionId id, bool forgets, Commands& out);
  ConditionId is_done(RegionId id);
  void complete_if_done(VertexId state, Commands& out);
  void stop_timers(VertexId state, Commands& out);
  bool is_routine(RegionEntryId id);
  CommandId run(RegionEntryId id);
  CommandId terminate();

  // threads.cpp: compound transitions.
  bool only_meets(const CompoundTransition& compound) const;
  void fire(Thread& thread, const CompoundTransition& compound);
  void note_segments(const CompoundTransition& compound, Commands& out);
  void play(Thread& thread, const CompoundTransition& compound, ArrayRef<Action> actions);
  ArrayRef<Action> act(Thread& thread, const CompoundTransition& compound, ArrayRef<Action> rest);
  void leave(Thread& thread, VertexId state, bool is_replaced);
  void clear(Thread& thread, ArrayRef<RegionId> regions);
  void fork(Thread& thread, const Action& action);
  void enter_regions(Thread& thread, const CompoundTransition& compound, ArrayRef<Action> actions);
  void end(Thread& thread, const CompoundTransition& compound);
  void begin(Thread& thread, Atom kind, Element element);
  void cut(Thread& thread, ConditionId awaited = {});
  void close(Thread& thread, Entry::Ending ending);

  // agenda.cpp: the handlers for the mid-step.
  ConditionId is_idle_inside(RegionId lane);
  ConditionId is_free_to_run();
  HandlerId add_label(std::uint32_t slot, RegionId lane, Element element, bool is_free,
                      ConditionId awaited = {});
  CommandId post(HandlerId label);
  Thread resume(HandlerId label, RegionId lane, Company company);
  Thread resume(HandlerId label, RegionEntryId id, const CompoundTransition& way, Company company);
  RegionId lane_of(RegionEntryId id) const;
  static Company company_for(Company given, const Closure& closure);
  HandlerId label_of(RegionEntryId id, Company company, bool waits);
  void add_ways(HandlerId label, RegionEntryId id, Company company, VertexId left = {});
  HandlerId label_of_meeting(const CompoundTransition& outer, Company company);
  void add_meeting(HandlerId label, const CompoundTransition& outer, Company company);
  HandlerId label_of_clearing(RegionId region, Company company);
  HandlerId handler_of_choice(VertexId choice, Company company);
  void add_failure(HandlerId handler, Element where, ConditionId guard);

  // selection.cpp: signals.
  Offer& offer(VertexId top, SignalId signal);
  void survey_signals();
  std::vector<Option> options_of(const Offer& offer);
  void refuse_hidden_conflicts(ArrayRef<Option> rivals) const;
  bool crosses_arguments(ArrayRef<Option> rivals,
                         llvm::function_ref<bool(const Option&)> counts) const;
  void refuse_crossed_arguments(const Offer& offer, ArrayRef<Option> rivals) const;
  void number_candidates(bool interleaved);
  ConditionId takes_at(VertexId state, SignalId signal, bool takes);
  ConditionId reacts(Offer& offer, VertexId within, bool takes);
  ConditionId named(Predicate predicate, std::size_t terms);
  ConditionId lets_through(Offer& offer, VertexId deferrer);
  ConditionId lets_in(Offer& offer, VertexId source = {});
  void add_signal(Offer& offer);
  void add_deferrals(HandlerId handler, Offer& offer, ConditionId is_free);
  void add_options(HandlerId handler, Offer& offer);
  void add_selection(HandlerId handler, Offer& offer);
  void add_candidate(const Offer& offer, const Option& option, CandidateId id);
  bool meets_guards(const Offer& offer) const;

  // events.cpp: the other events.
  std::uint32_t survey_timers(ArrayRef<RegionId> regions, std::uint32_t first);
  std::uint32_t add_timers(VertexId state, std::uint32_t slot);

  void add_place(VertexId top);
  void add_start();
  const CompoundTransition& starting(ArrayRef<Action> starts);
  Thread start_at(HandlerId handler, VertexId state, const CompoundTransition& compound);
  void follow(HandlerId handler, VertexId state, ArrayRef<CompoundTransition> compounds,
              CommandId if_staying = {});
  void lose(HandlerId handler, const Alternatives& ways, CommandId settle);
  void add_completion(VertexId top, VertexId state);
  void add_own_events(const Place& place, VertexId state, Conditions& calm);
  void add_timeout(const Place& place, TimerGroupId group, TimerId timer);

  // lifecycle.cpp: objects that are created and deleted.
  bool has_lifecycle() const { return model_.classes[tree_.type].has_lifecycle; }
  bool is_hidden(RegionId id) const {
    return model_.machines[model_.regions[id].machine].is_hidden;
  }
  SmallVector<Action, 4> starts_of(bool of_hidden) const;
  ConditionId add_start_of_spare(HandlerId handler);
  void fire_lifecycle(Thread& thread, const CompoundTransition& compound, Access access);

  // changes.cpp: `when`.
  bool may_wait_in(VertexId state) const;
  void survey_changes();
  void forget_changes(VertexId state, Commands& out);
  void add_condition(const Place& place, VertexId state, const Reaction& reaction,
                     Conditions& calm);

  // activities.cpp
  ConditionId is_at(VertexId state, std::uint32_t node);
  void go_to(VertexId state, std::uint32_t node, Commands& out);
  void abort(VertexId state, Commands& out);
  void add_activity(const Place& place, VertexId state, Conditions& calm);
  void add_statement(Handler handler, std::uint32_t node);
  void add_node(HandlerId handler, Entry entry, VertexId state, std::uint32_t node, bool holds);

  Step& step_;
  const Options& options_;
  const Reporter& reporter_;
  const RegionTree& tree_;
  const Model& model_;
  const Charts& charts_;
  Interference interference_;
  ConditionId true_;
  ConditionId false_;

  /// Each region has the slots from `first` to its `own`, inclusive, until the unused are dropped.
  struct Slots {
    std::uint32_t first = 0;
    std::uint32_t own = 0;
  };
  std::map<RegionId, Slots> slots_;
  std::map<RegionId, std::vector<TransitionId>> branches_into_;
  std::map<TransitionId, std::uint32_t> branch_slots_;

  std::map<std::pair<VertexId, SignalId>, Offer> offers_;
  std::map<VertexId, std::vector<Offer*>> offers_at_;
  std::map<SignalId, std::vector<VertexId>> deferrers_;
  std::uint32_t interleaved_candidates_ = 0; ///< These are the first.
  std::map<VertexId, IdRange<TimerGroupId>> timer_groups_;
  std::map<TriggerId, ChangeId> changes_;
  std::map<std::pair<Routine::Kind, Element>, CommandId> routines_;
  std::map<RegionEntryId, CommandId> region_entries_;
  std::map<RegionEntryId, bool> is_routine_;
  std::map<const CompoundTransition*, LatchId> latches_;
  std::map<std::tuple<RegionEntryId, Company, bool>, HandlerId> labels_;
  std::map<std::pair<Element, Company>, HandlerId> handlers_;
  /// A handler's entries are made later than the handler, as it may lead back to itself.
  std::deque<std::function<void()>> unfinished_;
};

} // namespace turnout::step
