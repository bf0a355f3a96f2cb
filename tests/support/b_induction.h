// Checks that what the translation adds to a flat machine's invariant is inductive: started in any
// state that the whole invariant allows, no operation breaks it or is ill defined.
//
// What must hold afterwards is the first section of the invariant with any integer for a range,
// and, unless a number has left its range, the second. The rest is the model's own affair.
#pragma once

#include <cstdint>
#include <string>

namespace turnout::test {

/// Gives a machine that goes to each state that the invariant allows, runs one operation there, and
/// has what must then hold as its own invariant. Only sequences of at most `longest` items are
/// tried, and of a range with more than 16 numbers only the two ends and 0 or the second.
std::string from_every_state(const std::string& machine, int longest);

struct Induction {
  std::size_t states = 0; ///< So many were started from.
  bool is_whole = false;  ///< There are no others.
  std::string failure;
};

/// Explores `from_every_state` with the tests' evaluator, unless that has more than `most` states.
Induction check_every_state(const std::string& machine, int longest, std::size_t most);

/// For a large machine: wanders among the allowed states, by operations and by giving a few
/// variables any values of their types.
Induction check_some_states(const std::string& machine, std::uint32_t seed, std::size_t rounds);

/// Gives the machine without the first conjunct of its invariant that holds the text.
std::string without_conjunct(const std::string& machine, const std::string& text);

} // namespace turnout::test
