#include "backends/model/writers.h"
#include "backends/uppaal/writer.h"
#include "cli/commands/commands.h"
#include "cli/files/output.h"
#include "cli/files/output_folder.h"
#include "cli/process/heap.h"

namespace turnout::cli {
namespace {

using driver::Target;

/// Writes the one file that `-o` names. False, and an error, if it is left as it was.
bool write_output(const Request& request, const Sources& read, Writer write, Outcome& outcome) {
  const std::string& path = request.outputs.path;
  if (!is_no_input(request.input, path, outcome.diagnostics, read))
    return false;
  if (const std::error_code error = stream_file(path, write)) {
    outcome.diagnostics.about_file<Diag::CannotWrite>(path, error.message());
    return false;
  }
  outcome.json.set("output", path);
  return true;
}

void write_model(const Request& request, driver::Session& session, Outcome& outcome) {
  const ModelOptions& options = request.input.options;
  const bool is_xmi = request.compile.target == Target::Xmi;
  if (!options.settings.empty() || !options.only.empty()) {
    outcome.diagnostics.about_file<Diag::Usage>(
        "", std::string(options.only.empty() ? "--set" : "--only") + " does not go with --to " +
                (is_xmi ? "xmi" : "plantuml"));
    return;
  }
  const std::unique_ptr<Model> model = driver::load_model(session);
  const auto write = [&](llvm::raw_ostream& out) {
    (is_xmi ? write_xmi : write_plantuml)(*model, out);
  };
  if (model && write_output(request, model->sources, write, outcome))
    outcome.text = "wrote " + request.outputs.path + ": " +
                   counted(model->machines.size(), "state machine", "state machines") + "\n";
}

void write_network(const Request& request, driver::Session& session, Outcome& outcome) {
  const std::string& path = request.outputs.path;
  if (llvm::is_contained(std::array{".puml", ".plantuml", ".xmi", ".uml"}, extension_of(path))) {
    outcome.diagnostics.about_file<Diag::CannotWrite>(
        path, "this is no name for an UPPAAL file; add --to plantuml or --to xmi");
    return;
  }
  const std::unique_ptr<CompiledModel> compiled = driver::compile_to_network(session);
  if (!compiled)
    return;
  const ta::Network& network = compiled->network;
  const auto is_sampled = [](const ta::Query& query) { return query.formula.is_statistical(); };
  if (network.is_stochastic && compiled->model.signal_mode == SignalMode::Rendezvous)
    outcome.diagnostics.about_file<Diag::RendezvousInSmc>(path);
  if (network.is_stochastic && !llvm::all_of(network.queries, is_sampled))
    outcome.diagnostics.about_file<Diag::OnlyStatistical>(path);
  const auto write = [&](llvm::raw_ostream& out) {
    uppaal::write(network, !request.compile.omits_layout, out);
  };
  if (!write_output(request, compiled->model.sources, write, outcome))
    return;
  outcome.text = "wrote " + path + ": " +
                 counted(network.processes.size(), "process", "processes") + ", " +
                 counted(network.queries.size(), "query", "queries") + "\n";
  outcome.json.set("processes", network.processes.size());
  outcome.json.set("queries", network.queries.size());
  outcome.json.set("ticks_per_second", static_cast<std::uint64_t>(network.ticks_per_second));
}

void write_machines(const Request& request, driver::Session& session, Outcome& outcome) {
  const auto made = driver::compile_to_b(session, request.compile.b);
  if (!made)
    return;
  // The flat machine includes none of the others, so it is a set of its own.
  FileSet set{.may_have = [](StringRef name) {
    static constexpr std::array<llvm::StringLiteral, 6> machines{
        {"Functional.mch", "ContextMachine.mch", "UserAssignments.mch", "RBAC_Model.mch",
         "System_Model.mch", "Flat.mch"}};
    return llvm::is_contained(machines, name);
  }};
  for (const b::File& file : made->files)
    set.files.emplace(file.name, file.text);
  if (!write_folder(request, made->read, set, outcome.diagnostics))
    return;
  outcome.json.set("output", request.outputs.path);
  for (const b::File& file : made->files) {
    outcome.text += "wrote " + path_in(request.outputs.path, file.name) + "\n";
    outcome.add_written(path_in(request.outputs.path, file.name));
  }
}

void write_library(const Request& request, driver::Session& session, Outcome& outcome) {
  const auto made = driver::compile_to_cpp(session, request.compile.cpp);
  if (!made)
    return;
  // Any class of an earlier model may have left its files.
  FileSet set{.subfolder = request.compile.cpp.space, .may_have = [](StringRef name) {
                return name.endswith(".h") || name.endswith(".cpp");
              }};
  for (const cpp::File& file : made->files)
    set.files.emplace(file.name, file.text);
  if (!write_folder(request, made->read, set, outcome.diagnostics))
    return;
  outcome.json.set("output", request.outputs.path);
  for (const std::string& name : llvm::make_first_range(set.files))
    outcome.add_written(path_in(request.outputs.path, name));
  outcome.text =
      "wrote " + request.outputs.path + ": " + counted(made->files.size(), "file", "files") + "\n";
}

} // namespace

void run_compile(const Request& request, Outcome& outcome) {
  const CompileOptions& options = request.compile;
  prepare_heap(request.input.paths);
  if (!is_no_input(request.input, request.outputs.path, outcome.diagnostics))
    return;
  driver::Session session(request.input, outcome.diagnostics);
  if (options.cpp.space != cpp::Options().space && options.target != Target::Cpp)
    outcome.diagnostics.about_file<Diag::Usage>("", "--namespace goes with --to cpp");
  else if (options.target == Target::B)
    write_machines(request, session, outcome);
  else if (options.b.is_flat || !options.b.package.empty())
    outcome.diagnostics.about_file<Diag::Usage>("", "--flat and --package go with --to b");
  else if (options.target == Target::Cpp)
    write_library(request, session, outcome);
  else if (options.target == Target::Uppaal)
    write_network(request, session, outcome);
  else
    write_model(request, session, outcome);
}

} // namespace turnout::cli
