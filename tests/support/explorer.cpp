#include "tests/support/explorer.h"

#include "tests/support/stepper.h"

#include <stdexcept>

namespace turnout::test {
namespace {

constexpr std::size_t most_states = 400000;

class Explorer {
public:
  Explorer(const ta::Network& network, const ExploreOptions& options)
      : needs_time_(options.needs_time.value_or(network.is_non_zeno)), grid_(network, options.time),
        stepper_(network, grid_.steps_per_tick()) {
    index_of(stepper_.machine().state());
    for (std::size_t next = 0; next < nodes_.size(); ++next)
      expand(next);
    can_act_ = least_set([&](const Node& node, const Set& set) {
      return !node.next.empty() || node.faults || (node.later && set[*node.later]);
    });
  }

  std::string answer(const Formula& formula) {
    try {
      const bool is_existential =
          formula.kind == QueryKind::Possibly || formula.kind == QueryKind::PotentiallyAlways;
      if (is_temporal(formula.kind) && has_witness(formula, needs_time_))
        return is_existential ? "satisfied" : "violated";
      if (is_liveness(formula.kind) && needs_time_ && has_witness(formula, false) &&
          has_time_lock())
        return "fault";
      if (llvm::any_of(nodes_, [](const Node& node) { return node.faults; }))
        return "fault";
      if (!is_temporal(formula.kind))
        return bound(formula);
      return is_existential ? "violated" : "satisfied";
    } catch (const Fault&) {
      return "fault";
    }
  }

  Sightings sight(const Formula& formula) {
    Sightings result;
    for (const Node& node : nodes_) {
      result.faults |= node.faults;
      if (formula.property && value_at(node, formula.property) == 0)
        continue;
      std::vector<std::int32_t> values;
      for (const ExprId term : formula.terms)
        values.push_back(value_at(node, term));
      result.values.insert(std::move(values));
    }
    return result;
  }

private:
  struct Node {
    const DiscreteState* state = nullptr;
    std::size_t number = 0;
    std::vector<std::size_t> next;
    std::optional<std::size_t> later;
    bool faults = false;
    std::vector<bool> whole_clocks;
  };
  using Set = std::vector<bool>;
  using Rule = llvm::function_ref<bool(const Node&, const Set&)>;

  std::size_t index_of(DiscreteState state) {
    const auto [place, is_new] = index_.try_emplace(grid_.settled(std::move(state)), nodes_.size());
    if (is_new)
      nodes_.push_back({&place->first, nodes_.size()});
    if (nodes_.size() > most_states)
      throw std::runtime_error("too many states for a test");
    return place->second;
  }

  void expand(std::size_t number) {
    Node node = nodes_[number];
    const Stepper::Outlook outlook = stepper_.look(*node.state);
    for (const Stepper::Step& step : outlook.steps) {
      node.faults |= !step.next;
      if (step.next)
        node.next.push_back(index_of(*step.next));
    }
    if (const DiscreteState later = grid_.later(*node.state);
        !outlook.is_urgent && stepper_.meets_invariants(later))
      node.later = index_of(later);
    node.whole_clocks = grid_.whole_clocks(*node.state);
    nodes_[number] = std::move(node);
  }

  Set fixed_point(Set set, Rule belongs) const {
    for (bool changed = true; std::exchange(changed, false);) {
      for (const Node& node : llvm::reverse(nodes_)) {
        const bool is_member = belongs(node, set);
        changed |= is_member != set[node.number];
        set[node.number] = is_member;
      }
    }
    return set;
  }
  Set least_set(Rule belongs) const { return fixed_point(Set(nodes_.size()), belongs); }

  std::int32_t value_at(const Node& node, ExprId expr) {
    stepper_.machine().load(*node.state);
    stepper_.machine().is_deadlocked = !can_act_[node.number];
    return stepper_.machine().value(expr);
  }

  Set where(ExprId condition, bool is_true) {
    Set result;
    for (const Node& node : nodes_)
      result.push_back((value_at(node, condition) != 0) == is_true);
    return result;
  }

  static bool steps_into(const Node& node, const Set& set) {
    return llvm::any_of(node.next, [&](std::size_t next) { return set[next]; });
  }

  static bool leads_into(const Node& node, const Set& set) {
    return (node.later && set[*node.later]) || steps_into(node, set);
  }

  /// The states from which a run within `allowed` comes to one that passes the test.
  Set can_reach(const Set& allowed, llvm::function_ref<bool(const Node&)> test) const {
    return least_set([&](const Node& node, const Set& set) {
      return allowed[node.number] && (test(node) || leads_into(node, set));
    });
  }

  /// The states from which some run that counts, without a fault, stays within `allowed`. Time can
  /// diverge along regions if there is no end of delays, and each clock is whole again and again
  /// (Alur and Dill, "A Theory of Timed Automata", 1994).
  Set can_stay(Set allowed, bool needs_time) const {
    if (!needs_time)
      return fixed_point(std::move(allowed), [](const Node& node, const Set& set) {
        const bool is_end = node.next.empty() && !node.later && !node.faults;
        return set[node.number] && (is_end || leads_into(node, set));
      });
    for (Set before; before != allowed;) {
      before = allowed;
      allowed =
          can_reach(allowed, [&](const Node& node) { return node.later && allowed[*node.later]; });
      for (std::size_t clock = 0; clock < nodes_.front().whole_clocks.size(); ++clock)
        allowed = can_reach(allowed, [&](const Node& node) {
          return node.whole_clocks[clock] && leads_into(node, allowed);
        });
    }
    return allowed;
  }

  /// Whether some state has no run to one of `wanted`, nor to a fault.
  bool can_lose(const Set& wanted) const {
    return llvm::is_contained(
        can_reach(Set(nodes_.size(), true),
                  [&](const Node& node) { return node.faults || wanted[node.number]; }),
        false);
  }

  bool has_time_lock() const { return can_lose(can_stay(Set(nodes_.size(), true), true)); }

  bool has_witness(const Formula& formula, bool needs_time) {
    switch (formula.kind) {
    case QueryKind::Possibly: return llvm::is_contained(where(formula.property, true), true);
    case QueryKind::Always: return llvm::is_contained(where(formula.property, false), true);
    case QueryKind::Eventually: return can_stay(where(formula.property, false), needs_time).front();
    case QueryKind::PotentiallyAlways:
      return can_stay(where(formula.property, true), needs_time).front();
    case QueryKind::Divergence: return has_time_lock();
    case QueryKind::AlwaysPossibly:
      return llvm::any_of(formula.terms, [&](ExprId term) { return can_lose(where(term, true)); });
    default: break;
    }
    const Set premise = where(formula.property, true);
    const Set escapes = can_stay(where(formula.terms.front(), false), needs_time);
    return llvm::any_of(
        nodes_, [&](const Node& node) { return premise[node.number] && escapes[node.number]; });
  }

  std::string bound(const Formula& formula) {
    std::vector<std::int32_t> values;
    for (const Node& node : nodes_)
      if (!formula.property || value_at(node, formula.property) != 0)
        values.push_back(value_at(node, formula.terms.front()));
    if (values.empty())
      return "none";
    const bool is_supremum = formula.kind == QueryKind::Supremum;
    const std::int32_t best = is_supremum ? std::ranges::max(values) : std::ranges::min(values);
    if (!stepper_.machine().is_timed(formula.terms.front()))
      return std::to_string(best);
    const std::int32_t steps = grid_.steps_per_tick();
    if (best > horizon * steps)
      return "beyond";
    return best % steps == 0 ? std::to_string(best / steps)
                             : "~" + std::to_string((best / steps) + (is_supremum ? 1 : 0));
  }

  bool needs_time_;
  TimeGrid grid_;
  Stepper stepper_;
  std::map<DiscreteState, std::size_t> index_;
  std::vector<Node> nodes_;
  Set can_act_;
};

} // namespace

Sightings sight(const ta::Network& network) {
  return Explorer(network, {.time = Time::Integers}).sight(network.queries.front().formula);
}

std::vector<std::string> explore(const ta::Network& network, const ExploreOptions& options) {
  Explorer explorer(network, options);
  std::vector<std::string> verdicts;
  verdicts.reserve(network.queries.size());
  for (const ta::Query& query : network.queries)
    verdicts.push_back(explorer.answer(query.formula));
  return verdicts;
}

} // namespace turnout::test
