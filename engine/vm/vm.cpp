#include "engine/vm/vm.h"

#include "ir/support/limits.h"
#include "ir/ta/network_code.h"

namespace turnout::engine {
namespace {

std::int32_t within(const Instruction& at, std::int32_t value) { return at.admits(value) ? 1 : 0; }

std::int32_t compare(const Instruction& at, std::int32_t left, std::int32_t right) {
  return at.compares(left, right) ? 1 : 0;
}

/// `at` has met the 0 of a variable that was never given a value within its range.
Refusal refusal_of_unset(const Program& program, const Instruction* at) {
  const ta::Network& network = program.network;
  const ExprId lvalue =
      program.provenances[static_cast<std::size_t>(at - program.code.data())].expr;
  const ta::VariableId read =
      at->op == Opcode::Check ? ta::base_of(network, lvalue) : ta::VariableId();
  return {
      "a read of " +
          (read ? "'" + network.names[network.variables[read].name].str() + "'" : "a variable") +
          " before it is written, as its range leaves out 0",
      "give it an initial value"};
}

} // namespace

Vm::Vm(const Program& program, Budget& budget, std::int64_t scale)
    : reals(program), program_(program), budget_(budget), scale_(scale),
      state_size_(program.state_size()), memory_(program.memory), stack_(program.stack_size),
      returns_(program.routines.size() + 1) {
  assert(scale > 0);
  assert(state_size_ <= memory_.size() && memory_.size() == program.ranges.size());
}

void Vm::select(const Edge& edge, std::uint32_t variant) {
  assert(variant < edge.variants);
  edge.for_each_selection(
      variant, [&](std::int32_t cell, std::int32_t value) { overwrite()[cell] = value; });
}

void Vm::take(const Move& move) {
  assert(move.edge < program_.edges.size());
  const Edge& edge = program_.edges[move.edge];
  assert(memory_[edge.process.index()] == edge.source);
  if (edge.update) {
    process_ = edge.process;
    select(edge, move.variant);
    run(edge.update);
  }
  write(payload(edge.process), edge.target);
}

void Vm::undo() {
  assert(llvm::all_of(journal_, [&](const ta::Assignment& old) { return old.cell < state_size_; }));
  for (const ta::Assignment& write : llvm::reverse(journal_))
    memory_[write.cell] = write.value;
  reals.undo();
  commit();
}

bool Vm::pass(const Instruction* at) {
  if (at->flag)
    passed.emplace_back(static_cast<std::uint32_t>(at->b));
  observed_.clear();
  return observations != nullptr;
}

void Vm::commit() {
  passed.clear();
  journal_.clear();
  resets.clear();
  reals.journal.clear();
}

void Vm::write(std::int32_t cell, std::int32_t value) {
  const auto at = static_cast<std::uint32_t>(cell);
  assert(at < memory_.size());
  if (at < state_size_ && memory_[at] != value)
    journal_.push_back({at, memory_[at]});
  memory_[at] = value;
}

void Vm::fail(const Instruction* at, ta::Fault fault) {
  const auto provenance = [&](const Instruction* of) -> const Provenance& {
    return program_.provenances[static_cast<std::size_t>(of - program_.code.data())];
  };
  fault.expr = provenance(at).expr;
  fault.variable = provenance(at).variable;
  fault.mark = provenance(at).mark;
  *returns_end_ = at;
  for (const Instruction* call : llvm::reverse(ArrayRef(returns_.data(), returns_end_ + 1)))
    if (const ta::FunctionId function = provenance(call).function)
      fault.calls.push_back(function);
  throw ta::Fault(std::move(fault));
}

void Vm::misfit(const Instruction* at, std::uint32_t cell, std::int32_t value) {
  if (at->op == Opcode::Copy && value == 0 && !program_.network.is_lowered())
    throw refusal_of_unset(program_, at);
  fail(at, {.value = value,
            .low = program_.ranges[cell].low,
            .high = program_.ranges[cell].high,
            .cell = cell < state_size_ ? std::optional(cell) : std::nullopt});
}

void Vm::require_fit(const Instruction* at, std::int32_t cell, std::int32_t value) {
  const auto address = static_cast<std::uint32_t>(cell);
  assert(address < memory_.size());
  const Range range = program_.ranges[address];
  if (value < range.low || value > range.high) [[unlikely]]
    misfit(at, address, value);
}

void Vm::store(const Instruction* at, std::int32_t cell, std::int32_t value) {
  require_fit(at, cell, value);
  write(cell, value);
}

void Vm::copy(const Instruction* at, std::int32_t to, std::int32_t from) {
  assert(from >= 0 && from + at->a <= std::ssize(memory_));
  assert(to >= 0 && to + at->a <= std::ssize(memory_));
  for (std::int32_t i = 0; i < at->a; ++i) {
    const auto source = static_cast<std::uint32_t>(from + i);
    if (at->flag && program_.is_real[source])
      reals.copy(to + i, source);
    else
      store(at, to + i, memory_[source]);
  }
}

void Vm::clear(const Instruction* at) {
  assert(at->a >= 0 && at->a + at->b <= std::ssize(memory_));
  std::fill_n(overwrite() + at->a, at->b, 0);
  if (at->flag)
    reals.clear(at->a, at->b);
}

std::int32_t Vm::on_reals(const Instruction* at, std::int32_t r) {
  try {
    const std::int32_t result = reals.step(*at, r);
    if (reals.enclosing != nullptr) [[unlikely]]
      reals.enclose(*at, r);
    return result;
  } catch (const Reals::Failure& failure) {
    fail(at, {failure.kind});
  }
}

void Vm::outside(const Instruction* at, std::int32_t value, ta::Fault::Kind kind) {
  if (at->op == Opcode::Check && at->flag)
    throw refusal_of_unset(program_, at);
  fail(at, {kind, value, at->a, at->b});
}

void Vm::check(const Instruction* at, std::int32_t value, ta::Fault::Kind kind) {
  if (value < at->a || value > at->b) [[unlikely]]
    outside(at, value, kind);
}

std::int32_t Vm::index(const Instruction* at, std::int32_t value) {
  check(at, value, ta::Fault::Kind::Index);
  return (value - at->a) * at->c;
}

std::int32_t Vm::apply(const Instruction* at, std::int32_t left, std::int32_t right) {
  const auto op = static_cast<Op>(at->a);
  const std::int64_t sum = op == Op::Add ? std::int64_t{left} + right : std::int64_t{left} - right;
  return (op == Op::Add || op == Op::Subtract) && std::in_range<std::int32_t>(sum)
             ? static_cast<std::int32_t>(sum)
             : apply_any(at, left, right);
}

std::int32_t Vm::apply_any(const Instruction* at, std::int32_t left, std::int32_t right) {
  const auto op = static_cast<Op>(at->a);
  if (const auto result = turnout::apply(op, left, right)) [[likely]]
    return *result;
  const bool divides = op == Op::Divide || op == Op::Remainder;
  fail(at, {divides && right == 0 ? ta::Fault::Kind::Division : ta::Fault::Kind::Arithmetic});
}

void Vm::constrain(const Instruction* at, std::int32_t left, std::int32_t right,
                   std::int32_t value) {
  assert(left >= 0 && std::cmp_less_equal(left, program_.clocks()));
  assert(right >= 0 && std::cmp_less_equal(right, program_.clocks()));
  demands.push_back({static_cast<std::uint32_t>(left), static_cast<std::uint32_t>(right),
                     at->flag ? less_than(value * scale_) : at_most(value * scale_)});
  if (at->op == Opcode::Constrain && observed_bounds != nullptr)
    observed_bounds->meet(program_, SiteId(static_cast<std::uint32_t>(at->a)), demands.back());
}

void Vm::reset(const Instruction* at, std::int32_t clock, std::int32_t value) {
  assert(clock > 0 && std::cmp_less_equal(clock, program_.clocks()));
  if (value < 0)
    fail(at, {ta::Fault::Kind::NegativeClock, value});
  if (value > 0 && observed_bounds != nullptr)
    observed_bounds->meet_reset(value);
  const auto number = static_cast<std::uint32_t>(clock);
  std::erase_if(resets, [&](const Reset& earlier) { return earlier.clock == number; });
  resets.push_back({number, value * scale_});
}

void Vm::observe(std::int32_t value, std::int32_t count) {
  if (count == 0)
    observed_.push_back(value);
  for (auto cell = static_cast<std::uint32_t>(value); count > 0; ++cell, --count)
    observed_.push_back(program_.is_concrete && program_.is_real[cell]
                            ? ta::shown_real(reals.values[cell])
                            : memory_[cell]);
}

// A long loop may write the same few cells again and again, and only the first old value counts.
void Vm::check_rounds() {
  if (rounds_ >= limits::loop_rounds)
    give_up(Stop::EndlessLoop);
  budget_.check();
  if (journal_.size() > 2 * std::size_t{state_size_}) {
    std::vector<bool> is_seen(state_size_);
    std::erase_if(journal_, [&](const ta::Assignment& write) {
      const bool is_repeated = is_seen[write.cell];
      is_seen[write.cell] = true;
      return is_repeated;
    });
  }
}

std::int32_t Vm::run(Entry entry) {
  assert(entry.index() < program_.code.size());
  const Instruction* const code = program_.code.data();
  std::int32_t* const m = memory_.data();
  std::int32_t* top = stack_.data();
  std::int32_t r = 0;
  rounds_ = 0;
  returns_end_ = returns_.data();
  reals.clear_stack();
  const auto after_branch = [code](const Instruction* branch, std::int32_t value) {
    return (value != 0) == (branch->op == Opcode::JumpIfTrue) ? code + branch->a : branch + 1;
  };
  for (const Instruction* next = code + entry.index();;) {
    const Instruction* at = next++;
    switch (at->fused) {
    case Opcode::LoadIndex: r = index(next++, m[at->a]); break;
    case Opcode::LoadItem:
      r = m[index(next, m[at->a]) + at[2].a];
      next += 2;
      break;
    case Opcode::IndexItem: r = m[index(at, r) + (next++)->a]; break;
    case Opcode::LoadPush:
      *top++ = r = m[at->a];
      ++next;
      break;
    case Opcode::CompareLoaded:
      r = compare(at[2], r, m[at[1].a]);
      next += 2;
      break;
    case Opcode::PopLocal:
      r = *--top;
      at = next++;
      [[fallthrough]];
    case Opcode::StoreLocal:
      assert(std::cmp_greater_equal(at->a, state_size_));
      require_fit(at, at->a, r);
      m[at->a] = r;
      break;
    case Opcode::LoadWithinJump: r = m[at->c]; [[fallthrough]];
    case Opcode::WithinJump:
      r = within(*at, r);
      next = after_branch(next, r);
      break;
    case Opcode::NextValue:
      r = m[at->a] + at[1].a;
      count_round();
      next = code + at[2].a;
      break;
    case Opcode::Constant: r = at->a; break;
    case Opcode::Load: r = m[at->a]; break;
    case Opcode::LoadAt: r = m[r + at->a]; break;
    case Opcode::LoadWithin: r = within(*at, m[at->c]); break;
    case Opcode::Within: r = within(*at, r); break;
    case Opcode::Push:
      assert(top < stack_.data() + stack_.size());
      *top++ = r;
      break;
    case Opcode::Pop:
      assert(top > stack_.data());
      r = *--top;
      break;
    case Opcode::Compare: r = compare(*at, *--top, r); break;
    case Opcode::Apply: r = apply(at, *--top, r); break;
    case Opcode::ApplyTo: r = apply(at, r, at->b); break;
    case Opcode::Offset: r += at->a; break;
    case Opcode::AddPopped: r += *--top; break;
    case Opcode::Index: r = index(at, r); break;
    case Opcode::Check: check(at, r, ta::Fault::Kind::Range); break;
    case Opcode::Store: store(at, at->a, r); break;
    case Opcode::StoreAt: store(at, *--top + at->a, r); break;
    case Opcode::Copy:
      copy(at, *--top, r);
      r = *top;
      break;
    case Opcode::Same:
      r = static_cast<std::int32_t>(std::equal(m + r, m + r + at->a, m + *--top));
      break;
    case Opcode::Clear: clear(at); break;
    case Opcode::Jump: next = code + at->a; break;
    case Opcode::JumpIfFalse: next = r == 0 ? code + at->a : next; break;
    case Opcode::JumpIfTrue: next = r != 0 ? code + at->a : next; break;
    case Opcode::Loop:
      count_round();
      next = code + at->a;
      break;
    case Opcode::PushCall:
      *top++ = r;
      at = next;
      [[fallthrough]];
    case Opcode::Call:
      count_round(); // Functions that each call the next twice take as long as any loop.
      assert(returns_end_ < &returns_.back());
      *returns_end_++ = at;
      next = code + program_.routines[static_cast<std::size_t>(at->a)].index();
      break;
    case Opcode::CheckReturn: check(at, r, ta::Fault::Kind::Range); [[fallthrough]];
    case Opcode::Return:
      assert(returns_end_ != returns_.data() || top == stack_.data());
      if (returns_end_ == returns_.data())
        return r;
      next = *--returns_end_ + 1;
      break;
    case Opcode::ClockBound:
      constrain(at, at->a, at->b, at->c);
      r = 1;
      break;
    case Opcode::Constrain:
      assert(top - stack_.data() >= 2);
      top -= 2;
      constrain(at, top[0], top[1], std::exchange(r, 1));
      break;
    case Opcode::Reset: reset(at, *--top, r); break;
    case Opcode::Mark: next = pass(at) ? next : code + at->a; break;
    case Opcode::Tell:
      assert(observations != nullptr);
      observations->push_back(
          {ta::MarkId(static_cast<std::uint32_t>(at->a)), process_, std::exchange(observed_, {})});
      if (stops_at_mark)
        return r;
      break;
    case Opcode::Observe: observe(r, at->a); break;
    case Opcode::Fail: fail(at, {static_cast<ta::Fault::Kind>(at->a)});
    default: r = on_reals(at, r);
    }
  }
}

} // namespace turnout::engine
