#include "backends/junit.h"
#include "cli/coverage.h"
#include "cli/diagrams.h"
#include "cli/output.h"
#include "cli/report.h"
#include "cli/suite.h"
#include "cli/watch.h"
#include "frontend/input.h"

#include <fmt/core.h>
#include <llvm/Support/Path.h>

namespace turnout::cli {
namespace {

using Grade = TestResult::Status;

/// A path may be in any encoding.
std::string as_xml_text(std::string text) {
  if (!is_utf8(text))
    std::ranges::replace_if(text, [](unsigned char c) { return c > 0x7F; }, '?');
  return printable(text);
}

junit::Case report(const Request& request, const TestCase& which, const TestResult& result,
                   Outcome& outcome) {
  static constexpr std::array words{"passed", "FAILED", "error", "unknown"};
  const bool has_failed = result.status == Grade::Failed;
  nlohmann::ordered_json json{{"scenario", which.name}, {"passed", result.status == Grade::Passed}};
  if (!which.file.empty())
    json["file"] = which.file;
  if (!result.reason.empty())
    json["reason"] = result.reason;
  outcome.text += fmt::format(
      "{:8} {}{}\n", words.at(static_cast<std::size_t>(result.status)), which.name,
      result.variants > 1 && !has_failed ? fmt::format("  ({} values)", result.variants) : "");
  for (const auto& [line, refusal] : result.refusals) {
    json["refusals"].push_back(
        {{"line", line}, {"lacks", refusal.lacks_role ? "role" : "precondition"}});
    if (!request.is_brief)
      outcome.text += fmt::format("{:8} {}: {}\n", "", refusal.text, refusal.reason);
  }
  std::string message = result.reason;
  std::string details;
  if (result.instead) {
    message =
        fmt::format("{}:{}: {}: {}", result.file, result.line, result.expected, result.reason);
    details = as_text(*result.instead, 4);
    json.update({{"line", result.line},
                 {"expected", result.expected},
                 {"trace", as_json(*result.instead)}});
  }
  if (result.status != Grade::Passed)
    outcome.text += fmt::format("{:8} {}\n", "", message);
  if (result.instead && !request.is_brief)
    outcome.text += "\n" + details + "\n";
  outcome.json["results"].push_back(std::move(json));
  return {as_xml_text(which.name), as_xml_text(which.file),
          result.status == Grade::Passed ? ""
          : has_failed                   ? "failure"
                                         : "error",
          as_xml_text(message), as_xml_text(details)};
}

void write_junit(const Request& request, const Suite& suite, ArrayRef<junit::Case> cases,
                 Outcome& outcome) {
  if (const std::error_code error = replace_file(request.junit, [&](llvm::raw_ostream& out) {
        junit::write(as_xml_text(llvm::sys::path::stem(suite.model.front()).str()), cases, out);
      }))
    outcome.diagnostics.about_file<Diag::CannotWrite>(request.junit, error.message());
  else
    outcome.json["outputs"].push_back(request.junit);
}

/// False, and an error, unless the suite can be run and its results written.
bool can_start(const Request& request, const Suite& suite, Diagnostics& diagnostics) {
  Request all = request;
  all.paths = suite.model;
  all.options.observes_calls = true;
  if (!diagnostics.has_errors() && suite.cases.empty() && Loaded::load(all, diagnostics))
    diagnostics.about_file<Diag::NoScenarios>(suite.model.front());
  for (const TestCase& which : suite.cases)
    all.paths.push_back(which.file);
  return !diagnostics.has_errors() && check_diagram_names(all, diagnostics) &&
         (request.junit.empty() || is_no_input(all, request.junit, diagnostics));
}

} // namespace

void run_test(const Request& request, Outcome& outcome) {
  outcome.json["results"] = nlohmann::ordered_json::array();
  const Suite suite = find_suite(request, outcome.diagnostics);
  if (!can_start(request, suite, outcome.diagnostics))
    return;
  Watch watch(request);
  std::optional<NativeRig> rig;
  if (request.is_native)
    rig.emplace();
  std::vector<junit::Case> cases;
  std::map<Grade, std::size_t> counts;
  std::unique_ptr<Loaded> last;
  std::set<Element> missing;
  for (const TestCase& which : suite.cases) {
    watch.begin(which.name);
    TestResult result = run_case(request, suite.model, which, watch.budget, outcome.diagnostics,
                                 rig ? &*rig : nullptr);
    cases.push_back(report(request, which, result, outcome));
    if (++counts[result.status] == 1 && result.instead)
      write_diagrams(request, *result.loaded, result.run, *result.instead, outcome);
    if (result.status != Grade::Passed)
      continue;
    const std::set<Element> own = uncovered(*result.loaded, result.passed);
    missing = last ? missing : own;
    std::erase_if(missing, [&](Element element) { return !own.contains(element); });
    last = std::move(result.loaded);
  }
  outcome.text +=
      fmt::format("\n{} of {} passed{}.\n", counts[Grade::Passed],
                  counted(cases.size(), "scenario", "scenarios"),
                  last && last->model.is_abstraction ? ", on the abstraction that --abstract made"
                  : rig                              ? ", on the model and on its C++"
                                                     : "");
  if (last)
    report_coverage(last->model, coverable(last->model), missing, "Not covered", outcome);
  if (!request.junit.empty())
    write_junit(request, suite, cases, outcome);
  outcome.status = counts[Grade::Failed] > 0       ? Status::Failed
                   : counts[Grade::Unanswered] > 0 ? Status::NoAnswer
                                                   : Status::Fine;
}

} // namespace turnout::cli
