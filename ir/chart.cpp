#include "ir/chart.h"

#include "ir/limits.h"

namespace turnout {
namespace {

class Resolver {
public:
  Resolver(const Model& model, const Reporter& reporter) : model_(model), reporter_(reporter) {}

  Charts run() {
    charts_.nodes.resize(model_.vertices.size());
    for (const VertexId id : model_.vertices.ids()) {
      const Vertex& vertex = model_.vertices[id];
      if (vertex.is_state())
        resolve_state(id);
      else if (vertex.kind == VertexKind::Initial || decides_on_arrival(id))
        charts_.nodes[id].onward = alternatives(vertex.outgoing);
    }
    return std::move(charts_);
  }

private:
  bool has_weights(VertexId id) const {
    const Vertex& vertex = model_.vertices[id];
    return !vertex.outgoing.empty() && model_.transitions[vertex.outgoing.front()].weight;
  }

  /// A junction with weights has no guard to read early, so it is a choice in all but name.
  bool decides_on_arrival(VertexId id) const {
    return model_.vertices[id].kind == VertexKind::Choice || has_weights(id);
  }

  bool is_passed_through(VertexId id) const {
    return model_.vertices[id].kind == VertexKind::Junction && !has_weights(id);
  }

  void resolve_state(VertexId state) {
    SmallVector<TransitionId, 4> completions;
    SmallVector<Reaction, 8> reactions;
    for (const TransitionId id : model_.vertices[state].outgoing) {
      const IdRange<TriggerId> triggers = model_.transitions[id].triggers;
      if (triggers.empty()) {
        completions.push_back(id);
        continue;
      }
      const Alternatives ways = alternatives(id);
      for (const TriggerId trigger : triggers)
        reactions.push_back({trigger, ways});
    }
    Node& node = charts_.nodes[state];
    node.onward = alternatives(completions);
    node.reactions = charts_.arena.copy(reactions);
    node.is_fleeting = model_.vertices[state].regions.empty() && node.onward.is_total &&
                       llvm::none_of(node.onward.routes, [](const Route& r) { return r.stays; });
    if (node.is_fleeting)
      for (const Reaction& reaction : reactions)
        reporter_.report<Diag::CompletionFirst>(reaction.ways.routes.front().first);
  }

  Alternatives alternatives(ArrayRef<TransitionId> transitions) {
    routes_.clear();
    for (const TransitionId id : transitions) {
      budget_ = limits::junction_paths + 1;
      extend(id, id, 0);
      if (budget_ == 0)
        reporter_.report<Diag::TooManyPaths>(id, limits::junction_paths);
    }
    Alternatives result{.routes = charts_.arena.copy(routes_)};
    if (routes_.empty() || budget_ == 0)
      return result;
    result.is_total = is_total(transitions);
    result.is_weighted = has_weights(model_.transitions[transitions.front()].source);
    for (const Route& route : routes_)
      if (result.is_weighted && !route.tests.empty())
        reporter_.report<Diag::WeightBeforeJunction>(route.first);
    return result;
  }

  /// Whether one of the transitions is always enabled, with its whole path.
  bool is_total(ArrayRef<TransitionId> transitions) const {
    bool has_else = false;
    bool all_lead_on = true;
    for (const TransitionId id : transitions) {
      const Transition& transition = model_.transitions[id];
      const bool leads_on = !is_passed_through(transition.target) ||
                            is_total(model_.vertices[transition.target].outgoing);
      if (leads_on && !transition.guard && !transition.is_else)
        return true;
      has_else |= transition.is_else;
      all_lead_on &= leads_on;
    }
    return has_else && all_lead_on;
  }

  /// Adds the routes that continue the current tests and actions with `segment`.
  void extend(TransitionId first, TransitionId segment, int depth) {
    if (depth > limits::nesting)
      budget_ = 0;
    if (budget_ == 0)
      return;
    const Transition& transition = model_.transitions[segment];
    const std::size_t tests = tests_.size();
    const std::size_t actions = actions_.size();
    segments_.push_back(segment);
    add_tests(segment);
    add_actions(segment);
    if (is_passed_through(transition.target)) {
      for (const TransitionId next : model_.vertices[transition.target].outgoing)
        extend(first, next, depth + 1);
    } else {
      --budget_;
      routes_.push_back({first, charts_.arena.copy(tests_), charts_.arena.copy(actions_),
                         transition.target, transition.kind == TransitionKind::Internal,
                         charts_.arena.copy(segments_)});
    }
    segments_.pop_back();
    tests_.truncate(tests);
    actions_.truncate(actions);
  }

  void add_tests(TransitionId segment) {
    const Transition& transition = model_.transitions[segment];
    if (transition.guard)
      tests_.push_back({segment});
    if (transition.is_else)
      for (const TransitionId sibling : model_.vertices[transition.source].outgoing)
        if (sibling != segment)
          tests_.push_back({sibling, true});
  }

  /// The vertex and the states around it, outermost first.
  SmallVector<VertexId, 4> nesting(VertexId vertex) const {
    SmallVector<VertexId, 4> path;
    for (; vertex; vertex = model_.parent(vertex))
      path.insert(path.begin(), vertex);
    return path;
  }

  // UML 2.5.1, 14.2.3.9: a segment leaves the states below the innermost region that holds both of
  // its ends, runs its effect, and enters the states down to its target.
  void add_actions(TransitionId segment) {
    const Transition& transition = model_.transitions[segment];
    const auto from = nesting(transition.source);
    const auto to = nesting(transition.target);
    std::size_t level = 0;
    while (level + 1 < from.size() && level + 1 < to.size() && from[level] == to[level])
      ++level;

    const bool moves = transition.kind != TransitionKind::Internal;
    if (moves && model_.vertices[from[level]].is_state())
      actions_.push_back({Action::Kind::Leave, from[level]});
    if (transition.effect)
      actions_.push_back({Action::Kind::Effect, segment});
    if (moves)
      add_entries(ArrayRef<VertexId>(to).drop_front(level));
  }

  /// Enters `path`. Regions that it does not go through are entered by default, in document order.
  void add_entries(ArrayRef<VertexId> path) {
    const Vertex& vertex = model_.vertices[path.front()];
    if (!vertex.is_state())
      return;
    actions_.push_back({Action::Kind::Enter, path.front()});
    for (const RegionId region : vertex.regions) {
      if (path.size() > 1 && model_.vertices[path[1]].region == region)
        add_entries(path.drop_front());
      else if (model_.regions[region].initial)
        actions_.push_back({Action::Kind::EnterRegion, region});
    }
  }

  const Model& model_;
  const Reporter& reporter_;
  Charts charts_;
  SmallVector<Route, 8> routes_;
  SmallVector<TransitionId, 8> segments_;
  SmallVector<Test, 8> tests_;
  SmallVector<Action, 8> actions_;
  std::size_t budget_ = 0;
};

} // namespace

Charts resolve_charts(const Model& model, const Reporter& reporter) {
  return Resolver(model, reporter).run();
}

} // namespace turnout
