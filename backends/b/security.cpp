#include "backends/b/security.h"

#include "ir/uml/rights.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::b {

Security::Security(Translation& whole)
    : whole_(whole), model_(whole.model), policy_(model_.policy.value()) {
  const bool was_used = whole.schema.uses_policy;
  for (const AttributeId caller : {policy_.current_role, policy_.current_user})
    whole.schema.type(model_.attributes[caller].type);
  whole.schema.uses_policy = was_used;
}

Term Security::role(ClassId id) const {
  return whole_.schema.literal(
      model_.attributes[policy_.current_role].type,
      static_cast<std::size_t>(llvm::find(policy_.roles, id) - policy_.roles.begin()));
}

Term Security::held_roles() const {
  Terms pairs;
  for (const ClassId special : policy_.roles)
    for (const ClassId general : model_.classes[special].lineage)
      pairs.push_back(pair(role(special), role(general)));
  return set_of(pairs);
}

Term Security::assigned_roles() const {
  Terms pairs{pair("none", "{}")};
  for (const Policy::User& user : policy_.users) {
    Terms roles;
    for (const ClassId id : user.roles)
      roles.push_back(role(id));
    pairs.push_back(
        pair(whole_.schema.literal(model_.attributes[policy_.current_user].type, pairs.size()),
             set_of(roles)));
  }
  return set_of(pairs);
}

/// A signal's step has none of its own.
std::vector<Step::Permit> Security::permits(const Step& step) const {
  std::vector<Step::Permit> all = step.permits;
  if (step.source && model_.operations[step.source].signal)
    for (const Policy::Grant& grant : policy_.grants_of(step.source))
      all.push_back({grant.role});
  return all;
}

bool Security::is_guarded(const Step& step) const {
  return step.source && (!permits(step).empty() || (!model_.operations[step.source].is_external &&
                                                    !model_.operations[step.source].signal));
}

Term Security::permitted(const Step& step, bool has_acting_role) const {
  Term some = truth(false);
  for (const Step::Permit& permit : permits(step)) {
    Terms heirs;
    for (const ClassId id : policy_.roles)
      if (model_.is_a(id, permit.role))
        heirs.push_back(role(id));
    some = either(some, both(has_acting_role ? member("actingRole", set_of(heirs))
                                             : member(role(permit.role), "currentRole"),
                             permit.condition));
  }
  return some;
}

void Security::guard(Step& step) const {
  if (!is_guarded(step))
    return;
  step.parameters.emplace_back("actingRole");
  step.conditions.push_back(member("actingRole", "ROLES"));
  if (step.needs_user || step.permits_read_user) {
    step.parameters.emplace_back("actingUser");
    const bool tells_apart = step.permits_read_role || tells_roles_apart(model_, step.source);
    Terms players;
    for (const ClassId id : policy_.roles) {
      const std::size_t before = players.size();
      for (const auto& user : llvm::enumerate(policy_.users))
        if (acts_in(model_, user.value(), id, tells_apart))
          players.push_back(pair(
              whole_.schema.literal(model_.attributes[policy_.current_user].type, user.index() + 1),
              role(id)));
      if (players.size() == before)
        players.push_back(pair("none", role(id)));
    }
    step.conditions.push_back(both(member("actingUser", "USERS"),
                                   member(pair("actingUser", "actingRole"), set_of(players))));
  }
  step.conditions.push_back(permitted(step, true));
}

Terms Security::separations(bool is_dynamic, const Term& roles) const {
  Terms all;
  for (const Policy::Mutex& mutex : policy_.mutexes) {
    Terms kept_apart;
    for (const ClassId id : mutex.roles)
      kept_apart.push_back(role(id));
    if (mutex.is_dynamic == is_dynamic)
      all.push_back(
          relation(call("card", binary(image("heldRoles", roles), "/\\", set_of(kept_apart))), "<",
                   number(static_cast<std::int64_t>(mutex.threshold))));
  }
  return all;
}

std::vector<std::string> Security::session_operations() const {
  const Term is_user = both(member("aUser", "USERS"), relation("aUser", "/=", "none"));
  const Term is_connected = member("aUser", "dom(Session)");
  const Term is_role = member("aRole", "ROLES");
  const Term more = united("roleOf(aUser)", "{aRole}");
  const Term fewer = binary("roleOf(aUser)", "-", "{aRole}");
  const std::array<Step, 5> all{
      Step{"connect",
           "Opens a session with some of the user's roles",
           {"aUser", "someRoles"},
           {is_user, negated(is_connected), member("someRoles", "POW1(ROLES)"),
            relation("someRoles", "<:", "heldRoles[roleOf(aUser)]"),
            all_of(separations(true, "someRoles"))},
           "Session := Session \\/ ({aUser} * someRoles)"},
      Step{"setCurrentUser",
           "Says who acts next",
           {"aUser"},
           {is_user, is_connected},
           "currentUser := aUser"},
      Step{
          "disconnect",
          "",
          {"aUser"},
          {is_user, is_connected},
          "Session := {aUser} <<| Session ||\nIF currentUser = aUser THEN currentUser := none END"},
      Step{"addRole",
           "",
           {"aUser", "aRole"},
           {is_user, is_role, relation("aRole", "/:", "heldRoles[roleOf(aUser)]"),
            all_of(separations(false, more))},
           "roleOf(aUser) := " + more.text},
      Step{"removeRole",
           "",
           {"aUser", "aRole"},
           {is_user, is_role, member("aRole", "roleOf(aUser)"),
            relation("Session[{aUser}]", "<:", image("heldRoles", fewer))},
           "roleOf(aUser) := " + fewer.text}};
  std::vector<std::string> texts;
  llvm::transform(all, std::back_inserter(texts), operation_text);
  return texts;
}

File Security::user_assignments() const {
  MachineText text("UserAssignments", {"Which user has which roles, and the sessions."});
  text.add("SEES", {"ContextMachine"}, "");
  Terms parents;
  for (const ClassId special : policy_.roles)
    for (const ClassId general : model_.classes[special].parents)
      parents.push_back(pair(role(special), role(general)));
  const Term on_roles = binary("ROLES", "<->", "ROLES");
  text.add_sets({}, {"Roles_Hierarchy", "heldRoles"},
                {member("Roles_Hierarchy", on_roles),
                 relation("Roles_Hierarchy", "=", set_of(parents)), member("heldRoles", on_roles),
                 relation("heldRoles", "=", united("id(ROLES)", "closure1(Roles_Hierarchy)"))});
  text.add("VARIABLES", {"roleOf", "Session", "currentUser"}, ", ");
  text.add(
      "INVARIANT",
      conjuncts({member("roleOf", binary("USERS", "-->", "POW(ROLES)")),
                 member("Session", binary("USERS", "<->", "ROLES")), member("currentUser", "USERS"),
                 for_all("aUser", "USERS",
                         relation("Session[{aUser}]", "<:", "heldRoles[roleOf(aUser)]")),
                 for_all("aUser", "USERS", all_of(separations(false, "roleOf(aUser)"))),
                 for_all("aUser", "USERS", all_of(separations(true, "Session[{aUser}]")))}),
      "");
  text.add("INITIALISATION",
           {"roleOf := " + assigned_roles().text, "Session := {}", "currentUser := none"}, " ||\n");
  text.add("OPERATIONS", session_operations(), ";\n\n");
  return text.finish();
}

/// It runs only if the operation's own precondition holds, and a role of the session may call it.
Step Security::secured(const Step& step, const Term& label) const {
  Step outer = step;
  outer.name = whole_.names.add("secure_" + step.name);
  llvm::erase_if(outer.parameters,
                 [](StringRef name) { return name == "actingRole" || name == "actingUser"; });
  llvm::erase_if(outer.conditions, [](const Term& own) {
    return own == member("actingRole", "ROLES") || own == member("actingUser", "USERS");
  });
  const bool has_acting_role = step.needs_role || step.permits_read_role;
  const bool is_constrained =
      llvm::any_of(step.permits, [](const Step::Permit& own) { return own.condition != truth(); });
  const Term allowed =
      both(member(label, "isPermitted[currentRole]"),
           has_acting_role || is_constrained ? permitted(step, has_acting_role) : truth());
  // A parent of one of the user's roles would hide the role that a constraint excludes.
  const Term own_roles =
      binary("Session[{currentUser}]", "-", "closure1(Roles_Hierarchy)[roleOf(currentUser)]");
  outer.body = has_acting_role
                   ? fmt::format("ANY actingRole WHERE {} THEN\n  {}\nEND",
                                 both(member("actingRole", own_roles), allowed).text, heading(step))
                   : fmt::format("SELECT {} THEN\n  {}\nEND", allowed.text, heading(step));
  if (step.needs_user || step.permits_read_user)
    outer.body = "LET actingUser BE actingUser = currentUser IN\n" + indented(outer.body) + "\nEND";
  return outer;
}

std::vector<File> Security::machines(ArrayRef<Step> steps, const Closure& closure) const {
  MachineText context("ContextMachine", {"The users and the roles of the policy."});
  std::vector<const Set*> sets;
  for (const Set& set : whole_.schema.sets)
    if (set.is_of_policy)
      sets.push_back(&set);
  context.add_sets(sets);

  Set labels{"Operations"};
  Terms grants;
  std::vector<std::string> operations;
  std::vector<std::string> open{"connect", "setCurrentUser", "disconnect"};
  for (const Step& step : steps) {
    if (!is_guarded(step)) {
      open.push_back(step.name);
      continue;
    }
    const Term label = labels.elements.emplace_back(whole_.names.add(step.name + "_Label"));
    for (const Step::Permit& permit : permits(step))
      if (!llvm::is_contained(grants, pair(role(permit.role), label)))
        grants.push_back(pair(role(permit.role), label));
    operations.push_back(operation_text(secured(step, label)));
  }
  if (labels.elements.empty())
    labels.elements.push_back(whole_.names.add("no_Label"));
  MachineText secure("RBAC_Model", {"Each operation of Functional, for the current user's roles "
                                    "that may call it. Whatever is not granted is forbidden.",
                                    "To act: connect, then setCurrentUser."});
  secure.add("SEES", {"ContextMachine"}, "");
  secure.add("INCLUDES", {"Functional", "UserAssignments"}, ", ");
  secure.add("PROMOTES", open, ", ");
  secure.add_definitions(whole_,
                         llvm::join(operations, "\n") + llvm::join(closure.invariants, "\n"),
                         {"currentRole == (heldRoles[Session[{currentUser}]])"});
  const std::string table = llvm::join(llvm::map_range(grants, std::mem_fn(&Term::text)), ",\n");
  Terms properties{member("isPermitted", binary("ROLES", "<->", "Operations")),
                   relation("isPermitted", "=", "{\n" + indented(table) + "}")};
  llvm::append_range(properties, closure.properties);
  secure.add_sets(&labels, {"isPermitted"}, properties);
  secure.add("INVARIANT", closure.invariants, " &\n");
  secure.add("OPERATIONS", operations, ";\n\n");
  return {context.finish(), user_assignments(), secure.finish()};
}

} // namespace turnout::b
