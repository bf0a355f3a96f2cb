// Runs scenarios against a model.
#pragma once

#include "driver/coverage.h"
#include "driver/run.h"
#include "driver/test/suite_files.h"

namespace turnout::driver {

struct TestOptions {
  bool wants_all_runs = false; ///< A scenario passes only if every run of the model matches it.
  bool is_native = false;      ///< The model's C++ must do what the model does.
  bool keeps_run = false;      ///< A scenario that passes gives a run that matches it.
  bool folds = true;           ///< A diagram leaves out long stretches that repeat.
  Excerpt excerpt;             ///< The diagram shows this part of the run.
};

struct TestResult {
  enum class Status : std::uint8_t { Passed, Failed, Invalid, Unanswered };

  struct Refusal {
    std::string text;
    std::string reason;
    bool lacks_role = false;
  };

  Status status = Status::Invalid;
  /// The refusals of roles and users that were expected, by line.
  std::map<std::uint32_t, Refusal> refusals;
  std::string file;
  std::uint32_t line = 0;
  std::string expected; ///< The text of the line.
  std::string reason;
  std::size_t variants = 0; ///< Combinations of `any` values that were tried.
  std::unique_ptr<CompiledModel> compiled;
  std::optional<ExplainedRun> instead; ///< What the model does where it fails.
  std::optional<ta::Run> matching;     ///< It has the least value of each `any`.
  std::optional<std::size_t> hasty_line;
  std::vector<bool> passed; ///< Of each mark.
};

/// Such as `passed`.
std::string name_of(TestResult::Status status);

struct SuiteResult {
  std::size_t passed = 0;
  std::size_t failed = 0;
  std::size_t unanswered = 0;
  std::optional<Coverage> coverage; ///< By the scenarios that have passed, if any has.
  bool is_of_abstraction = false;
};

/// Each result holds a model, so a suite hands them on and keeps none.
struct TestListener {
  /// It is told each result as soon as that is known, with the index of its case.
  std::function<void(std::size_t index, const TestResult& result)> on_decided;
  /// It is told all results, in the order of the suite.
  std::function<void(const TestCase& which, const TestResult& result)> on_result;
};

/// The session's paths are those of the model and of scenarios, in any order. It is an error if
/// there is no case.
Suite find_suite(Session& session);
/// The cases share the time of the session's budget.
SuiteResult run_suite(Session& session, const Suite& suite, const TestOptions& options,
                      const TestListener& listener);

} // namespace turnout::driver
