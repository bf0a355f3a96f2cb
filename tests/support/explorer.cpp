#include "tests/support/explorer.h"

#include "tests/support/interpreter.h"

#include <stdexcept>

namespace turnout::test {
namespace {

constexpr std::size_t most_states = 400000;
/// For a bound that a variable holds.
constexpr std::int32_t assumed_bound = 12;

class Explorer {
public:
  explicit Explorer(const ta::Network& network)
      : network_(network), machine_(network), leaving_(network.locations.size()) {
    for (const ta::EdgeId id : network.edges.ids())
      leaving_[network.edges[id].source].push_back(id);
    find_cap();
    index_of(machine_.state());
    for (std::size_t next = 0; next < nodes_.size(); ++next)
      expand(next);
  }

  std::string answer(const Formula& formula) {
    try {
      const bool is_existential =
          formula.kind == QueryKind::Possibly || formula.kind == QueryKind::PotentiallyAlways;
      if (formula.kind >= QueryKind::Supremum)
        return bound(formula);
      if (has_witness(formula))
        return is_existential ? "satisfied" : "violated";
      if (llvm::any_of(nodes_, [](const Node& node) { return node.faults; }))
        return "fault";
      return is_existential ? "violated" : "satisfied";
    } catch (const Fault&) {
      return "fault";
    }
  }

private:
  struct Node {
    const State* state = nullptr;
    std::vector<std::size_t> next;
    std::optional<std::size_t> later;
    bool faults = false;
  };
  /// An edge that is enabled for some values of its selections.
  struct Move {
    ta::ProcessId process;
    const ta::Edge* edge = nullptr;
    std::vector<std::int32_t> values;
    std::ptrdiff_t channel = -1;
    bool is_urgent = false;
    bool is_broadcast = false;
  };

  void find_cap() {
    const auto is_clock = [&](ExprId id) {
      const Expr expr = network_.code[id];
      return expr.op == Op::Variable &&
             network_.types[network_.variables[expr.id<ta::VariableId>()].type].kind ==
                 ta::TypeKind::Clock;
    };
    for (const Expr& expr : network_.code.exprs()) {
      if (is_comparison(expr.op) && (is_clock(expr.lhs) || is_clock(expr.rhs))) {
        const Expr other = network_.code[is_clock(expr.lhs) ? expr.rhs : expr.lhs];
        cap_ = std::max(cap_, other.op == Op::Int ? other.value : assumed_bound);
      }
    }
  }

  std::size_t index_of(State state) {
    const auto [place, is_new] = index_.try_emplace(std::move(state), nodes_.size());
    if (is_new)
      nodes_.push_back({&place->first});
    if (nodes_.size() > most_states)
      throw std::runtime_error("too many states for a test");
    return place->second;
  }

  static ta::LocationId location(const State& state, ta::ProcessId process) {
    return ta::LocationId(static_cast<std::size_t>(state[process.index()]));
  }
  bool is_committed(ta::LocationId id) const {
    return network_.locations[id].kind != ta::LocationKind::Ordinary;
  }

  void select(const Move& move) {
    machine_.enter(move.process);
    for (const auto& [variable, value] : llvm::zip(move.edge->selects, move.values))
      machine_.bind(variable, value);
  }

  void add_enabled(Move move, std::vector<Move>& moves, std::size_t node) {
    if (move.values.size() < move.edge->selects.size()) {
      const ta::Type& range =
          network_.types[network_.variables[move.edge->selects[move.values.size()]].type];
      for (move.values.push_back(range.low); move.values.back() <= range.high; ++move.values.back())
        add_enabled(move, moves, node);
      return;
    }
    try {
      select(move);
      if (move.edge->guard && machine_.value(move.edge->guard) == 0)
        return;
      if (const ExprId channel = move.edge->channel) {
        move.channel = machine_.channel(channel);
        move.is_urgent = machine_.type_of(channel).is_urgent;
        move.is_broadcast = machine_.type_of(channel).is_broadcast;
      }
      moves.push_back(move);
    } catch (const Fault&) {
      nodes_[node].faults = true;
    }
  }

  bool invariants_hold() {
    const State state = machine_.state();
    bool hold = true;
    for (const ta::ProcessId process : network_.processes.ids()) {
      machine_.enter(process);
      const ExprId invariant = network_.locations[location(state, process)].invariant;
      hold &= !invariant || machine_.value(invariant) != 0;
    }
    return hold;
  }

  void fire(std::size_t node, ArrayRef<const Move*> moves, bool must_be_committed) {
    if (must_be_committed &&
        llvm::none_of(moves, [&](const Move* m) { return is_committed(m->edge->source); }))
      return;
    try {
      machine_.load(*nodes_[node].state);
      for (const Move* move : moves) {
        select(*move);
        machine_.run(move->edge->updates);
        machine_.move(move->process, move->edge->target);
      }
      if (invariants_hold()) {
        const std::size_t next = index_of(machine_.state());
        nodes_[node].next.push_back(next);
      }
    } catch (const Fault&) {
      nodes_[node].faults = true;
    }
  }

  /// Each set of moves that starts with `sender`.
  static std::vector<std::vector<const Move*>> partners(const Move& sender,
                                                        const std::vector<Move>& moves) {
    std::map<ta::ProcessId, std::vector<const Move*>> listeners;
    for (const Move& other : moves)
      if (other.edge->receives && other.channel == sender.channel &&
          other.process != sender.process)
        listeners[other.process].push_back(&other);
    std::vector<std::vector<const Move*>> sets;
    if (sender.channel < 0 || sender.is_broadcast)
      sets = {{&sender}};
    for (const auto& [process, options] : listeners) {
      const auto starts = sender.is_broadcast ? std::exchange(sets, {}) : decltype(sets){{&sender}};
      for (const auto& start : starts)
        for (const Move* option : options)
          sets.emplace_back(start).push_back(option);
    }
    return sets;
  }

  void expand(std::size_t node) {
    const State& state = *nodes_[node].state;
    machine_.load(state);
    const bool has_committed = llvm::any_of(
        ArrayRef<std::int32_t>(state).take_front(network_.processes.size()), [&](std::int32_t at) {
          return is_committed(ta::LocationId(static_cast<std::size_t>(at)));
        });
    std::vector<Move> moves;
    for (const ta::ProcessId process : network_.processes.ids())
      for (const ta::EdgeId edge : leaving_[location(state, process)])
        if (!has_committed || is_committed(location(state, process)) ||
            network_.edges[edge].receives)
          add_enabled({process, &network_.edges[edge]}, moves, node);
    bool is_urgent = has_committed || nodes_[node].faults; // So far, only a guard can have.
    for (const Move& move : moves) {
      for (const auto& set :
           move.edge->receives ? decltype(partners(move, moves))() : partners(move, moves)) {
        is_urgent |= move.is_urgent;
        fire(node, set, has_committed);
      }
    }
    machine_.load(state);
    machine_.delay(cap_);
    if (!is_urgent && invariants_hold()) {
      const std::size_t later = index_of(machine_.state());
      nodes_[node].later = later;
    }
  }

  bool is_deadlocked(std::size_t node) const {
    for (;; node = nodes_[node].later.value_or(node)) {
      if (!nodes_[node].next.empty() || nodes_[node].faults)
        return false;
      if (nodes_[node].later.value_or(node) == node)
        return true;
    }
  }

  std::int32_t value_at(std::size_t node, ExprId expr) {
    machine_.load(*nodes_[node].state);
    machine_.is_deadlocked = is_deadlocked(node);
    return machine_.value(expr);
  }

  std::vector<bool> where(ExprId condition, bool is_true) {
    std::vector<bool> result;
    result.reserve(nodes_.size());
    for (std::size_t node = 0; node < nodes_.size(); ++node)
      result.push_back((value_at(node, condition) != 0) == is_true);
    return result;
  }

  /// The states from which some maximal run without a fault stays within `allowed`.
  std::vector<bool> can_stay(std::vector<bool> allowed) const {
    for (bool changed = true; std::exchange(changed, false);) {
      for (std::size_t i = nodes_.size(); i-- > 0;) {
        const Node& node = nodes_[i];
        const bool is_end = node.next.empty() && !node.later && !node.faults;
        const bool goes_on = (node.later && allowed[*node.later]) ||
                             llvm::any_of(node.next, [&](std::size_t n) { return allowed[n]; });
        if (allowed[i] && !is_end && !goes_on)
          allowed[i] = false, changed = true;
      }
    }
    return allowed;
  }

  bool has_witness(const Formula& formula) {
    switch (formula.kind) {
    case QueryKind::Possibly: return llvm::is_contained(where(formula.property, true), true);
    case QueryKind::Always: return llvm::is_contained(where(formula.property, false), true);
    case QueryKind::Eventually: return can_stay(where(formula.property, false)).front();
    case QueryKind::PotentiallyAlways: return can_stay(where(formula.property, true)).front();
    default: break;
    }
    const std::vector<bool> premise = where(formula.property, true);
    const std::vector<bool> escapes = can_stay(where(formula.terms.front(), false));
    for (std::size_t node = 0; node < nodes_.size(); ++node)
      if (premise[node] && escapes[node])
        return true;
    return false;
  }

  std::string bound(const Formula& formula) {
    std::vector<std::int32_t> values;
    for (std::size_t node = 0; node < nodes_.size(); ++node)
      if (!formula.property || value_at(node, formula.property) != 0)
        values.push_back(value_at(node, formula.terms.front()));
    return std::to_string(formula.kind == QueryKind::Supremum ? std::ranges::max(values)
                                                              : std::ranges::min(values));
  }

  const ta::Network& network_;
  Interpreter machine_;
  Store<ta::LocationId, std::vector<ta::EdgeId>> leaving_;
  std::int32_t cap_ = 0;
  std::map<State, std::size_t> index_;
  std::vector<Node> nodes_;
};

} // namespace

std::vector<std::string> explore(const ta::Network& network) {
  Explorer explorer(network);
  std::vector<std::string> verdicts;
  verdicts.reserve(network.queries.size());
  for (const ta::Query& query : network.queries)
    verdicts.push_back(explorer.answer(query.formula));
  return verdicts;
}

} // namespace turnout::test
