// The machines of one class become its member functions, which print the class's step. A routine is
// a function, and so is a handler.
//
// Each region has a variable for its active state. The entries for a signal stand in nested
// switches, which try them in their order, and so need only their own guards:
//
//     switch (state_) {
//     case State::On:
//       if (On_state_ == State::Low) {
//         if (guard_Low_to_High()) {
//           leave_Low(); enter_High(); return true;
//
// The agenda has one slot more than the step's. That is the first, and holds a choice.
#pragma once

#include "backends/cpp/unit.h"
#include "ir/step/step.h"

namespace turnout::cpp {

class Body;

class Chart {
public:
  Chart(Unit& unit, ClassId type);

  /// Writes all but the ways in.
  void write();

  // These serve the ways in. `arguments` has a name for each usable parameter of the signal.
  /// Gives statements that put the signal into the pool, for `code` in a function of `host`. Those
  /// for a call then wait, and return its result.
  Lines enqueue(SignalId signal, ArrayRef<std::string> arguments, ClassId host, Body& code) const;
  /// Gives a condition that dispatches an input, and says whether it was taken or deferred.
  std::string offer(SignalId signal, ArrayRef<std::string> arguments) const;
  /// Gives the `std::optional` in which a step leaves the result of the call.
  std::string result_of(SignalId signal) const;
  /// These come before and after the step of an input.
  Lines before_input() const;
  Lines after_input() const;
  /// Gives what must follow the constructor or the destructor that the call from outside runs.
  Lines after_call(SignalId call) const;
  /// Gives the condition that the machines have not terminated.
  std::string is_alive() const;

private:
  using Entries = ArrayRef<const step::Entry*>;
  using Event = step::Handler::Event;

  /// This is the function for a guard or a behaviour.
  struct Code {
    std::string name;
    std::vector<LocalId> arguments;
  };
  struct OfSignal {
    std::string react;
    std::string holder;
    std::string offer;
    std::string code;                ///< This is its literal among the pool's signals.
    std::vector<std::string> fields; ///< An event has one for each usable parameter.
    bool is_deferred = false;
    bool has_lanes = false;
  };
  /// If `is_ready` holds, `lines` take a step and return.
  struct Start {
    std::string is_ready;
    Lines lines;
  };

  // chart.cpp: the survey, the declarations, and small pieces.
  void survey_signals();
  void survey_pool();
  void name_parts();
  void declare_states();
  void declare_event();
  void declare_data();
  void declare_pool();
  std::string fresh(const std::string& wanted) { return unit_.names.fresh(type_, wanted); }
  void define(const std::string& name, const Lines& body, const std::string& comment = "",
              const char* result = "void", const char* before = "inline");
  std::string state(VertexId id) const;
  std::string is_in(VertexId id) const;
  std::string is_done(RegionId id) const;
  std::string note(const char* kind, Element element = {}) const;
  std::string title(Element element) const;
  Lines by_state(ArrayRef<VertexId> states, llvm::function_ref<Lines(VertexId)> write) const;
  Lines by_source(ArrayRef<VertexId> sources, llvm::function_ref<Lines(VertexId)> write) const;

  // conditions.cpp: the model's code, and conditions.
  void open_parameters(SignalId id);
  std::vector<std::string> close_parameters(SignalId id);
  std::vector<std::string> pass_parameters();
  std::map<LocalId, std::string> arguments_of(TriggerId trigger) const;
  const Code& function_for(FragmentId id);
  std::string invoke(FragmentId id, const std::map<LocalId, std::string>& at_hand);
  const std::string& kept(LocalId argument);
  std::string holds(const step::Condition& own);
  std::string condition(step::ConditionId id, bool is_negated = false);
  std::string question(const step::Condition& own);
  bool are_equal(step::ConditionId first, step::ConditionId second) const;
  bool excludes(step::ConditionId first, step::ConditionId second) const;
  void write_predicates();

  // commands.cpp
  Lines commands(step::Body body);
  void add(const step::Command& own, Lines& out);
  Lines cases(step::Body branches);
  std::string timer(step::TimerId id) const;
  std::string delay_of(const step::Timer& timer, VertexId owner, Body& code);
  Lines start_timers(const step::TimerGroup& group);
  void write_routines();

  // handlers.cpp: the choice of an entry, and what it does.
  Lines play(const step::Entry& entry, const step::Handler& handler);
  Lines choose(ArrayRef<step::ConditionId> guards, llvm::function_ref<Lines(std::size_t)> write,
               const Lines& otherwise = {});
  Lines choose_by_weight(const step::Handler& handler);
  Lines handle(const step::Handler& handler);
  Lines react_freely(const step::Handler& handler, Entries entries);
  Lines react(const step::Handler& handler, Entries entries);
  void write_signal(const step::Handler& handler);
  void write_holder(SignalId id, Entries deferrals);
  void write_mid_step();

  // candidates.cpp
  std::vector<const step::Handler*> candidates_for(SignalId id) const;
  bool fits_lanes(const step::Entry& selection, SignalId id) const;
  Lines enable(const step::Entry& selection, llvm::function_ref<Lines(VertexId, step::Body)> write);
  Lines switch_on(const std::string& number, ArrayRef<const step::Handler*> candidates);
  Lines select_in_lanes(const step::Entry& selection, SignalId id);
  Lines select(const step::Entry& selection, SignalId id);

  // pool.cpp
  Lines make_event(SignalId id, const std::string& name, const std::string& scope,
                   ArrayRef<std::string> arguments) const;
  std::string capacity(const std::string& scope) const;
  Lines release(VertexId holder, SignalId only);
  void write_offer(SignalId id);
  Lines take(SignalId id, const std::string& event, const std::string& holder);
  Lines answer(SignalId id) const;
  std::string write_take();
  void refuse_deferred_calls() const;
  void refuse_calls_at_start() const;

  // events.cpp: the starts of steps.
  std::vector<const step::Handler*> handlers_of(Event event) const;
  Start completions();
  Start timeouts(ArrayRef<const step::Handler*> handlers);
  Start statements(VertexId owner, ArrayRef<const step::Handler*> handlers);
  Lines own_step(const step::Handler& handler);
  std::vector<Start> events();
  void write_step();
  void write_is_busy();
  void write_start();
  Lines wrap_up() const;
  std::string exists() const;

  Unit& unit_;
  const Model& model_;
  ClassId type_;
  ClassText& text_;
  const ChartNames& names_;
  const std::unique_ptr<const step::Step> step_;
  const RegionTree& tree_;

  std::map<SignalId, OfSignal> signals_;
  std::vector<SignalId> pooled_;
  bool defers_ = false;
  bool holds_inputs_ = false;
  bool has_contest_ = false;
  std::int32_t pool_size_ = 0;

  // These are the names of members. Those that the class does not need are empty.
  std::string task_, pool_, event_, signal_, completions_, timers_, agenda_, part_, contest_;
  std::string take_step_, finish_step_, is_busy_, start_machines_;
  std::map<RegionId, std::string> histories_;
  std::map<VertexId, std::string> activities_; ///< Each holds the node at which its activity is.
  std::map<LocalId, std::string> kept_;
  std::map<TypeId, std::string> results_;
  std::map<FragmentId, Code> functions_;
  std::map<ExprId, std::string> tests_;
  std::map<step::TimerId, std::string> timer_starts_;
  std::map<step::HandlerId, std::string> parts_; ///< These handle labels and choices.
  Store<step::LabelId, step::HandlerId> labels_;
  Store<step::RoutineId, std::string> routines_;
  Store<step::PredicateId, std::string> predicates_;
  Store<step::LatchId, std::string> latches_;

  // These are about the function that is being written.
  std::vector<std::string> parameters_;
  std::map<LocalId, std::string> bound_;
  std::set<std::string> read_;
  std::unique_ptr<Scope> locals_;
  VertexId known_active_;
  bool knows_no_completion_ = false;
};

} // namespace turnout::cpp
