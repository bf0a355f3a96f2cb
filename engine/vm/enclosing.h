// Enclosing tells whether code would go the same way at each moment of a stretch of time. The code
// runs once, with the values in the middle of the stretch, and each instruction on reals is done
// again here, on enclosures. If no comparison is in doubt, all moments take the same branches.
#pragma once

#include "engine/vm/enclosure.h"
#include "engine/vm/program.h"

namespace turnout::engine {

class Enclosing {
public:
  explicit Enclosing(const Program& program)
      : cells_(program.reals.size()), stack_(program.real_stack_size) {}

  /// Sets what the cell holds throughout the stretch. Without that, it keeps its value.
  void set(std::uint32_t cell, std::optional<Enclosure> enclosure) { cells_[cell] = enclosure; }
  const std::optional<Enclosure>& operator[](std::uint32_t cell) const { return cells_[cell]; }
  /// Follows an instruction that the VM has done with the register `r`. It has left `values` on the
  /// stack of reals.
  void follow(const Instruction& at, std::int32_t r, ArrayRef<double> values);

  bool is_in_doubt = false;

private:
  void compute(const Instruction& at, std::size_t top, double value);
  void compare(const Instruction& at, const Enclosure& left, const Enclosure& right);

  std::vector<std::optional<Enclosure>> cells_;
  std::vector<Enclosure> stack_;
};

} // namespace turnout::engine
