// The policy: the machines around `Functional`, and its guards in a flat machine.
#pragma once

#include "backends/b/invariant.h"
#include "backends/b/layout.h"

namespace turnout::b {

class Security {
public:
  /// Names the roles and the users.
  explicit Security(Translation& whole);

  /// Each role with itself and all that it inherits from.
  Term held_roles() const;
  /// In a flat machine, the caller is a parameter.
  void guard(Step& step) const;
  /// `ContextMachine`, `UserAssignments` and `RBAC_Model`. The closure goes into the last.
  std::vector<File> machines(ArrayRef<Step> steps, const Closure& closure) const;
  bool is_guarded(const Step& step) const;

private:
  Term role(ClassId id) const;
  Term assigned_roles() const;
  Term permitted(const Step& step, bool has_acting_role) const;
  Terms separations(bool is_dynamic, const Term& roles) const;
  std::vector<Step::Permit> permits(const Step& step) const;
  std::vector<std::string> session_operations() const;
  File user_assignments() const;
  Step secured(const Step& step, const Term& label) const;

  Translation& whole_;
  const Model& model_;
  const Policy& policy_;
};

} // namespace turnout::b
