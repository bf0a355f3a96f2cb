// Runs the guards and updates of a network, naively, with UPPAAL's rules for ranges.
#pragma once

#include "ir/network.h"

#include <map>

namespace turnout::test {

/// What UPPAAL would stop at.
struct Fault {};

/// The location of each process, and then the value of each variable.
using State = std::vector<std::int32_t>;

class Interpreter {
public:
  /// Clocks count half ticks, so that a strict bound has a value on either side.
  static constexpr std::int32_t steps_per_tick = 2;

  explicit Interpreter(const ta::Network& network);

  State state() const { return {memory_.begin(), memory_.begin() + state_size_}; }
  void load(const State& state) { std::ranges::copy(state, memory_.begin()); }
  void enter(ta::ProcessId process) { process_ = process; }
  void move(ta::ProcessId process, ta::LocationId to) { memory_[process.index()] = payload(to); }
  void bind(ta::VariableId selected, std::int32_t value);
  /// Advances all clocks by one step, but none past `cap` ticks and a half.
  void delay(std::int32_t cap);

  std::int32_t value(ExprId id);
  /// Equal for equal channels.
  std::ptrdiff_t channel(ExprId id) { return place(id).address; }
  const ta::Type& type_of(ExprId id) { return network_.types[place(id).type]; }
  void run(BlockId body) { execute(body); }

  bool is_deadlocked = false;

private:
  struct Place {
    std::ptrdiff_t address = 0;
    ta::TypeId type;
  };

  std::int32_t& at(std::ptrdiff_t address) { return memory_.at(static_cast<std::size_t>(address)); }
  std::ptrdiff_t size_of(ta::TypeId type) const;
  Place variable(ta::VariableId id);
  void declare(ta::VariableId id, bool is_local);
  void initialise(Place target, ExprId initial);
  void store(Place target, std::int32_t value);
  void assign(Place target, ExprId source);
  Place place(ExprId id);
  bool is_place(ExprId id) const;
  std::int32_t compare(const Expr& expr);
  std::int32_t call(const Expr& expr);
  /// The result, if a return was met.
  std::optional<std::int32_t> execute(BlockId body);

  const ta::Network& network_;
  const Code& code_;
  std::vector<std::int32_t> memory_;
  std::ptrdiff_t state_size_ = 0;
  std::map<std::pair<ta::ProcessId, ta::VariableId>, std::ptrdiff_t> local_addresses_;
  Store<ta::VariableId, std::ptrdiff_t> addresses_;
  std::vector<std::ptrdiff_t> clocks_;
  ta::ProcessId process_;
};

} // namespace turnout::test
