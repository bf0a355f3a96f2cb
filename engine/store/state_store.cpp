#include "engine/store/state_store.h"

#include "engine/store/hash.h"

namespace turnout::engine {

StateStore::StateStore(Context& context, const Precision& precision)
    : context_(context), bounds_(context.program, context.observed_bounds, precision),
      semantics_(context.program, bounds_, context.budget), packing_(context.program),
      states_(context.budget, packing_.words() + 1), state_index_(context.budget),
      nodes_(context.budget), node_index_(context.budget),
      zone_stores_(context.program.spare_clock() + 2), action_index_(context.budget),
      action_reservation_(context.budget) {
  semantics_.vm().observed_bounds = &context.observed_bounds;
  context.budget.progress = {};
}

Zone StateStore::start() {
  Zone zone = semantics_.start();
  held_ = packing_.pack(semantics_.vm());
  return zone;
}

ZoneStore& StateStore::zone_store(std::uint32_t size) {
  assert(size > 0 && size < zone_stores_.size());
  if (!zone_stores_[size])
    zone_stores_[size] = ZoneStore::make(context_.budget, size, bounds_.largest());
  return *zone_stores_[size];
}

bool StateStore::next(Zone& zone) {
  restart_delay_.check(context_.observed_bounds, work_);
  do {
    if (current_ + 1 == nodes_.size())
      return false;
    if (++current_ == depth_end_)
      depth_end_ = nodes_.size();
  } while (nodes_[current_]->zone == no_row);
  Progress& progress = context_.budget.progress;
  progress = {stored(), progress.explored + 1, nodes_.size() - current_ - 1};
  load(current_, zone);
  return true;
}

void StateStore::load(std::uint32_t node, Zone& zone) {
  context_.budget.poll();
  const Node& own = *nodes_[node];
  assert(own.zone != no_row);
  packing_.unpack(states_[own.state] + 1, held_, semantics_.vm());
  semantics_.update_clock_context();
  zone_store(semantics_.here().size()).load(own.zone, zone);
}

std::uint32_t StateStore::intern_state() {
  assert(key_.size() == packing_.words());
  const std::uint64_t hash = hash_bytes(key_.data(), key_.size_in_bytes());
  std::uint32_t state = state_index_.find(hash, [&](std::uint32_t row) {
    return std::equal(key_.begin(), key_.end(), states_[row] + 1);
  });
  if (state == no_row) {
    state = states_.add();
    states_[state][0] = no_row;
    std::ranges::copy(key_, states_[state] + 1);
    state_index_.insert(hash, state);
  }
  return state;
}

/// Goes through the nodes of one discrete state. Returns one that subsumes the candidate, or
/// `no_row`, and drops those on the way that the candidate subsumes.
std::uint32_t StateStore::find_subsuming(std::uint32_t& first, ZoneStore& zones,
                                         Subsumption subsumption) {
  std::uint32_t left = subsumption == Subsumption::Recent ? 64 : no_row;
  for (std::uint32_t* link = &first; *link != no_row && left > 0; --left) {
    Node& node = *nodes_[*link];
    assert(node.zone != no_row);
    const ZoneStore::Relation relation = zones.compare(node.zone);
    if (relation.subsumes)
      return *link;
    const bool is_shallower = *link > current_ && *link < depth_end_;
    if (!relation.is_subsumed || subsumption == Subsumption::Recent ||
        (subsumption == Subsumption::Shallow && is_shallower)) {
      link = &node.sibling;
      continue;
    }
    is_shallowest_ &= !is_shallower;
    zones.remove(std::exchange(node.zone, no_row));
    *link = node.sibling;
    ++dropped_;
    assert(dropped_ <= nodes_.size());
  }
  return no_row;
}

std::uint32_t StateStore::add(const Zone& zone, ArrayRef<Move> action, Subsumption subsumption,
                              bool flag) {
  ++work_;
  key_ = held_;
  packing_.patch(semantics_.vm(), key_);
  Packing::set_flag(key_, flag);
  const std::uint32_t state = intern_state();
  std::uint32_t& latest = states_[state][0];
  ZoneStore& zones = zone_store(zone.size());
  zones.hold(zone);

  const bool is_indexed = looks_up_equal(subsumption);
  const std::uint64_t hash = is_indexed ? zones.hash(state) : 0;
  const auto is_same = [&](std::uint32_t row) {
    const ZoneStore::Relation relation =
        nodes_[row]->state == state ? zones.compare(nodes_[row]->zone) : ZoneStore::Relation();
    return relation.subsumes && relation.is_subsumed;
  };
  std::uint32_t node = is_indexed ? node_index_.find(hash, is_same) : no_row;
  if (node == no_row && subsumption != Subsumption::Equal)
    node = find_subsuming(latest, zones, subsumption);
  if (node != no_row)
    return node;

  const Node made{state, zones.add(), latest, current_, number_of(action)};
  latest = nodes_.add();
  *nodes_[latest] = made;
  assert(made.parent == no_row || made.parent < latest);
  if (is_indexed)
    node_index_.insert(hash, latest);
  context_.budget.progress.stored = stored();
  return latest;
}

std::uint32_t StateStore::number_of(ArrayRef<Move> action) {
  const std::uint64_t hash = hash_bytes(action.data(), action.size() * sizeof(Move));
  std::uint32_t number = action_index_.find(
      hash, [&](std::uint32_t row) { return ArrayRef<Move>(actions_[row]) == action; });
  if (number == no_row) {
    action_reservation_.add((3 * sizeof(GlobalEdge)) + (action.size() * sizeof(Move)));
    number = static_cast<std::uint32_t>(actions_.size());
    actions_.emplace_back(action.begin(), action.end());
    action_index_.insert(hash, number);
  }
  return number;
}

Path StateStore::path_to(std::uint32_t node) const {
  Path path;
  for (; nodes_[node]->parent != no_row; node = nodes_[node]->parent)
    path.push_back(actions_[nodes_[node]->action]);
  std::ranges::reverse(path);
  return path;
}

} // namespace turnout::engine
