// How a machine is laid out.
#pragma once

#include "backends/b/steps.h"

namespace turnout::b {

/// The clauses in their order. One without items is left out, as B has no empty clause.
class MachineText {
public:
  MachineText(StringRef name, ArrayRef<std::string> remarks);

  void add(StringRef keyword, ArrayRef<std::string> items, StringRef separator);
  /// With constants for the elements of the deferred ones.
  void add_sets(ArrayRef<const Set*> sets, Terms constants = {}, const Terms& properties = {});
  /// Those that the text uses, directly or through others.
  void add_definitions(const Translation& whole, StringRef text,
                       std::vector<std::string> more = {});
  File finish() const;

private:
  std::string name_;
  std::string text_;
};

/// `result <-- name(parameters)`
std::string heading(const Step& step);
std::string operation_text(const Step& step);

} // namespace turnout::b
