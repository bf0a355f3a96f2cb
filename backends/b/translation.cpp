#include "backends/b/translation.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b {
namespace {

/// The security machines and the generated operations have these names for themselves.
Namespace with_fixed_names(const Model& model) {
  Namespace names;
  for (const char* const name :
       {"Functional", "Flat", "System_Model", "Instance", "result", "pc", "PC", "pc_idle"})
    names.add(name);
  if (model.policy)
    for (const char* const name :
         {"RBAC_Model", "UserAssignments", "ContextMachine",  "USERS",          "ROLES",
          "none",       "roleOf",          "Session",         "currentUser",    "currentRole",
          "actingRole", "actingUser",      "Roles_Hierarchy", "heldRoles",      "isPermitted",
          "Operations", "connect",         "disconnect",      "setCurrentUser", "addRole",
          "removeRole", "aUser",           "aRole",           "someRoles"})
      names.add(name);
  return names;
}

} // namespace

Translation::Translation(const Model& source, const Charts& resolved, const Options& given,
                         const Reporter& errors)
    : model(source), charts(resolved), options(given), reporter(errors),
      names(with_fixed_names(source)), schema(source, given, errors, names) {}

const std::string& Translation::fault() {
  return fault_variable.empty() ? fault_variable = names.add("fault") : fault_variable;
}

std::string Translation::add_label(const llvm::Twine& title, const std::string& stretch) {
  labels.push_back(names.add("pc_" + title));
  if (!stretch.empty())
    stretches[stretch].labels.push_back(labels.back());
  return labels.back();
}

Term Translation::labels_of(const std::string& stretch) const {
  const auto found = stretches.find(stretch);
  if (found == stretches.end())
    return "{}";
  const Stretch& own = found->second;
  return own.set ? own.set : set_of(Terms(own.labels.begin(), own.labels.end()));
}

const std::string& Translation::input_label() {
  return input_label_.empty() ? input_label_ = add_label("input") : input_label_;
}

const std::string& Translation::awaited() {
  if (awaited_.empty())
    schema.add_control(awaited_ = names.add("awaited"), call("POW", caller_numbers()));
  return awaited_;
}

void Translation::add_macro(const std::string& name, ArrayRef<Term> parameters, const Term& body) {
  const std::string list = llvm::join(llvm::map_range(parameters, std::mem_fn(&Term::text)), ", ");
  macros.push_back(
      {name, name + (list.empty() ? "" : "(" + list + ")") + " ==\n  (" + body.text + ")"});
}

void Translation::report(const Where& where, const Refusal& refusal) const {
  reporter.report<Diag::Unsupported>(refusal.element ? Where(refusal.element) : where,
                                     "in B, " + refusal.what, refusal.way_out);
}

} // namespace turnout::b
