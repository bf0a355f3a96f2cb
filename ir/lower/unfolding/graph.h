// The unfolding makes the inner states of a nested machine into locations. It starts from a
// template that has a location for each outermost state, and variables for all regions:
//
//     Open --[Open_state == Ajar] {Open_state = Wide}--> Open      becomes      Open_Ajar -->
//     Open_Wide
//
// - `leaves`: a state with one region gives way to a location for each innermost state. An edge of
// an
//   outer state is repeated at each, so this is done only within a budget.
// - `lanes`: orthogonal regions get templates of their own, if no step needs two of them in turn.
// The
//   machine's template tells them by a broadcast when it enters or leaves them.
// - `copier`: each template gets the variables and functions that it still needs. The variables of
//   the regions go if nothing reads them.
//
// A location only repeats what the variables say, so there are no more states than before.
#pragma once

#include "ir/lower/unfolding/facts.h"

namespace turnout::lower {

/// These are the locations and edges of a template in the making. Its handles count from 0.
struct Graph {
  struct Node {
    ta::Location location;
    bool is_place = false; ///< The machine is between steps here.
    /// For a place, this is the innermost state that is known to be active, if any.
    VertexId state;
    Facts facts; ///< They are empty where no edge leads.
  };

  Store<LocationId, Node> nodes;
  std::vector<ta::Edge> edges;
  LocationId initial;
};

/// The unfolding of one template shares this.
struct Unfolding {
  /// Gives the state's part of a location's invariant, which holds if the state is not active.
  using Bounds = std::map<VertexId, ExprId>;

  std::optional<std::int32_t> value(const Facts& facts, RegionId region) const {
    return facts[specialiser.slot(lowering.regions.variable(region))].value;
  }
  /// Gives the state that must be active for the edge to fire, if it has one.
  VertexId source_state(const ta::Edge& edge) const;
  bool is_inside(VertexId vertex, RegionId region) const;
  /// Joins the bounds of the states that pass the test, and simplifies them by the facts.
  ExprId invariant(const Facts& facts, llvm::function_ref<bool(VertexId)> test);

  Lowering& lowering;
  TemplateId id;
  ArrayRef<MachineId> machines;
  const Bounds& bounds;
  Specialiser specialiser;
  std::map<VariableId, RegionId> regions; ///< The keys are their variables, also those of history.
};

/// Gives the graph with leaves in place of the `places`, which each have a region to descend into.
/// A place stays if some edge does not tell its leaf, or if its edges would grow too much.
Graph unfold_leaves(Unfolding& unfolding, const Graph& graph,
                    std::map<LocationId, RegionId> places);

/// A lane is an orthogonal region with a graph of its own.
struct Lane {
  RegionId region;
  Graph graph;
};

/// Takes the lanes out of the graph of the machine.
std::vector<Lane> split_lanes(Unfolding& unfolding, Graph& graph);

/// Writes the graphs into the network. The template's own locations and edges must be its last.
void write_templates(Unfolding& unfolding, Graph graph, ArrayRef<Lane> lanes);

} // namespace turnout::lower
