// The state store holds the symbolic states that one search has found, with their whole zones and
// their parents. Liveness, extrema and coverage use it; reachability uses
// engine/store/passed_list.h. Subsumption here is the inclusion of extrapolated zones. Nodes are
// numbered as they come, so going through them in order is a breadth-first search.
#pragma once

#include "engine/search/context.h"
#include "engine/store/packing.h"
#include "engine/store/zone_store.h"
#include "engine/zone_graph/extrapolation.h"

namespace turnout::engine {

/// Each kind of subsumption says when a new zone needs no node of its own.
enum class Subsumption : std::uint8_t {
  Equal,    ///< An equal zone is stored.
  Recent,   ///< An equal zone is stored, or one of the latest includes it.
  Included, ///< A stored one includes it. The nodes whose zones it includes are dropped.
  Shallow,  ///< A stored one includes it. No node is dropped that waits at a smaller depth.
};

/// Returns whether this subsumption finds equal zones by their hash.
constexpr bool looks_up_equal(Subsumption subsumption) {
  return is_among(subsumption, Subsumption::Equal, Subsumption::Recent);
}

class StateStore {
public:
  StateStore(Context& context, const Precision& precision);

  Semantics& semantics() { return semantics_; }
  /// Puts the semantics in the initial state.
  Zone start();
  /// Puts the semantics in the next node that has not been dropped. Returns false if there is none.
  bool next(Zone& zone);
  /// Puts the semantics in a node that has not been dropped. It does not become the current one.
  void load(std::uint32_t node, Zone& zone);
  std::uint32_t current() const { return current_; }
  bool flag() const {
    assert(!held_.empty());
    return Packing::flag(held_.data());
  }

  void abstract(const ClockContext& clock_context, Zone& zone,
                llvm::function_ref<void(Zone&)> visit) const {
    engine::abstract(bounds_, clock_context, zone, visit);
  }

  /// Adds the VM's state with an abstracted zone, as a successor of the current node. Returns its
  /// own node, or the one that subsumes it.
  std::uint32_t add(const Zone& zone, ArrayRef<Move> action, Subsumption subsumption,
                    bool flag = false);

  std::uint32_t number_of(ArrayRef<Move> action);
  const GlobalEdge& action(std::uint32_t number) const {
    assert(number < actions_.size());
    return actions_[number];
  }
  /// Returns the node from which this one was reached, and the number of the action that led here.
  std::pair<std::uint32_t, std::uint32_t> link_of(std::uint32_t node) const {
    return {nodes_[node]->parent, nodes_[node]->action};
  }
  Path path_to(std::uint32_t node) const;

  std::uint32_t nodes() const { return nodes_.size(); }
  std::uint64_t stored() const { return nodes_.size() - dropped_; }
  /// Returns how many zones have been given to `add`.
  std::uint64_t work() const { return work_; }
  /// Returns whether each node was found by a path with the fewest steps.
  bool is_shallowest() const { return is_shallowest_; }

private:
  struct Node {
    std::uint32_t state;
    std::uint32_t zone; ///< This is `no_row` once the node is dropped.
    std::uint32_t sibling;
    std::uint32_t parent;
    std::uint32_t action;
  };

  ZoneStore& zone_store(std::uint32_t size);
  std::uint32_t intern_state();
  std::uint32_t find_subsuming(std::uint32_t& first, ZoneStore& zones, Subsumption subsumption);

  Context& context_;
  LuBounds bounds_;
  Semantics semantics_;
  Packing packing_;
  /// A row holds a discrete state's latest node, and then its key.
  ChunkedVector<std::uint32_t> states_;
  RowIndex state_index_;
  ChunkedVector<Node> nodes_;
  RowIndex node_index_;
  /// There is one store for each size of zone.
  std::vector<std::unique_ptr<ZoneStore>> zone_stores_;
  std::vector<GlobalEdge> actions_;
  RowIndex action_index_;
  MemoryReservation action_reservation_;

  Key held_;
  Key key_;
  std::uint32_t current_ = no_row;
  /// This is the first node that is deeper than the current one.
  std::uint32_t depth_end_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t work_ = 0;
  RestartDelay restart_delay_;
  bool is_shallowest_ = true;
};

} // namespace turnout::engine
