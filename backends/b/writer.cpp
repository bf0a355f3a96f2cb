// The order of the translation, and the machine `Functional` or `Flat` that it ends in.
#include "backends/b/writer.h"

#include "backends/b/invariant.h"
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
    std::vector<Invariant> claims = user_invariants(whole_);
    std::vector<Invariant> kept = schema_.multiplicities;
    llvm::append_range(kept, claims);
    const std::vector<Invariant> queries = query_invariants(whole_);
    has_queries_ = schema_.keeps_to_stock = !queries.empty();
    add_operations(whole_, kept, machines_.sender, steps_);
    machines_.add_steps(steps_);
    add_control();
    if (whole_.options.is_flat) {
      llvm::append_range(claims, queries);
      return {functional(invariant_of(whole_, steps_, claims))};
    }
    const Closure closure = closure_of(whole_, steps_, queries);
    std::vector<File> files{functional(invariant_of(whole_, steps_, claims))};
    if (security_)
      llvm::append_range(files, security_->machines(steps_, closure));
    else if (has_queries_)
      files.push_back(system(closure));
    if (whole_.options.inspect && !whole_.reporter.diagnostics().has_errors())
      whole_.options.inspect({whole_, steps_, files});
    return files;
  }

private:
  Term is_idle() const { return whole_.labels.empty() ? truth() : relation("pc", "=", "pc_idle"); }

  void add_control() {
    if (!whole_.fault_variable.empty())
      schema_.add_control(whole_.fault(), "BOOL", "FALSE");
    if (!whole_.labels.empty()) {
      Set& labels = schema_.sets.emplace_back(Set{"PC", {"pc_idle"}});
      llvm::append_range(labels.elements, whole_.labels);
      schema_.add_control("pc", "PC", machines_.empty() ? "pc_idle" : whole_.labels.front());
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

  /// Without a policy, this machine has the queries.
  File system(const Closure& closure) const {
    std::vector<std::string> tried;
    for (const Step& step : steps_)
      if (step.is_tried)
        tried.push_back(step.name);
    MachineText text("System_Model", {"The system as a search has it: its objects, its machines, "
                                      "and what the environment may call. The queries are its "
                                      "invariants."});
    text.add("INCLUDES", {"Functional"}, "");
    text.add("PROMOTES", tried, ", ");
    text.add_definitions(whole_, llvm::join(closure.invariants, "\n"));
    text.add_sets({}, {}, closure.properties);
    text.add("INVARIANT", closure.invariants, " &\n");
    return text.finish();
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
    if (has_queries_ && !whole_.options.is_flat)
      all.push_back(std::string("The queries are the invariants of ") +
                    (security_ ? "RBAC_Model" : "System_Model") +
                    ", which has only the objects and the calls that a search has.");
    for (const std::string& query : whole_.left_out)
      all.push_back("No invariant can say: " + query);
    return all;
  }

  File functional(ArrayRef<std::string> invariants) const {
    const bool is_flat = whole_.options.is_flat;
    std::vector<std::string> names;
    std::vector<std::string> starts;
    for (const Variable& variable : schema_.variables) {
      names.push_back(variable.name);
      starts.push_back(variable.name + " := " + variable.initial.text);
    }
    std::vector<std::string> operations;
    llvm::transform(steps_, std::back_inserter(operations), operation_text);
    std::vector<const Set*> sets;
    for (const Set& set : schema_.sets)
      if (!set.is_of_policy || is_flat)
        sets.push_back(&set);
    std::string all = llvm::join(operations, "\n") + llvm::join(invariants, "\n");
    Terms functions;
    Terms properties;
    for (const Constant& own : schema_.constants) {
      functions.emplace_back(own.name);
      properties.push_back(own.property);
    }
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
  bool has_queries_ = false;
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
