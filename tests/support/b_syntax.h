// A parser for the part of classical B that flat machines use. It shares no code with backends/b,
// and takes the priorities of the operators from Atelier B's reference manual.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace turnout::test {

struct BNode {
  enum class Kind : std::uint8_t {
    Number,   ///< It is `value`. So are the elements of enumerated sets, and TRUE and FALSE.
    Variable, ///< `value` is the number of a variable or a constant.
    Bound,    ///< `value` is the number of a parameter, or of a variable that a quantifier binds.
    Naturals,
    Integers,
    // These are predicates. The parts of the quantifiers are their conditions.
    And,
    Or,
    Implies,
    Equivalent,
    Not,
    ForAll,
    Exists,
    Equal,
    Less,
    LessOrEqual,
    Member,
    Subset,
    // These are expressions.
    Bool,
    Plus,
    Minus,
    Times,
    Divide,
    Modulo,
    Power,
    Interval,
    Pair,
    Set,
    Sequence,
    Comprehension,
    Lambda,
    Union,
    Intersection,
    Override,
    Restrict, ///< `value` has the flags below.
    Compose,
    Inverse,
    Closure,
    Image,
    Apply,
    Domain,
    Range,
    Card,
    Min,
    Max,
    First,
    Tail,
    Append,
    Prepend,
    Concatenate,
    Take,
    Drop,
    Record, ///< A record is a function on the numbers of its fields.
    // These sets can be too large to list.
    Subsets,
    Sequences,
    Relations, ///< `value` has the flags below.
    Struct,
    // These are substitutions.
    Skip,
    Assign,
    Choose,
    Parallel,
    Select, ///< The parts are conditions and bodies in turn, and perhaps the body of ELSE.
    Any,
  };
  static constexpr std::int64_t of_range = 1;
  static constexpr std::int64_t subtracts = 2;
  static constexpr std::int64_t functional = 1;
  static constexpr std::int64_t total = 2;
  static constexpr std::int64_t injective = 4;
  static constexpr std::int64_t surjective = 8;

  Kind kind = Kind::Skip;
  std::int64_t value = 0;
  std::vector<BNode> parts;
  std::vector<std::size_t> binds;
};

struct BMachine {
  struct Operation {
    std::string name;
    BNode body; ///< It is an Any of the parameters.
  };

  /// The constants come first. The output of an operation is one more variable.
  std::vector<std::string> variables;
  std::vector<BNode> constants;
  std::vector<std::string> elements{"FALSE", "TRUE"}; ///< The value of each is its place.
  std::size_t bound = 0;
  BNode invariant;
  BNode initialisation;
  std::vector<Operation> operations;
};

/// Throws std::runtime_error on what it does not know.
BMachine parse_b(std::string_view text);

} // namespace turnout::test
