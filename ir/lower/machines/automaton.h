// An automaton is a template that prints a step, or its share of one. How signals arrive is left to
// the transport.
//
// Each place of the step is a location, and each entry an edge, or several if it chooses or waits:
//
//     On --[On_state == Low] {leave_Low(), effect, enter_High()}--> On
//
// The handlers for the mid-step have their edges at the committed location `Stepping`, which is
// left when the step is over. A choice has a location of its own.
//
// Several flat machines of a class each keep a template, with a location for each state. A
// dispatcher does what concerns them all. After an entry that leaves work pending, it broadcasts,
// and the machines that have a part in that go to committed locations:
//
//     dispatcher:  Idle --{take, select}--> (C) --dispatch!--> Stepping --[all is over]--> Idle
//     machine:     A --dispatch? [enabled[2]]--> (C) --[none_before(...)] {effect}--> B
#pragma once

#include "ir/lower/machines/step_code.h"

namespace turnout::lower {

class Automaton {
public:
  enum class Kind : std::uint8_t { Whole, Machine, Dispatcher };

  /// The entries of a signal's handler that start at one location.
  struct Reception {
    const step::Handler* handler = nullptr;
    SmallVector<const step::Entry*, 2> entries;
  };

  /// A place is a location at which the template is between steps.
  struct Place {
    LocationId location;
    VertexId top;                         ///< This state is active here.
    const step::Place* of_step = nullptr; ///< It is null once the machines have terminated.
    std::vector<Reception> receptions;
  };

  /// `machine` is needed only for `Kind::Machine`.
  Automaton(Lowering& lowering, const step::Step& step, Storage& storage, Pool* pool, Kind kind,
            MachineId machine = {});

  Kind kind() const { return kind_; }
  const step::Step& step() const { return step_; }
  StepCode& code() { return code_; }
  Flow& flow() { return flow_; }
  ExprId self() const { return code_.self(); }

  /// Builds the template. `add_signals` adds the edges on which signals are taken at a place.
  void build(llvm::function_ref<void(const Place&)> add_signals);

  // `add_signals` may call the functions below.
  /// Starts an edge from the place, for when it is ready for a signal.
  Cursor leave(const Place& place, Origin origin, ExprId guard);
  /// Gives the entry's guard, for the arguments that `code()` has in hand.
  ExprId guard(const Place& place, const step::Entry& entry);
  /// Tells whether the machines have nothing to do at once, but for completions and their pool.
  ExprId is_calm(const Place& place);
  /// Adds the edges of an entry, begun like `cursor`. `taken` runs once the arguments are copied.
  void take(Cursor cursor, const Place& place, const step::Handler& handler,
            const step::Entry& entry, ArrayRef<StmtId> taken);
  /// Ends the step of an event that has changed nothing.
  void stay(Cursor& cursor, const Place& place);

private:
  // places.cpp: locations, and the ends of steps.
  bool is_own(const step::Handler& handler) const;
  void add_places();
  void sort_receptions();
  void declare_timers();
  Timers::Use declare_timers(ArrayRef<RegionId> regions, Timers::Use taken);
  void add_invariant(const Place& place);
  ExprId bounds(VertexId top, VertexId state);
  void refuse_waiting_within_bounds(VertexId id, bool is_alone) const;
  void refuse_shared_draws(VertexId id, ArrayRef<VertexId> states) const;
  ArrayRef<VertexId> states_at(const Place& place) const;
  const Place& place_of(VertexId top) const { return places_[place_numbers_.at(top)]; }
  LocationId shared_location(LocationId& known, StringRef name,
                             ta::LocationKind kind = ta::LocationKind::Committed);
  LocationId stepping() { return shared_location(stepping_, "Stepping"); }
  LocationId choice(step::HandlerId id);
  bool keeps_invariant(const CompoundTransition& compound) const;
  Stmts tidy();
  void rest(Cursor& cursor, const step::Entry& entry);
  void add_returns();
  void add_settling();

  // edges.cpp: handlers and entries.
  void add_start(const step::Handler& handler);
  void add_own_event(const step::Handler& handler);
  void await_own_event(Cursor& start, const step::Handler& handler);
  void add_mid_step(step::HandlerId id);
  void refuse_unclear_condition(const step::Handler& handler) const;
  ExprId weight(const step::Handler& handler, const step::Entry& entry);
  void play(Cursor& cursor, step::Body body);
  bool waits(step::Body body) const;
  void end(Cursor& cursor, const step::Handler& handler, const step::Entry& entry,
           const Stmts& blanking);

  // waiting.cpp: what goes on while a step waits.
  void prepare_waits();
  void add_meanwhile(LocationId waiting);
  ExprId is_active_in_wait(VertexId state, VertexId active);
  void add_changes_at(LocationId waiting);
  bool waits_in_activity(VertexId state) const;
  void refuse_waiting_activities() const;
  void add_activities_at(LocationId waiting);

  // dispatch.cpp: what several templates need to share a step.
  void add_summonses();
  LocationId summoning();
  LocationId summoned(const step::Handler& handler);
  bool needs_lock() const;
  void end_share(Cursor& cursor, const step::Handler& handler, const step::Entry& entry);

  Lowering& lowering_;
  const Model& model_;
  Builder& b_;
  const step::Step& step_;
  const RegionTree& tree_;
  Storage& storage_;
  Kind kind_;
  MachineId machine_;
  bool is_flat_; ///< Each of its states is a location.
  StepCode code_;
  Flow& flow_;
  bool has_lock_ = false;
  std::vector<Place> places_;
  std::map<VertexId, std::size_t> place_numbers_;
  std::map<VertexId, ExprId> bounds_; ///< It has each state's part of its place's invariant.
  std::map<step::HandlerId, LocationId> choices_;
  std::map<VertexId, LocationId> summoned_;
  std::map<const step::Place*, ExprId> calm_;
  std::optional<Stmts> tidying_;
  Stmts catching_up_;
  bool always_settles_ = false;
  LocationId stepping_;
  LocationId taken_;
  LocationId settling_;
  LocationId terminated_;
};

} // namespace turnout::lower
