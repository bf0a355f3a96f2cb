// What all parts of the translation to B share.
#pragma once

#include "backends/b/schema.h"
#include "ir/step/invariants.h"

namespace turnout::b {

/// What a definition says of a call: its result, or that it ends without a fault.
enum class Aspect : std::uint8_t { Result, Success };

/// A pure operation, as a macro. Atelier B expands each use, so a long one is a constant instead: a
/// function of its arguments and of the variables that it reads.
struct Definition {
  std::string name;
  std::string text; ///< Of the macro.
  Term function;
  std::set<std::string> reads;
  bool is_wrapped = false; ///< It gives a link as Schema::unwrapped takes it.
  bool always_succeeds = false;
  std::size_t size = 0; ///< Once expanded.
};

struct Translation {
  Translation(const Model& source, const Charts& resolved, const Options& given,
              const Reporter& errors);

  /// The variable that is set by a broken assertion or contract, or a choice with no way out.
  const std::string& fault();
  void report(const Where& where, const Refusal& refusal) const;

  const Model& model;
  const Charts& charts;
  const Options& options;
  const Reporter& reporter;
  Namespace names;
  Schema schema;
  std::map<std::pair<OperationId, Aspect>, Definition> definitions;
  std::map<OperationId, bool> fallible; ///< It tells whether a pure operation may have a fault.
  step::ReturnChecks return_checks{model};
  std::vector<Definition> functions;       ///< Each after those that it uses.
  std::map<RegionId, std::string> regions; ///< Their variables: the active state for each object.
  std::map<VertexId, std::string> states;
  std::string fault_variable;
  std::vector<std::string> left_out; ///< Queries that are no invariants.
};

} // namespace turnout::b
