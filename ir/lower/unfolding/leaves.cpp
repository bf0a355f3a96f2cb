// Each edge is run once for each leaf at which it may start. If that does not tell the leaf at
// which it ends, as after a history state, it is cut into cases by the variable that would tell.
#include "ir/lower/unfolding/graph.h"

namespace turnout::lower {
namespace {

/// The edges of a place may grow by this factor, and by so many statements more.
constexpr std::size_t most_growth = 5;
constexpr std::size_t free_growth = 100;

class Leaves {
public:
  Leaves(Unfolding& unfolding, const Graph& graph, const std::map<LocationId, RegionId>& places)
      : unfolding_(unfolding), model_(unfolding.lowering.model), b_(unfolding.lowering.b),
        code_(unfolding.lowering.network.code), regions_(unfolding.lowering.regions),
        specialiser_(unfolding.specialiser), old_(graph), places_(places),
        images_(graph.nodes.size()) {}

  void run() {
    for (const LocationId id : old_.nodes.ids()) {
      if (const auto place = places_.find(id); place != places_.end())
        add_leaves(id, place->second, old_.nodes[id].facts, "");
      else
        images_[id].push_back(made.nodes.add(old_.nodes[id]));
    }
    for (const LocationId id : llvm::make_first_range(places_))
      if (images_[id].empty())
        failed.insert(id);
    if (!failed.empty())
      return;
    made.initial = images_[old_.initial].front();
    spread_facts();
    for (const ta::Edge& edge : old_.edges)
      for (const LocationId payer : {edge.source, edge.target})
        budgets_.try_emplace(payer, free_growth).first->second += most_growth * weight(edge);
    for (const ta::Edge& edge : old_.edges)
      for (const LocationId source : images_[edge.source])
        if (may_start_at(edge, source))
          add_cases(edge, source, facts_at(source), b_.boolean(true));
  }

  Graph made;
  std::set<LocationId> failed;

private:
  std::size_t weight(const ta::Edge& edge) const {
    std::size_t count = 1;
    for (const StmtId id : code_[edge.updates])
      count += code_[id].kind == StmtKind::Mark ? 0U : 1U;
    return count;
  }

  Facts facts_at(LocationId id) const {
    return made.nodes[id].facts.empty() ? specialiser_.nothing_known() : made.nodes[id].facts;
  }

  /// A region without an initial pseudostate may be empty while its state is active.
  RegionId region_below(VertexId vertex) const {
    const auto& inner = model_.vertices[vertex].regions;
    return inner.size() == 1 && model_.regions[inner.front()].initial ? inner.front() : RegionId();
  }

  /// Notes that no state of the region is active but `active`, nor any inside those.
  void empty_regions(RegionId region, VertexId active, Facts& facts) const {
    for (const VertexId vertex : model_.regions[region].vertices) {
      for (const RegionId inner :
           vertex == active ? ArrayRef<RegionId>() : model_.vertices[vertex].regions) {
        facts[specialiser_.slot(regions_.variable(inner))].value = 0;
        empty_regions(inner, {}, facts);
      }
    }
  }

  std::set<std::int32_t> values_at_rest(RegionId region) const {
    std::set<std::int32_t> values = specialiser_.values_of(regions_.variable(region));
    values.erase(0);
    for (const VertexId vertex : model_.regions[region].vertices)
      if (model_.vertices[vertex].is_state())
        values.insert(regions_.value_of(vertex));
    return values;
  }

  /// The name has those of the states around the leaf, unless that gets long.
  std::string name_of(VertexId vertex, const std::string& path) const {
    constexpr std::size_t longest = 40;
    const Name own = vertex ? model_.vertices[vertex].name : Name();
    if (vertex && (!own || path.size() > longest))
      return regions_.label(vertex);
    return path + (own ? model_.names[own].str() : "Done");
  }

  void add_leaves(LocationId place, RegionId region, const Facts& outer, std::string path) {
    const Graph::Node& whole = old_.nodes[place];
    if (region == places_.at(place) && whole.location.name)
      path = unfolding_.lowering.network.names[whole.location.name].str() + "_";
    if (!model_.regions[region].initial)
      failed.insert(place);
    for (const std::int32_t value : values_at_rest(region)) {
      const VertexId vertex = regions_.vertex_of(region, value);
      Facts facts = outer;
      facts[specialiser_.slot(regions_.variable(region))].value = value;
      empty_regions(region, vertex, facts);
      if (const RegionId inner = vertex ? region_below(vertex) : RegionId()) {
        add_leaves(place, inner, facts, name_of(vertex, path) + "_");
        continue;
      }
      const VertexId state =
          vertex && model_.vertices[vertex].is_state() ? vertex : model_.regions[region].state;
      ta::Location location = whole.location;
      location.name = b_.name(name_of(vertex, path));
      location.origin = {vertex ? Element(vertex) : region};
      location.invariant = unfolding_.invariant(facts, [&](VertexId own) {
        const bool is_below = vertex && (own == vertex || model_.encloses(vertex, own));
        return (is_below || (state && (own == state || model_.encloses(own, state)))) &&
               (whole.state || unfolding_.is_inside(own, places_.at(place)));
      });
      const LocationId leaf = made.nodes.add({location, true, state, std::move(facts)});
      images_[place].push_back(leaf);
      leaves_[{region, value}] = leaf;
    }
  }

  bool is_completion(const ta::Edge& edge) const {
    const auto id = edge.origin.element.as<TransitionId>();
    return id ? model_.transitions[id].triggers.empty() && !model_.transitions[id].is_timed
              : edge.origin.purpose == Purpose::Lost;
  }

  /// Not each guard tests its state: a completion or an activity has variables of its own.
  bool may_start_at(const ta::Edge& edge, LocationId source) const {
    const VertexId wanted = unfolding_.source_state(edge);
    const Graph::Node& node = made.nodes[source];
    if (!wanted || !places_.contains(edge.source))
      return true;
    const RegionId region = model_.vertices[wanted].region;
    if (unfolding_.value(node.facts, region).value_or(regions_.value_of(wanted)) !=
        regions_.value_of(wanted))
      return false;
    const RegionId inner = region_below(wanted);
    const auto value =
        inner && is_completion(edge) ? unfolding_.value(node.facts, inner) : std::nullopt;
    const VertexId active = value ? regions_.vertex_of(inner, *value) : VertexId();
    return !active || model_.vertices[active].kind == VertexKind::Final;
  }

  /// Finds what is known at the locations inside a step.
  void spread_facts() {
    Store<LocationId, std::vector<const ta::Edge*>> onward(made.nodes.size());
    for (const ta::Edge& edge : old_.edges)
      for (const LocationId source : images_[edge.source])
        if (!old_.nodes[edge.target].is_place && may_start_at(edge, source))
          onward[source].push_back(&edge);
    std::vector<LocationId> due;
    for (const LocationId id : made.nodes.ids())
      if (made.nodes[id].is_place || id == made.initial)
        due.push_back(id);
      else
        made.nodes[id].facts.clear();
    while (!due.empty()) {
      const LocationId source = due.back();
      due.pop_back();
      for (const ta::Edge* edge : onward[source]) {
        Facts facts = facts_at(source);
        if (edge->guard && b_.is_false(specialiser_.condition(edge->guard, facts)))
          continue;
        specialiser_.run(code_[edge->updates], facts);
        if (const LocationId target = images_[edge->target].front();
            specialiser_.meet(made.nodes[target].facts, facts))
          due.push_back(target);
      }
    }
  }

  /// Gives the leaf, or else the variable that would tell it, if any.
  std::pair<LocationId, VariableId> leaf_of(RegionId region, const Facts& facts) const {
    const Fact fact = facts[specialiser_.slot(regions_.variable(region))];
    if (!fact.value)
      return {{}, fact.lacks};
    if (const auto leaf = leaves_.find({region, *fact.value}); leaf != leaves_.end())
      return {leaf->second, {}};
    const VertexId vertex = regions_.vertex_of(region, *fact.value);
    return vertex ? leaf_of(region_below(vertex), facts) : std::pair<LocationId, VariableId>();
  }

  void split(const ta::Edge& edge, LocationId source, const Facts& before, ExprId cases,
             VariableId variable) {
    const auto known = unfolding_.regions.find(variable);
    if (known == unfolding_.regions.end() ||
        made.nodes[source].location.kind == ta::LocationKind::Branchpoint) {
      failed.insert(edge.target);
      return;
    }
    const RegionId region = known->second;
    const bool is_history = variable != regions_.variable(region);
    std::set<std::int32_t> values = specialiser_.values_of(variable);
    is_history ? (void)values.insert(0) : (void)values.erase(0);
    // In mid-step, a region may be empty, unless the edge ends in it without entering it.
    Facts after = before;
    specialiser_.run(code_[edge.updates], after);
    if (!is_history && !made.nodes[source].is_place &&
        after[specialiser_.slot(variable)].is_written)
      values.insert(0);
    const ExprId self = unfolding_.lowering.self_of(unfolding_.id);
    const ExprId place =
        is_history ? regions_.history(region, self) : regions_.active(region, self);
    for (const std::int32_t value : values) {
      const VertexId vertex = regions_.vertex_of(region, value);
      const ExprId named = vertex       ? regions_.number(vertex)
                           : value == 0 ? b_.integer(0)
                                        : regions_.done();
      Facts facts = before;
      facts[specialiser_.slot(variable)].value = value;
      add_cases(edge, source, facts, b_.both(cases, b_.equal(place, named)));
    }
  }

  void charge(LocationId place, std::size_t amount) {
    std::size_t& left = budgets_[place];
    if (places_.contains(place) && amount > left)
      failed.insert(place);
    left -= std::min(left, amount);
  }

  void add_cases(const ta::Edge& edge, LocationId source, const Facts& before, ExprId cases) {
    if (failed.contains(edge.source) || failed.contains(edge.target) || specialiser_.is_exhausted())
      return;
    ta::Edge own = edge;
    own.source = source;
    own.guard =
        b_.both(edge.guard ? specialiser_.condition(edge.guard, before) : b_.boolean(true), cases);
    if (b_.is_false(own.guard))
      return;
    own.guard = b_.known(own.guard) ? ExprId() : own.guard;
    Facts after = before;
    own.updates = code_.add_block(specialiser_.run(code_[edge.updates], after));
    own.target = images_[edge.target].front();
    if (edge.source == edge.target && edge.origin.purpose == Purpose::Check) {
      own.target = source;
    } else if (const auto place = places_.find(edge.target); place != places_.end()) {
      const auto [leaf, lacks] = leaf_of(place->second, after);
      if (!leaf) {
        split(edge, source, before, cases, lacks);
        return;
      }
      own.target = leaf;
    }
    charge(edge.source, weight(own));
    charge(edge.target, weight(own));
    made.edges.push_back(own);
  }

  Unfolding& unfolding_;
  const Model& model_;
  Builder& b_;
  Code& code_;
  Regions& regions_;
  Specialiser& specialiser_;
  const Graph& old_;
  const std::map<LocationId, RegionId>& places_;
  Store<LocationId, std::vector<LocationId>> images_;
  std::map<std::pair<RegionId, std::int32_t>, LocationId> leaves_;
  std::map<LocationId, std::size_t> budgets_;
};

} // namespace

Graph unfold_leaves(Unfolding& unfolding, const Graph& graph,
                    std::map<LocationId, RegionId> places) {
  for (;;) {
    Leaves leaves(unfolding, graph, places);
    leaves.run();
    if (leaves.failed.empty())
      return std::move(leaves.made);
    for (const LocationId id : leaves.failed)
      places.erase(id);
  }
}

} // namespace turnout::lower
