// Interference tells which parts of a step can affect each other, so that only their orders are
// searched.
//
// As in PSSM, regions leave, fire and enter side by side. An *atom* is a part that nothing
// interrupts: a behaviour, the guards of a choice, or the raising of a completion. It is *exposed*
// if it conflicts with an atom that may run beside it. One that is not commutes with all of those,
// and so joins its neighbours without loss (Lipton, "Reduction", CACM 18(12), 1975).
#pragma once

#include "ir/statechart/region_tree.h"
#include "ir/step/footprint.h"

namespace turnout::step {

using AtomId = Id<struct AtomTag>;

class Interference {
public:
  enum class Kind : std::uint8_t {
    Guards,    ///< The guards of the choice, or of all transitions from the state, are read.
    Escape,    ///< What was yet to happen inside the state is given up.
    Exit,      ///< The state's activity is aborted, and its exit behaviour runs.
    Effect,    ///< The transition's effect runs.
    Branch,    ///< The effect of a branch of a fork runs.
    Enter,     ///< The state's entry behaviour runs, and its timers and its activity start.
    Raise,     ///< The state's completion is raised.
    Finish,    ///< The region ends without a final state.
    Meet,      ///< A region arrives at the join or the exit point.
    Fork,      ///< The effects of the fork's branches start, or are awaited.
    Terminate, ///< It has no element.
  };

  /// A closure holds all that a part of a step may go on to do, through any choices.
  struct Closure {
    std::set<AtomId> atoms;
    bool has_race = false;       ///< Parts of it run side by side, and conflict.
    bool meets_region = false;   ///< An atom of it conflicts with one of an orthogonal region.
    bool meets_activity = false; ///< An atom of it conflicts with a running activity.

    /// `has_rivals` says that other regions are in mid-step, with parts that may conflict with it.
    bool is_exposed(bool has_rivals) const {
      return meets_activity || (has_rivals && meets_region);
    }
    /// Tells whether it can run to its end, in the order of the file.
    bool is_atomic(bool has_rivals) const { return !has_race && !is_exposed(has_rivals); }
  };

  /// With `Order::Document`, all closures are empty.
  Interference(const RegionTree& tree, Order order, bool follows_links);

  const Footprints& footprints() const { return footprints_; }

  bool is_exposed(Kind kind, Element element, bool has_rivals) const;
  /// Tells whether the order of the fork's effects and entries matters.
  bool races(VertexId fork) const { return racing_forks_.contains(fork); }
  /// Tells whether a statement of the state's activity can affect a step that is under way.
  bool is_contended(VertexId state) const { return contended_.contains(state); }

  const Closure& of(const CompoundTransition& compound);
  const Closure& of(RegionEntryId region_entry);
  const Closure& of_choice(VertexId choice);
  const Closure& of_leaving(VertexId state);
  const Closure& of_clearing(RegionId region);

  /// A rival is a closure that runs in a region, or somewhere inside it.
  struct Rival {
    RegionId region;
    const Closure* closure = nullptr;
  };
  /// Tells of each rival whether it conflicts with one in an orthogonal region.
  std::vector<bool> contested(ArrayRef<Rival> rivals) const;

private:
  /// An atom runs in the region `lane`. `within` is a state of it that stays active meanwhile.
  struct Position {
    RegionId lane;
    VertexId within;

    bool operator==(const Position&) const = default;
  };
  struct Atom {
    Kind kind = Kind::Effect;
    Element element;
    Footprint footprint;
    VertexId raises;
    SmallVector<Position, 1> positions;
    bool meets_region = false;
    bool meets_activity = false;
  };
  /// The keys are states with several regions, and none for the top.
  using Contentions = std::map<VertexId, Contention>;
  struct Walk {
    Closure closure;
    std::set<RegionEntryId> entered;
    std::set<VertexId> chosen;
    std::vector<VertexId> choices; ///< These are yet to be followed.
    bool branches = false;         ///< Somewhere, several regions are entered or cleared.
  };

  // atoms.cpp
  void find_atoms();
  void find_atoms(const CompoundTransition& compound, Position at, bool may_escape);
  void place(Kind kind, Element element, Position at);
  void measure(Atom& atom);
  void add_guards(const CompoundTransition& compound, Footprint& out);
  Footprint of_activity(VertexId state);

  // interference.cpp
  void for_each_level(RegionId lane, llvm::function_ref<void(VertexId, RegionId)> visit) const;
  Footprint seen_from(const Atom& atom, VertexId owner) const;
  void expose_to_regions();
  void expose_to_forks();
  void expose_to_activities();
  bool runs_beside(Position at, VertexId activity) const;
  void add(Kind kind, Element element, Closure& out) const;
  void follow(const CompoundTransition& compound, Walk& walk);
  Closure finish(Walk& walk);
  bool has_race(ArrayRef<Rival> rivals) const;

  const RegionTree& tree_;
  const Model& model_;
  const Charts& charts_;
  Footprints footprints_;
  Holder self_ = own_holder;
  Store<AtomId, Atom> atoms_;
  std::map<std::pair<Kind, Element>, AtomId> ids_;
  std::set<RegionEntryId> surveyed_;
  std::set<VertexId> racing_forks_;
  std::set<VertexId> contended_;
  std::set<VertexId> cut_short_; ///< A step may enter these states, or one inside, and leave them.
  Closure nothing_;
  std::map<const CompoundTransition*, Closure> of_compounds_;
  std::map<RegionEntryId, Closure> of_region_entries_;
  std::map<Element, Closure> of_elements_;
};

} // namespace turnout::step
