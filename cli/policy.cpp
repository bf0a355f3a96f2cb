#include "backends/csv.h"
#include "cli/commands.h"
#include "cli/report.h"
#include "ir/describe.h"
#include "ir/interaction.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::cli {
namespace {

constexpr std::array<StringRef, 7> headings{"role",   "class",          "operation", "permission",
                                            "action", "inherited_from", "constraint"};
using Entitlement = std::array<std::string, headings.size()>;

/// By role, and then in the order of the permissions.
std::vector<Entitlement> rows_of(const Model& model, const Policy& policy) {
  const auto name = [&](ClassId id) { return model.names[model.classes[id].name].str(); };
  std::vector<Entitlement> rows;
  for (const ClassId role : policy.roles) {
    for (const Policy::Grant& grant : policy.grants) {
      if (!model.is_a(role, grant.role))
        continue;
      std::vector<std::string> constraints;
      constraints.reserve(grant.constraints.size());
      for (const FragmentId id : grant.constraints)
        constraints.push_back(one_line(model.fragments[id].text.chars));
      const Operation& operation = model.operations[grant.operation];
      rows.push_back({name(role), name(operation.owner), model.names[operation.name].str(),
                      name(grant.permission),
                      model.names[model.operations[grant.action].name].str(),
                      role == grant.role ? "" : name(grant.role), llvm::join(constraints, "; ")});
    }
  }
  return rows;
}

std::string as_csv(ArrayRef<Entitlement> rows) {
  std::string text = llvm::join(headings, ",") + "\n";
  for (const Entitlement& row : rows)
    text += llvm::join(llvm::map_range(row, csv_field), ",") + "\n";
  return text;
}

std::string names_of(const Model& model, ArrayRef<ClassId> ids) {
  return llvm::join(llvm::map_range(ids, [&](ClassId id) { return one_line(describe(model, id)); }),
                    ", ");
}

/// What the environment may call or send, as no permission names it.
std::vector<std::string> open_to_all(const Model& model, const Policy& policy) {
  std::vector<std::string> all;
  for (const OperationId id : model.operations.ids()) {
    const Operation& own = model.operations[id];
    const auto names_it = [&](const Policy::Grant& grant) {
      return grant.operation == id ||
             llvm::is_contained(model.operations[grant.operation].overriders, id);
    };
    if ((own.signal ? !model.signals[own.signal].is_sent : own.is_external) &&
        llvm::none_of(policy.grants, names_it))
      all.push_back(describe(model, own.owner) + "." + model.names[own.name].str());
  }
  return all;
}

std::string as_table(const Model& model, const Policy& policy, ArrayRef<Entitlement> rows) {
  std::size_t width = 0;
  for (const Entitlement& row : rows)
    width = std::max(width, row[1].size() + row[2].size() + 1);
  std::string text;
  for (const ClassId role : policy.roles) {
    std::vector<ClassId> users;
    for (const Policy::User& user : policy.users)
      if (model.holds_role(user.id, role))
        users.push_back(user.id);
    text +=
        names_of(model, role) + (users.empty() ? "" : "  (" + names_of(model, users) + ")") + "\n";
    const std::size_t before = text.size();
    for (const Entitlement& row : rows)
      if (row[0] == model.names[model.classes[role].name])
        text += fmt::format("  {:{}}  by {}{}{}\n", one_line(row[1] + "." + row[2]), width,
                            one_line(row[3]), row[5].empty() ? "" : ", as " + one_line(row[5]),
                            row[6].empty() ? "" : ", if " + row[6]);
    text += text.size() == before ? "  nothing\n" : "";
  }
  if (const std::vector<std::string> open = open_to_all(model, policy); !open.empty())
    text += "Open to anybody: " + one_line(llvm::join(open, ", ")) + "\n";
  for (const Policy::Mutex& mutex : policy.mutexes)
    text += fmt::format("{}: no {} has {} of {}\n", names_of(model, mutex.id),
                        mutex.is_dynamic ? "session" : "user", mutex.threshold,
                        names_of(model, mutex.roles));
  return text + fmt::format("\n{}, {} and {}.\n", counted(policy.roles.size(), "role", "roles"),
                            counted(policy.users.size(), "user", "users"),
                            counted(policy.permissions.size(), "permission", "permissions"));
}

} // namespace

void run_policy(const Request& request, Outcome& outcome) {
  outcome.json["grants"] = nlohmann::ordered_json::array();
  ModelOptions options = request.options;
  options.is_for_b = true;
  Model model;
  if (!read_and_check(load_files(request.paths, model, outcome.diagnostics), options, model,
                      outcome.diagnostics))
    return;
  if (!model.policy) {
    outcome.diagnostics.about_file<Diag::BadPolicy>(
        request.paths.front(),
        "the model has no policy: it needs a class «Role» and a class «Permission»");
    return;
  }
  const std::vector<Entitlement> rows = rows_of(model, *model.policy);
  for (const Entitlement& row : rows) {
    nlohmann::ordered_json& grant = outcome.json["grants"].emplace_back();
    for (const auto& [column, cell] : llvm::zip(headings, row))
      if (!cell.empty())
        grant[column.str()] = cell;
  }
  outcome.json["open"] = open_to_all(model, *model.policy);
  outcome.json["users"] = nlohmann::ordered_json::object();
  for (const Policy::User& user : model.policy->users) {
    auto& roles = outcome.json["users"][describe(model, user.id)] = nlohmann::ordered_json::array();
    for (const ClassId role : user.roles)
      roles.push_back(describe(model, role));
  }
  outcome.text = request.is_csv ? as_csv(rows) : as_table(model, *model.policy, rows);
}

} // namespace turnout::cli
