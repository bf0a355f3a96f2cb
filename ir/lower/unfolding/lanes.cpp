// The *host* is the location of a state with orthogonal regions. A step that starts in one region,
// changes no other and comes back to the host moves to that region's lane. Any other edge stays,
// and if it enters or leaves the lanes, they follow it by a broadcast:
//
//     machine:   Mission --leave_Mission! {..., region1_state = 0, region2_state = 0}--> Tripped
//     region 1:  Running --leave_Mission?--> Inactive
//
// The regions keep their variables, as no template can read another's location. Their timers move
// to the lanes.
#include "ir/lower/passes.h"
#include "ir/lower/unfolding/graph.h"

namespace turnout::lower {
namespace {

/// A lane follows an edge of the machine from one location to another.
struct Move {
  std::size_t lane = 0;
  LocationId source;
  LocationId target;
  std::vector<std::pair<VariableId, std::int32_t>> timers;

  bool operator<(const Move& other) const {
    return std::tie(lane, source, target, timers) <
           std::tie(other.lane, other.source, other.target, other.timers);
  }
};
using Moves = std::vector<Move>;

class Splitter {
public:
  Splitter(Unfolding& unfolding, const Graph& graph, LocationId host)
      : unfolding_(unfolding), lowering_(unfolding.lowering), model_(lowering_.model),
        network_(lowering_.network), b_(lowering_.b), specialiser_(unfolding.specialiser),
        graph_(graph), host_(host), is_moved_(graph.edges.size()), is_private_(graph.nodes.size()),
        outgoing_(graph.nodes.size()), incoming_(graph.nodes.size()) {
    for (std::size_t i = 0; i < graph.edges.size(); ++i) {
      outgoing_[graph.edges[i].source].push_back(i);
      incoming_[graph.edges[i].target].push_back(i);
    }
  }

  /// Tells whether the regions can be lanes.
  bool plan(ArrayRef<RegionId> regions) {
    if (!llvm::all_of(regions, [&](RegionId id) { return add_lane(id); }))
      return false;
    for (std::size_t i = 0; i < graph_.edges.size(); ++i) {
      Moves moves;
      for (std::size_t lane = 0; !is_moved_[i] && lane < lanes.size(); ++lane)
        if (!add_moves(graph_.edges[i], lane, moves))
          return false;
      if (!moves.empty())
        followed_[i] = std::move(moves);
    }
    return true;
  }

  /// Gives what is left of the machine.
  Graph carry_out() {
    Graph rest;
    Store<LocationId, LocationId> images(graph_.nodes.size());
    for (const LocationId id : graph_.nodes.ids())
      if (!is_private_[id])
        images[id] = rest.nodes.add(graph_.nodes[id]);
    rest.initial = images[graph_.initial];
    Graph::Node& host = rest.nodes[images[host_]];
    host.location.invariant = unfolding_.invariant(host.facts, [&](VertexId state) {
      const auto has_it = [&](const Lane& lane) {
        return unfolding_.is_inside(state, lane.region);
      };
      return llvm::none_of(lanes, has_it) &&
             (!host.state || state == host.state || model_.encloses(state, host.state));
    });
    for (std::size_t i = 0; i < graph_.edges.size(); ++i) {
      if (is_moved_[i])
        continue;
      ta::Edge& edge = rest.edges.emplace_back(graph_.edges[i]);
      if (const auto moves = followed_.find(i); moves != followed_.end())
        edge.channel = channel_for(edge, moves->second);
      edge.source = images[edge.source];
      edge.target = images[edge.target];
    }
    return rest;
  }

  std::vector<Lane> lanes;

private:
  bool is_of_lane(VariableId id, RegionId lane) const {
    const auto known = unfolding_.regions.find(id);
    return known != unfolding_.regions.end() &&
           (known->second == lane ||
            unfolding_.is_inside(model_.regions[known->second].state, lane));
  }

  bool stays_in(const ta::Edge& edge, RegionId lane) {
    Facts facts = specialiser_.nothing_known();
    specialiser_.run(network_.code[edge.updates], facts);
    return llvm::all_of(llvm::make_first_range(unfolding_.regions), [&](VariableId id) {
      return !facts[specialiser_.slot(id)].is_written || is_of_lane(id, lane);
    });
  }

  /// Finds the edges of the steps that stay in the region, and the locations that only they use.
  std::vector<std::size_t> take_steps(RegionId region) {
    std::vector<bool> is_own(graph_.edges.size());
    std::vector<std::size_t> found;
    const auto add = [&](std::size_t i) {
      if (!is_own[i])
        found.push_back(i);
      is_own[i] = true;
    };
    for (const std::size_t i : outgoing_[host_])
      if (unfolding_.is_inside(unfolding_.source_state(graph_.edges[i]), region))
        add(i);
    for (std::size_t next = 0; next < found.size();)
      if (const LocationId target = graph_.edges[found[next++]].target;
          !graph_.nodes[target].is_place)
        llvm::for_each(outgoing_[target], add);
    std::vector<std::size_t> spoilt;
    for (std::size_t i = 0; i < is_own.size(); ++i) {
      const ta::Edge& edge = graph_.edges[i];
      if (!is_own[i] || (graph_.nodes[edge.target].is_place && edge.target != host_) ||
          !stays_in(edge, region))
        spoilt.push_back(i);
    }
    spread(spoilt, is_own);
    std::erase_if(found, [&](std::size_t i) { return !is_own[i]; });
    return found;
  }

  /// An edge that stays with the machine keeps there the locations inside its step, and their
  /// edges.
  void spread(std::vector<std::size_t> spoilt, std::vector<bool>& is_own) const {
    Store<LocationId, bool> is_seen(graph_.nodes.size());
    while (!spoilt.empty()) {
      const ta::Edge& edge = graph_.edges[spoilt.back()];
      is_own[spoilt.back()] = false;
      spoilt.pop_back();
      for (const LocationId end : {edge.source, edge.target}) {
        if (graph_.nodes[end].is_place || is_seen[end])
          continue;
        is_seen[end] = true;
        llvm::append_range(spoilt, outgoing_[end]);
        llvm::append_range(spoilt, incoming_[end]);
      }
    }
  }

  bool add_lane(RegionId region) {
    Graph folded;
    const Origin origin{region, Purpose::Machinery};
    Facts none = specialiser_.nothing_known();
    for (const auto& [variable, own] : unfolding_.regions)
      if (variable == lowering_.regions.variable(own) && is_of_lane(variable, region))
        none[specialiser_.slot(variable)].value = 0;
    folded.initial =
        folded.nodes.add({{.name = b_.name("Inactive"), .origin = origin}, true, {}, none});
    ta::Location place = graph_.nodes[host_].location;
    place.name = {};
    std::map<LocationId, LocationId> images{
        {host_, folded.nodes.add({place, true, {}, specialiser_.nothing_known()})}};
    const auto image = [&](LocationId id) {
      if (!images.contains(id)) {
        is_private_[id] = true;
        images[id] = folded.nodes.add(graph_.nodes[id]);
      }
      return images[id];
    };
    std::vector<std::size_t> own = take_steps(region);
    std::ranges::sort(own);
    for (const std::size_t i : own) {
      is_moved_[i] = true;
      ta::Edge edge = graph_.edges[i];
      edge.source = image(edge.source);
      edge.target = image(edge.target);
      folded.edges.push_back(edge);
    }
    lanes.push_back({region, unfold_leaves(unfolding_, folded, {{images[host_], region}})});
    return llvm::all_of(lanes.back().graph.nodes, [](const Graph::Node& node) {
      return !node.is_place || node.location.name;
    });
  }

  /// Gives the place of the lane whose facts about the lane's regions are among these.
  LocationId place_with(const Lane& lane, const Facts& facts) const {
    RegionId region = lane.region;
    for (;;) {
      const auto value = unfolding_.value(facts, region);
      const VertexId vertex = lowering_.regions.vertex_of(region, value.value_or(0));
      if (value.value_or(0) == 0)
        return value && region == lane.region ? lane.graph.initial : LocationId();
      for (const LocationId id : lane.graph.nodes.ids())
        if (const Graph::Node& node = lane.graph.nodes[id];
            node.is_place && id != lane.graph.initial &&
            node.location.origin.element == (vertex ? Element(vertex) : region))
          return id;
      region = model_.vertices[vertex].regions.front();
    }
  }

  std::set<VariableId> timers_of(const Lane& lane) const {
    std::set<VariableId> all;
    const auto note = [&](ExprId, const Expr& expr) {
      if (expr.op == Op::Variable &&
          network_.variables[expr.id<VariableId>()].origin.purpose == Purpose::Timer)
        all.insert(expr.id<VariableId>());
    };
    for (const Graph::Node& node : lane.graph.nodes)
      network_.code.for_each(node.location.invariant, note);
    for (const ta::Edge& edge : lane.graph.edges)
      network_.code.for_each(edge.guard, note);
    for (const auto& [clock, uses] : lowering_.clock_uses)
      for (const VertexId state : llvm::make_first_range(uses))
        if (unfolding_.is_inside(state, lane.region))
          all.insert(clock);
    return all;
  }

  /// Runs an edge of the machine with the lane at `source`. Gives false if the lane cannot follow.
  bool add_move(const ta::Edge& edge, std::size_t index, LocationId source, Moves& moves) {
    const Lane& lane = lanes[index];
    Facts facts = lane.graph.nodes[source].facts;
    if (edge.guard && b_.is_false(specialiser_.condition(edge.guard, facts)))
      return true;
    specialiser_.run(network_.code[edge.updates], facts);
    Move move{index, source, place_with(lane, facts)};
    const bool is_active = move.target != lane.graph.initial;
    const Graph::Node& target = graph_.nodes[edge.target];
    if (!move.target ||
        (is_active && edge.target != host_ && target.location.kind == ta::LocationKind::Ordinary))
      return false;
    for (const VariableId timer : timers_[index]) {
      const Fact fact = facts[specialiser_.slot(timer)];
      const bool is_clock = lowering_.clock_uses.contains(timer);
      if (fact.is_written && is_active && !fact.value)
        return false;
      if (fact.is_written && (is_active || (!is_clock && source != move.target)))
        move.timers.emplace_back(timer, is_active ? fact.value.value_or(0) : 0);
    }
    if (source == move.target && move.timers.empty())
      return true;
    moves.push_back(std::move(move));
    // In mid-step, a lane's invariant could be false, and would then keep the step from going on.
    return (!is_active || edge.target == host_) &&
           graph_.nodes[edge.source].location.kind != ta::LocationKind::Branchpoint &&
           (!edge.channel || edge.channel == lowering_.urgent());
  }

  bool add_moves(const ta::Edge& edge, std::size_t index, Moves& moves) {
    const Lane& lane = lanes[index];
    if (timers_.size() == index)
      timers_.push_back(timers_of(lane));
    // A timeout that leaves the host would read a timer that only the lane has.
    const auto is_timer = [&](ExprId, const Expr& expr) {
      return expr.op == Op::Variable && timers_[index].contains(expr.id<VariableId>());
    };
    if ((edge.source == host_ || !graph_.nodes[edge.source].is_place) &&
        network_.code.contains(edge.guard, is_timer))
      return false;
    const Facts& known = graph_.nodes[edge.source].facts;
    const bool is_inactive = !known.empty() && unfolding_.value(known, lane.region) == 0;
    const bool may_be_absent =
        !graph_.nodes[host_].state &&
        model_.classes[model_.machines[unfolding_.machines.front()].owner].has_lifecycle;
    for (const LocationId id : lane.graph.nodes.ids())
      if (lane.graph.nodes[id].is_place &&
          (id == lane.graph.initial ? edge.source != host_ || may_be_absent : !is_inactive) &&
          !add_move(edge, index, id, moves))
        return false;
    return true;
  }

  void add_follower(const Move& move, ExprId channel) {
    Stmts updates;
    for (const auto& [timer, value] : move.timers)
      updates.push_back(b_.assign(b_(timer), network_.variables[timer].type == b_.boolean_type()
                                                 ? b_.boolean(value != 0)
                                                 : b_.integer(value)));
    Lane& lane = lanes[move.lane];
    lane.graph.edges.push_back({.source = move.source,
                                .target = move.target,
                                .channel = channel,
                                .receives = true,
                                .updates = network_.code.add_block(updates),
                                .origin = {lane.region, Purpose::Machinery}});
  }

  /// Edges that move the lanes alike share a channel, unless they are those of different inputs.
  ExprId channel_for(const ta::Edge& edge, const Moves& moves) {
    const bool is_urgent = static_cast<bool>(edge.channel);
    const auto input = edge.input.as<SignalId>();
    ExprId& known = channels_[{moves, is_urgent, input}];
    if (known)
      return known;
    const VertexId state = graph_.nodes[host_].state;
    const ClassId type = model_.machines[unfolding_.machines.front()].owner;
    const std::string host =
        state ? lowering_.regions.label(state) : lowering_.spelled(model_.classes[type].name).str();
    if (channels_.size() == 1)
      b_.heading("The regions of " + host + " follow their machine by these channels.");
    const ta::TypeId channel = network_.types.add(
        {.kind = ta::TypeKind::Channel, .is_urgent = is_urgent, .is_broadcast = true});
    const VariableId variable =
        b_.global({.name = b_.name(input ? input_channel_name(model_, input)
                                         : (edge.target == host_ ? "enter_" : "leave_") + host),
                   .type = lowering_.objects.per_instance(type, channel),
                   .origin = {{}, Purpose::Machinery}});
    known = lowering_.objects.at(variable, type, lowering_.self_of(unfolding_.id));
    for (const Move& move : moves)
      add_follower(move, known);
    return known;
  }

  Unfolding& unfolding_;
  Lowering& lowering_;
  const Model& model_;
  ta::Network& network_;
  Builder& b_;
  Specialiser& specialiser_;
  const Graph& graph_;
  LocationId host_;
  std::vector<bool> is_moved_;
  Store<LocationId, bool> is_private_;
  Store<LocationId, std::vector<std::size_t>> outgoing_;
  Store<LocationId, std::vector<std::size_t>> incoming_;
  std::vector<std::set<VariableId>> timers_;
  std::map<std::size_t, Moves> followed_;
  std::map<std::tuple<Moves, bool, SignalId>, ExprId> channels_;
};

std::vector<RegionId> regions_at(const Unfolding& unfolding, const Graph::Node& node) {
  const Model& model = unfolding.lowering.model;
  std::vector<RegionId> all;
  if (node.state && model.vertices[node.state].regions.size() > 1)
    llvm::append_range(all, model.vertices[node.state].regions);
  for (const MachineId machine : unfolding.machines)
    if (node.is_place && !node.state && node.location.origin.purpose == Purpose::Itself &&
        !model.machines[machine].is_hidden)
      llvm::append_range(all, model.machines[machine].regions);
  return all;
}

} // namespace

std::vector<Lane> split_lanes(Unfolding& unfolding, Graph& graph) {
  std::vector<Lane> all;
  // Each process draws its own delay, and a lane would go on while its machine waits.
  if (unfolding.lowering.model.is_stochastic ||
      llvm::any_of(graph.nodes, [](const Graph::Node& node) {
        return node.location.origin.purpose == Purpose::Waiting;
      }))
    return all;
  std::vector<Element> hosts;
  for (const Graph::Node& node : graph.nodes)
    if (!regions_at(unfolding, node).empty())
      hosts.push_back(node.location.origin.element);
  for (const Element element : hosts) {
    const auto is_host = [&](const Graph::Node& node) {
      return node.is_place && node.location.origin.element == element;
    };
    const LocationId host(
        static_cast<std::size_t>(llvm::find_if(graph.nodes, is_host) - graph.nodes.begin()));
    Splitter splitter(unfolding, graph, host);
    if (!splitter.plan(regions_at(unfolding, graph.nodes[host])))
      continue;
    Graph rest = splitter.carry_out();
    llvm::append_range(all, splitter.lanes);
    graph = std::move(rest);
  }
  return all;
}

} // namespace turnout::lower
