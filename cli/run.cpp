// The command line.
#include "cli/run.h"

#include "cli/commands.h"
#include "cli/report.h"
#include "ir/limits.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace turnout::cli {
namespace {

constexpr int bad_input = 2;

CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& summary,
                      Request& request) {
  CLI::App* command = app.add_subcommand(name, summary);
  ModelOptions& options = request.options;
  command->add_option("MODEL", request.paths, "The model's files")->required()->type_name("");
  command->add_flag("--json")->description("Print one JSON object on standard output");
  command->add_option("--set", options.settings, "Give an attribute another initial value")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  command->add_option("--objects", options.objects, "The package with the object diagram to use")
      ->type_name("PACKAGE");
  const auto set_mode = [&](const std::string& mode) {
    options.signals = mode == "queued" ? SignalMode::Queued : SignalMode::Rendezvous;
  };
  command->add_option_function<std::string>("--signals", set_mode, "How signals travel")
      ->check(CLI::IsMember({"queued", "rendezvous"}))
      ->type_name("");
  command
      ->add_option_function<int>(
          "--pool", [&](int size) { options.pool = size; }, "Places in each event pool")
      ->check(CLI::Range(1, limits::pool_size))
      ->type_name("N");
  command->add_flag("--abstract", options.abstract,
                    "Let prose and undeclared names pass, as an abstraction");
  return command;
}

void add_queries(CLI::App& command, ModelOptions& options) {
  command.add_option("-q,--query", options.queries, "Use this query instead of the model's own")
      ->type_name("QUERY")
      ->allow_extra_args(false);
  command.add_option("--queries", options.query_file, "Use the queries in this file, one a line")
      ->type_name("FILE");
}

} // namespace

int run(std::vector<std::string> arguments, llvm::raw_ostream& out, llvm::raw_ostream& err) {
  Request request;
  CLI::App app("Turnout checks UML models and compiles them to timed automata.", "turnout");
  app.set_version_flag("--version", "turnout " TURNOUT_VERSION);
  app.require_subcommand(0, 1);
  const CLI::App* info =
      add_command(app, "info", "Say what was read, and what was left unread", request);
  CLI::App* check = add_command(app, "check", "Check the model's consistency", request);
  add_queries(*check, request.options);
  CLI::App* compile =
      add_command(app, "compile", "Write the model as UPPAAL timed automata", request);
  add_queries(*compile, request.options);
  compile->add_option("-o,--output", request.output, "The file to write")
      ->required()
      ->type_name("OUT");
  compile->add_option("--to", "The format to write")
      ->check(CLI::IsMember({"uppaal"}))
      ->type_name("");
  compile->add_flag("--no-layout", request.omits_layout, "Write no coordinates, which is faster");

  const bool is_json = llvm::is_contained(arguments, "--json");
  Outcome outcome;
  try {
    std::ranges::reverse(arguments);
    app.parse(arguments);
    if (app.get_subcommands().empty())
      throw CLI::RequiredError("A command (info, check or compile)");
    if (info->parsed())
      run_info(request, outcome);
    else
      check->parsed() ? run_check(request, outcome) : run_compile(request, outcome);
  } catch (const CLI::CallForHelp&) {
    out << app.help();
    return 0;
  } catch (const CLI::CallForVersion& version) {
    out << version.what() << '\n';
    return 0;
  } catch (const CLI::ParseError& error) {
    outcome.diagnostics.about_file<Diag::Usage>("", std::string(error.what()) +
                                                        "; see 'turnout --help'");
  }
  outcome.diagnostics.tidy();
  if (is_json) {
    print_json(outcome, out);
  } else {
    print_diagnostics(outcome.diagnostics, err);
    out << printable(outcome.text);
  }
  return outcome.diagnostics.has_errors() ? bad_input : 0;
}

} // namespace turnout::cli
