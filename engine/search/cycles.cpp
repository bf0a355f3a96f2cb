#include "engine/search/cycles.h"

#include <deque>

namespace turnout::engine {
namespace {

/// The algorithms here take at most so many bytes for each node.
constexpr std::uint64_t working_bytes = 40;

} // namespace

void Graph::add(std::uint32_t source, Arc arc) {
  assert(source + 1 >= starts_.size());
  while (starts_.size() <= source)
    *starts_[starts_.add()] = arcs_.size();
  *arcs_[arcs_.add()] = arc;
}

// This is Gabow's path-based SCC algorithm, without recursion. `number` holds a node's position on
// the stack while it is there, and afterwards its component, which counts on from `nodes`.
std::vector<std::uint32_t> Graph::components(std::uint32_t nodes) const {
  struct Frame {
    std::uint32_t node;
    std::uint32_t arc;
  };
  if (nodes > no_row / 2)
    give_up(Stop::Capacity);
  std::vector<std::uint32_t> number(nodes, no_row);
  std::vector<std::uint32_t> stack;
  std::vector<std::uint32_t> roots;
  std::deque<Frame> frames;
  std::uint32_t component = nodes;
  const auto visit = [&](std::uint32_t node) {
    if (number[node] == no_row) {
      roots.push_back(number[node] = static_cast<std::uint32_t>(stack.size()));
      stack.push_back(node);
      frames.push_back({node, first_arc(node)});
    }
    while (!roots.empty() && number[node] < roots.back())
      roots.pop_back();
  };
  for (std::uint32_t start = 0; start < nodes; ++start) {
    for (visit(start); !frames.empty();) {
      budget_.poll();
      Frame& frame = frames.back();
      if (frame.arc < first_arc(frame.node + 1)) {
        if (const Arc arc = *arcs_[frame.arc++]; !arc.is_cut)
          visit(arc.target);
        continue;
      }
      if (number[frame.node] == roots.back()) {
        for (; stack.size() > roots.back(); stack.pop_back())
          number[stack.back()] = component;
        roots.pop_back();
        ++component;
      }
      frames.pop_back();
    }
  }
  return number;
}

// The search is breadth first, over pairs of a node and of whether a tick is still owed.
Graph::Cycle Graph::shortest_cycle(std::uint32_t start, const std::vector<std::uint32_t>& component,
                                   bool needs_tick) const {
  struct Link {
    std::uint32_t from = no_row;
    std::uint32_t action = 0;
  };
  std::vector<Link> links(2 * component.size());
  const std::uint32_t first = (2 * start) + (needs_tick ? 1 : 0);
  const std::uint32_t last = 2 * start;
  for (std::deque<std::uint32_t> waiting{first}; links[last].from == no_row; waiting.pop_front()) {
    budget_.poll();
    const std::uint32_t from = waiting.front();
    for_each_arc(from / 2, [&](const Arc& arc) {
      const std::uint32_t to = (2 * arc.target) + (arc.is_tick ? 0 : from % 2);
      if (component[arc.target] == component[start] && links[to].from == no_row) {
        links[to] = {from, arc.action};
        waiting.push_back(to);
      }
    });
  }
  Cycle cycle{start};
  for (std::uint32_t at = last; cycle.actions.empty() || at != first; at = links[at].from)
    cycle.actions.push_back(links[at].action);
  std::ranges::reverse(cycle.actions);
  return cycle;
}

std::optional<Graph::Cycle> Graph::find_cycle(std::uint32_t nodes, bool needs_tick) const {
  const MemoryReservation reservation(budget_, working_bytes * nodes);
  const std::vector<std::uint32_t> component = components(nodes);
  std::vector<bool> is_cyclic(nodes);
  for (std::uint32_t node = 0; node < nodes; ++node)
    for_each_arc(node, [&](const Arc& arc) {
      if (component[arc.target] == component[node] && (arc.is_tick || !needs_tick))
        is_cyclic[component[node] - nodes] = true;
    });
  for (std::uint32_t node = 0; node < nodes; ++node)
    if (is_cyclic[component[node] - nodes])
      return shortest_cycle(node, component, needs_tick);
  return std::nullopt;
}

std::vector<bool> Graph::after_ticking(std::vector<bool> seeds) const {
  const auto nodes = static_cast<std::uint32_t>(seeds.size());
  const MemoryReservation reservation(budget_, working_bytes * nodes);
  const std::vector<std::uint32_t> component = components(nodes);
  std::vector<std::uint32_t> waiting;
  for (std::uint32_t node = 0; node < nodes; ++node) {
    for_each_arc(node, [&](const Arc& arc) {
      seeds[node] = seeds[node] || (arc.is_tick && component[arc.target] == component[node]);
    });
    if (seeds[node])
      waiting.push_back(node);
  }
  while (!waiting.empty()) {
    const std::uint32_t node = waiting.back();
    waiting.pop_back();
    for_each_arc(node, [&](const Arc& arc) {
      if (!seeds[arc.target])
        waiting.push_back(arc.target);
      seeds[arc.target] = true;
    });
  }
  return seeds;
}

// A clock that an SCC bounds and never resets is blocking (Herbreteau, Srivathsan and Walukiewicz,
// "Efficient Emptiness Check for Timed Büchi Automata", 2010). The arcs that bound it are cut,
// which may split the SCC and make more clocks blocking.
bool Graph::may_diverge(std::uint32_t nodes, const ChunkedVector<ClockUse>& uses) {
  const MemoryReservation reservation(budget_, working_bytes * nodes);

  for (;;) {
    const std::vector<std::uint32_t> component = components(nodes);
    const auto for_each_inner = [&](llvm::function_ref<void(std::uint32_t, std::uint32_t)> visit) {
      for (std::uint32_t node = 0; node < nodes; ++node)
        for (std::uint32_t i = first_arc(node); i < first_arc(node + 1); ++i)
          if (!arcs_[i]->is_cut && component[arcs_[i]->target] == component[node])
            visit(component[node] - nodes, i);
    };
    std::vector<std::uint64_t> reset(nodes);
    for_each_inner([&](std::uint32_t own, std::uint32_t i) { reset[own] |= uses[i]->reset; });
    bool has_cut = false;
    bool has_tick = false;
    for_each_inner([&](std::uint32_t own, std::uint32_t i) {
      Arc& arc = *arcs_[i];
      arc.is_cut = (uses[i]->bounded & ~reset[own]) != 0;
      has_cut |= arc.is_cut;
      has_tick |= arc.is_tick && !arc.is_cut;
    });
    if (!has_cut || !has_tick)
      return has_tick;
  }
}

void Graph::uncut() {
  for (std::uint32_t i = 0; i < arcs_.size(); ++i)
    arcs_[i]->is_cut = false;
}

void NonZenoClock::fork(const ClockContext& clock_context, Zone& zone,
                        llvm::function_ref<void(Zone&, bool)> visit) const {
  const Constraint is_early = clock_context.in_zone({clock, 0, less_than(tick)});
  if (Zone late = zone; late.constrain(is_early.negated())) {
    late.reset(is_early.left);
    visit(late, true);
  }
  if (zone.constrain(is_early))
    visit(zone, false);
}

} // namespace turnout::engine
