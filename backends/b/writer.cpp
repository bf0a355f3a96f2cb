// The order of the translation, and the machine `Functional` or `Flat` that it ends in.
#include "backends/b/writer.h"

#include "backends/b/machines.h"
#include "backends/b/operations.h"
#include "backends/b/security.h"
#include "ir/uml/describe.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b {
namespace {

class Writer {
public:
  explicit Writer(Translation& whole)
      : whole_(whole), model_(whole.model), schema_(whole.schema), machines_(whole) {}

  std::vector<File> run() {
    if (whole_.reporter.diagnostics().has_errors())
      return {};
    if (model_.policy)
      security_.emplace(whole_);
    const bool has_queries = whole_.options.is_flat || model_.policy;
    const std::vector<Invariant> own = user_invariants(whole_);
    std::vector<Invariant> kept = schema_.multiplicities;
    llvm::append_range(kept, own);
    const std::vector<Invariant> queries =
        has_queries ? query_invariants(whole_) : std::vector<Invariant>();
    add_operations(whole_, kept, machines_.sender, steps_);
    machines_.add_steps(steps_);
    add_control();
    std::vector<std::string> claims = texts(kept);
    if (whole_.options.is_flat)
      llvm::append_range(claims, texts(queries));
    std::vector<File> files{functional(claims)};
    if (security_ && !whole_.options.is_flat)
      llvm::append_range(files, security_->machines(steps_, texts(queries)));
    if (whole_.options.inspect && !whole_.reporter.diagnostics().has_errors())
      whole_.options.inspect({whole_, steps_, files});
    return files;
  }

private:
  Term is_idle() const { return whole_.labels.empty() ? truth() : relation("pc", "=", "pc_idle"); }

  void add_control() {
    if (!whole_.fault_variable.empty())
      schema_.variables.push_back(
          {whole_.fault(),
           both(member(whole_.fault(), "BOOL"), relation(whole_.fault(), "=", "FALSE")), "FALSE"});
    if (!whole_.labels.empty()) {
      Set& labels = schema_.sets.emplace_back(Set{"PC", {"pc_idle"}});
      llvm::append_range(labels.elements, whole_.labels);
      schema_.add_variable("pc", "PC", machines_.empty() ? "pc_idle" : whole_.labels.front());
    }
    for (Step& step : steps_) {
      if (!step.is_part && !whole_.labels.empty())
        step.conditions.insert(step.conditions.begin(), is_idle());
      if (security_ && whole_.options.is_flat) {
        security_->guard(step);
        continue;
      }
      for (const auto& [is_needed, name, set] :
           {std::tuple(step.needs_role, "actingRole", "ROLES"),
            std::tuple(step.needs_user, "actingUser", "USERS")}) {
        if (is_needed) {
          step.parameters.emplace_back(name);
          step.conditions.push_back(member(name, set));
          schema_.uses_policy = true;
        }
      }
    }
  }

  /// They hold between operations, and so not between the parts of one.
  std::vector<std::string> texts(ArrayRef<Invariant> invariants) const {
    std::vector<std::string> all;
    for (const Invariant& invariant : invariants) {
      Scope scope(whole_.names);
      State state(scope);
      if (!invariant.remark.empty() || !whole_.labels.empty())
        all.push_back((invariant.remark.empty() ? "" : comment(invariant.remark) + "\n") +
                      conjuncts(implies(is_idle(), invariant.holds(state))));
    }
    return all;
  }

  std::vector<std::string> remarks() const {
    std::vector<std::string> all{"The model " + model_.names[model_.name].str() +
                                 ", as Turnout translates it."};
    if (!machines_.empty())
      all.emplace_back("Time is abstracted: a timeout may come at any moment, and a clock may have "
                       "any value. So a run of this machine "
                       "need not be one of the model. Signals wait in pools, and a full pool holds "
                       "the sender up.");
    if (whole_.labels.size() > (machines_.empty() ? 0 : 1))
      all.emplace_back("A step or a call may take several operations. Until pc is pc_idle again, "
                       "only those that go on with it can run.");
    if (whole_.options.is_flat)
      all.emplace_back("The sets of objects are finite. The queries that are invariants stand at "
                       "the end of INVARIANT.");
    if (whole_.options.is_flat && schema_.has_samples)
      all.emplace_back("Only samples are tried: two values of each string and of each integer type "
                       "with more than 256, and lists of two items.");
    if (model_.is_abstraction)
      all.emplace_back("This is the abstraction that --abstract made.");
    for (const std::string& query : whole_.left_out)
      all.push_back("No invariant can say: " + query);
    return all;
  }

  File functional(ArrayRef<std::string> claims) const {
    const bool is_flat = whole_.options.is_flat;
    std::vector<std::string> names;
    std::vector<std::string> invariants;
    std::vector<std::string> starts;
    for (const Variable& variable : schema_.variables) {
      names.push_back(variable.name);
      invariants.push_back(conjuncts(variable.loose_invariant && !whole_.labels.empty()
                                         ? variable.loose_invariant
                                         : variable.invariant));
      starts.push_back(variable.name + " := " + variable.initial.text);
    }
    for (const Term& partition : schema_.partitions)
      invariants.push_back(partition.text);
    llvm::append_range(invariants, claims);
    std::vector<std::string> operations;
    llvm::transform(steps_, std::back_inserter(operations), operation_text);
    std::vector<const Set*> sets;
    for (const Set& set : schema_.sets)
      if (!set.is_of_policy || is_flat)
        sets.push_back(&set);
    std::string all = llvm::join(operations, "\n") + llvm::join(claims, "\n");
    Terms functions;
    Terms properties;
    for (const Definition& own : whole_.functions) {
      functions.emplace_back(own.name);
      properties.push_back(relation(own.name, "=", own.function));
      all += "\n" + own.function.text;
    }
    MachineText text(is_flat ? "Flat" : "Functional", remarks());
    if (schema_.uses_policy && !is_flat)
      text.add("SEES", {"ContextMachine"}, "");
    text.add_definitions(whole_, all,
                         security_ && StringRef(all).contains("heldRoles")
                             ? std::vector{"heldRoles == " + security_->held_roles().text}
                             : std::vector<std::string>());
    text.add_sets(sets, functions, properties);
    text.add("VARIABLES", names, ",\n");
    text.add("INVARIANT", invariants, " &\n");
    text.add("INITIALISATION", starts, " ||\n");
    text.add("OPERATIONS", operations, ";\n\n");
    return text.finish();
  }

  Translation& whole_;
  const Model& model_;
  Schema& schema_;
  Machines machines_;
  std::optional<Security> security_;
  Steps steps_;
};

} // namespace

std::vector<File> write(const Model& model, const Charts& charts, const Options& options,
                        const Reporter& reporter) {
  Diagnostics& diagnostics = reporter.diagnostics();
  const std::string& path = model.sources.path(FileId(0));
  if (!options.package.empty() && model.is_system()) {
    diagnostics.about_file<Diag::Usage>(
        "", "--package is for class diagrams without machines, a policy or «external» operations");
    return {};
  }
  try {
    Translation whole(model, charts, options, reporter);
    if (whole.schema.variables.empty())
      diagnostics.about_file<Diag::Usage>(path, options.package.empty()
                                                    ? "the model has no class"
                                                    : "no package of that name has a class");
    for (const ClassId id : model.classes.ids())
      if (model.classes[id].has_lifecycle)
        reporter.report<Diag::Unsupported>(
            id, "in B, creating or deleting objects that have a state machine",
            "keep the objects, and give them a first and a last state");
    if (diagnostics.has_errors())
      return {};
    for (const ClassId id : model.classes_without_objects())
      if (whole.schema.has(id))
        reporter.report<Diag::NeverCreated>(id);
    std::vector<File> files = Writer(whole).run();
    if (options.is_flat && whole.schema.has_samples)
      diagnostics.about_file<Diag::DiffersInB>(
          path, "the flat machine tries only samples of strings, lists and wide integers");
    return files;
  } catch (const Refusal& refusal) {
    diagnostics.about_file<Diag::Unsupported>(path, "in B, " + refusal.what, refusal.way_out);
    return {};
  }
}

} // namespace turnout::b
