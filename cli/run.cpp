// The command line.
#include "cli/run.h"

#include "cli/commands.h"
#include "cli/ranks.h"
#include "cli/report.h"
#include "ir/limits.h"
#include "ir/maths.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

namespace turnout::cli {
namespace {

using Command = void (*)(const Request&, Outcome&);

CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& summary,
                      Request& request) {
  CLI::App* command = app.add_subcommand(name, summary);
  ModelOptions& options = request.options;
  command->add_option("MODEL", request.paths, "The model's files")->required()->type_name("");
  command->add_flag("--json")->description("Print one JSON object on standard output");
  command->add_option("--set", options.settings, "Give an attribute another initial value")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  command->add_option("--objects", options.objects, "The object diagram to use, or its package")
      ->type_name("NAME");
  command
      ->add_option("--only", options.only, "Leave out all state machines but this, or this class's")
      ->type_name("MACHINE")
      ->allow_extra_args(false);
  const auto set_tab = [&](const std::string& tab) {
    options.tab = tab == "uml" ? Tab::Uml : tab == "cpp" ? Tab::Cpp : Tab::Java;
  };
  command
      ->add_option_function<std::string>("--tab", set_tab,
                                         "Which of a BOUML project's texts to try first")
      ->check(CLI::IsMember({"uml", "cpp", "java"}))
      ->type_name("");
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
  command->add_option("--stock", options.stock, "Objects of each class that can be created")
      ->check(CLI::Range(0, limits::stock))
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

void add_diagrams(CLI::App& command, const std::string& flags, const std::string& summary,
                  Request& request) {
  command.add_option(flags, request.diagrams, summary + ": .puml, .mmd, .svg, .xmi, .txt or .xtr")
      ->type_name("OUT")
      ->allow_extra_args(false);
  command.add_flag("--calls", request.options.observes_calls,
                   "Show the calls between objects that have side effects");
  command.add_flag("--no-fold", request.is_unfolded, "Show every step of a long, quiet stretch");
}

CLI::Validator is_whole(std::uint64_t least) {
  return {[least](const std::string& text) {
            std::uint64_t number = 0;
            return StringRef(text).getAsInteger(10, number) ? "a whole number is needed"
                   : number < least                         ? "runs count from 1"
                                                            : "";
          },
          ""};
}

void add_real(CLI::App& command, const std::string& flag, double& value, const std::string& summary,
              double least, double below) {
  const auto fits = [least, below](const std::string& text) {
    const double number = real_value(text).value_or(0);
    return number >= least && number < below
               ? ""
               : fmt::format("a number from {:g} and below {:g} is needed", least, below);
  };
  command.add_option(flag, value, summary)->check(CLI::Validator(fits, ""))->type_name("X");
}

void add_simulation_options(CLI::App& command, const std::string& plotted, Request& request) {
  command
      .add_option("--plot", request.plots, "Plot " + plotted + ": .svg, or .csv for the numbers")
      ->type_name("OUT")
      ->allow_extra_args(false);
  add_real(command, "--resolution", request.numerics.resolution,
           "How often to check a condition on values that change along a curve; by default 0.01",
           1e-12, 1e12);
  add_real(command, "--euler", request.numerics.euler,
           "Integrate by Euler's method, with this fixed step", 1e-12, 1e12);
}

void add_limits(CLI::App& command, Request& request) {
  const CLI::Validator is_duration(
      [](const std::string& text) {
        double seconds = 0;
        return !StringRef(text).getAsDouble(seconds) && seconds > 0 && seconds <= 1e9
                   ? ""
                   : "a number of seconds above 0 is needed";
      },
      "");
  command.add_option("--timeout", request.timeout, "Give up after this time, for all the work")
      ->check(is_duration)
      ->type_name("SECONDS");
  command
      .add_option("--memory", request.memory,
                  "Give up at this size, such as 500M; by default, most of what is free")
      ->transform(CLI::AsSizeValue(false).description(""))
      ->type_name("SIZE");
  command.add_option("--seed", request.seed, "The start of the random numbers")
      ->check(is_whole(0))
      ->type_name("N");
}

void add_compile_options(CLI::App& compile, Request& request) {
  compile.add_option("-o,--output", request.output, "The file to write; for B and C++, the folder")
      ->required()
      ->type_name("OUT");
  compile.add_option("--to", request.target, "The format to write; uppaal by default")
      ->check(CLI::IsMember({"uppaal", "b", "cpp", "plantuml", "xmi"}))
      ->type_name("");
  compile.add_flag("--flat", request.is_flat, "For B: one finite machine, for model checkers");
  compile
      .add_option("--package", request.package,
                  "For B: only this package's classes, and what they need")
      ->type_name("NAME");
  compile
      .add_option("--namespace", request.space,
                  "For C++: the namespace and the library; by default model")
      ->type_name("NAME");
  compile.add_flag("--no-layout", request.omits_layout, "Write no coordinates, which is faster");
}

void add_verify_options(CLI::App& verify, Request& request) {
  add_diagrams(verify, "--trace", "Write the first counterexample, or else witness", request);
  verify.add_flag("--brief", request.is_brief, "Print the verdicts without their runs");
  verify.add_flag("--non-zeno", request.is_non_zeno,
                  "For liveness, ignore the runs in which time stops");
  verify.add_flag("--no-reduce", request.is_unreduced,
                  "Store every state, and try every order of steps");
  verify.add_flag("--shortest", request.insists_on_shortest,
                  "Find a run with the fewest steps, however long that takes");
  add_limits(verify, request);
  add_real(verify, "--alpha", request.confidence.alpha,
           "The chance of a wrong interval or test; by default 0.05", 1e-15, 1);
  add_real(verify, "--epsilon", request.confidence.epsilon,
           "Half the width of a probability's interval; by default 0.05", 1e-12, 1);
  add_real(verify, "--delta", request.confidence.delta,
           "How near a test must look before it gives up; by default 0.01", 1e-12, 1);
  verify
      .add_option("--sweep", request.sweeps, "Answer for each value of an attribute; at most twice")
      ->type_name("NAME=FROM:TO:STEP")
      ->allow_extra_args(false);
  verify.add_flag("--csv", request.is_csv, "Print the table of a sweep in CSV");
  add_simulation_options(verify, "probabilities, simulations or the sweep", request);
  verify.add_option("--jobs", request.jobs, "Use at most so many threads; by default all cores")
      ->check(CLI::Range(1, 4096))
      ->type_name("N");
  verify.add_option("--engine", request.engine, "Whose search gives the verdicts")
      ->check(CLI::IsMember({"turnout", "verifyta"}))
      ->type_name("");
  verify.add_option("--verifyta", request.verifyta, "UPPAAL's program, if it is not on the PATH")
      ->type_name("PATH");
}

void add_test_options(CLI::App& test, Request& request) {
  test.get_option("MODEL")->description("The model's files, and then scenarios or folders of them");
  test.add_flag("--all-runs", request.wants_all_runs,
                "Pass only if every run of the model matches");
  test.add_flag("--native", request.is_native,
                "Compile the model to C++, with $CXX, and run the scenarios on that too");
  test.add_option("--junit", request.junit, "Write the results as JUnit XML")->type_name("OUT");
  add_diagrams(test, "--trace", "Write the run of the first failure", request);
  test.add_flag("--brief", request.is_brief, "Print the failures without their runs");
  add_limits(test, request);
}

std::map<const CLI::App*, Command> add_commands(CLI::App& app, Request& request) {
  std::map<const CLI::App*, Command> commands;
  const auto add = [&](Command command, const std::string& name,
                       const std::string& summary) -> CLI::App& {
    CLI::App* added = add_command(app, name, summary, request);
    if (command != run_info && command != run_policy && command != run_test &&
        command != run_testgen)
      add_queries(*added, request.options);
    commands[added] = command;
    return *added;
  };
  add(run_info, "info", "Say what was read, and what was left unread");
  add(run_check, "check", "Check the model's consistency")
      .add_option("--to", request.target, "The format that it must compile to; uppaal by default")
      ->check(CLI::IsMember({"uppaal", "b", "cpp"}))
      ->type_name("");
  add(run_policy, "policy", "Say who may do what")
      .add_flag("--csv", request.is_csv, "Print a table in CSV");
  add_compile_options(
      add(run_compile, "compile",
          "Write the model as UPPAAL timed automata, B machines, C++, PlantUML or XMI"),
      request);
  add_verify_options(
      add(run_verify, "verify", "Answer the queries, and show the runs that decide them"), request);
  CLI::App& trace =
      add(run_trace, "trace",
          "Check a trace of UPPAAL's or a log of generated C++, and show it as a sequence diagram");
  trace.get_option("MODEL")->description("The model's files, and last the trace");
  add_diagrams(trace, "-o,--output", "Write the diagram", request);
  CLI::App& simulate = add(run_simulate, "simulate", "Show one random run");
  add_diagrams(simulate, "-o,--output", "Write the diagram", request);
  simulate.add_option("--until", request.until, "The time at which the run ends; by default 100")
      ->type_name("TIME");
  simulate.add_option("--steps", request.steps, "The most steps of the network to take")
      ->check(CLI::Range(0, 10000000))
      ->type_name("N");
  simulate.add_option("--run", request.run, "Play this run of a statistical query again")
      ->check(is_whole(1))
      ->type_name("N");
  simulate.add_option("--value", request.values, "Plot this, instead of all numbers that change")
      ->type_name("EXPRESSION")
      ->allow_extra_args(false);
  add_simulation_options(simulate, "values over time", request);
  add_limits(simulate, request);
  add_test_options(add(run_test, "test", "Run sequence diagrams against the model"), request);
  CLI::App& testgen = add(run_testgen, "testgen", "Write scenarios that cover every transition");
  testgen.add_option("-o,--output", request.output, "The folder to write")
      ->required()
      ->type_name("DIR");
  testgen
      .add_option("--under-test", request.under_test,
                  "Keep only this instance's inputs and outputs")
      ->type_name("INSTANCE");
  add_limits(testgen, request);
  return commands;
}

/// As for verifyta, a file of queries may follow the model.
void take_query_file(Request& request) {
  if (request.paths.size() > 1 && request.options.query_file.empty() &&
      request.paths.back().ends_with(".q")) {
    request.options.query_file = request.paths.back();
    request.paths.pop_back();
  }
}

} // namespace

int run(const std::vector<std::string>& arguments, llvm::raw_ostream& out, llvm::raw_ostream& err) {
  Request request{.progress = &err};
  CLI::App app("Turnout checks, verifies and compiles UML models.", "turnout");
  app.set_version_flag("--version", "turnout " TURNOUT_VERSION);
  app.require_subcommand(0, 1);
  const std::map<const CLI::App*, Command> commands = add_commands(app, request);

  const bool is_json = llvm::is_contained(arguments, "--json");
  Outcome outcome;
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
    if (app.get_subcommands().empty())
      throw CLI::RequiredError(
          "A command (info, check, compile, verify, trace, simulate, test, testgen or policy)");
    take_query_file(request);
    const Command command = commands.at(app.get_subcommands().front());
    const auto ranks =
        command == run_verify ? join_ranks(arguments, request, outcome.diagnostics) : nullptr;
    request.ranks = ranks.get();
    command(request, outcome);
    if (request.is_silent())
      return 0;
  } catch (const CLI::CallForHelp&) {
    out << app.help();
    return 0;
  } catch (const CLI::CallForVersion& version) {
    out << version.what() << '\n';
    return 0;
  } catch (const CLI::ParseError& error) {
    outcome.diagnostics.about_file<Diag::Usage>("", std::string(error.what()) +
                                                        "; see 'turnout --help'");
  } catch (const std::bad_alloc&) {
    outcome = {.status = Status::NoAnswer};
    outcome.diagnostics.about_file<Diag::Unanswered>("", "the command", "the memory ran out");
  }
  outcome.diagnostics.tidy();
  if (is_json) {
    print_json(outcome, out);
  } else {
    print_diagnostics(outcome.diagnostics, err);
    out << printable(outcome.text);
  }
  return static_cast<int>(outcome.diagnostics.has_errors() ? Status::BadInput : outcome.status);
}

} // namespace turnout::cli
