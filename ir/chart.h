// Resolved statecharts: UML's rules for priority, compound transitions, and the order of exits,
// effects and entries, worked out once. A back end plays these lists and interprets nothing.
//
// For `A --e [g] / f--> junction`, `junction --[h]--> B`, `junction --[else]--> C`, state A has one
// reaction to `e`, with two routes:
//
//     if g, h:      leave A, effect f, enter B
//     if g, not h:  leave A, effect f, enter C
#pragma once

#include "ir/reporter.h"

namespace turnout {

/// A guard that must hold, or with `negated` must not, before any action of its route runs.
struct Test {
  TransitionId transition;
  bool negated = false;
};

struct Action {
  enum class Kind : std::uint8_t {
    Leave,       ///< Whatever is active inside the state, innermost first, and then the state.
    Effect,      ///< Of the transition.
    Enter,       ///< The state alone: its entry, its timers and its do-activity.
    EnterRegion, ///< By the region's start.
  };

  Kind kind;
  Element element;
};

/// One path of a compound transition, up to a state or to the next choice.
struct Route {
  TransitionId first;
  ArrayRef<Test> tests;
  ArrayRef<Action> actions;
  VertexId end;
  bool stays = false; ///< An internal transition: nothing is left or entered.
  ArrayRef<TransitionId> segments;
};

/// Routes of which any one whose tests pass is taken.
struct Alternatives {
  ArrayRef<Route> routes;
  bool is_total = false;    ///< Some route always passes.
  bool is_weighted = false; ///< Each route's first transition has a weight, and none has a test.
};

struct Reaction {
  TriggerId trigger;
  Alternatives ways;
};

/// What can happen at a vertex. An event goes to a state only if no state inside it takes or
/// defers the event.
struct Node {
  /// A state's completion transitions, a choice's branches, or an initial pseudostate's start.
  Alternatives onward;
  /// One for each trigger of each transition from the state.
  ArrayRef<Reaction> reactions;
  /// Completion always leaves the state, so that no other event ever finds it active.
  bool is_fleeting = false;

  bool completes() const { return !onward.routes.empty(); }
};

struct Charts {
  Arena arena;
  Store<VertexId, Node> nodes;

  const Node& operator[](VertexId vertex) const { return nodes[vertex]; }
};

/// The model must have passed its checks.
Charts resolve_charts(const Model& model, const Reporter& reporter);

} // namespace turnout
