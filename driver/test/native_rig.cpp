#include "driver/test/native_rig.h"

#include "backends/cpp/writer.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Program.h>

#include <stdexcept>

namespace turnout::driver {
namespace {

SmallVector<StringRef, 8> words_of(const char* variable, const char* otherwise) {
  SmallVector<StringRef, 8> words;
  const char* const value = std::getenv(variable);
  llvm::SplitString(value != nullptr && !StringRef(value).trim().empty() ? value : otherwise,
                    words);
  return words;
}

/// Gives what has gone wrong, if anything.
std::string compile_follower(const std::string& folder, const std::string& program,
                             engine::Budget& budget) {
  SmallVector<StringRef, 8> words = words_of("CXX", "c++");
  const auto compiler = llvm::sys::findProgramByName(words.front());
  if (!compiler || !llvm::sys::fs::can_execute(*compiler))
    return "cannot run '" + words.front().str() + "'; install g++ or clang++, or name one in CXX";
  const std::string source = path_in(folder, "follow.cpp");
  const std::string errors = path_in(folder, "errors");
  words.front() = *compiler;
  words.append({"-std=c++17", "-fno-access-control", "-I", folder, source, "-o", program});
  words.append(words_of("CXXFLAGS", ""));
  const Ending ending = run_program(words, {"", "", errors}, budget);
  if (!ending.failure.empty() || (ending.status == 0 && llvm::sys::fs::can_execute(program)))
    return ending.failure;
  const std::string output = contents_of(errors);
  const std::size_t first = StringRef(output).find("error");
  return "the C++ compiler has failed: " +
         StringRef(output).substr(first == StringRef::npos ? 0 : first).split('\n').first.str();
}

} // namespace

std::string NativeRig::build(const Model& model, engine::Budget& budget, Diagnostics& diagnostics) {
  const Reporter reporter(model, diagnostics);
  if (!cpp::can_write(model, reporter))
    return "";
  const std::vector<cpp::File> files =
      cpp::write(model, resolve_charts(model, reporter), {.is_for_tests = true}, reporter);
  if (diagnostics.has_errors())
    return "";
  std::string sources;
  for (const cpp::File& file : files)
    sources += file.text;
  if (const auto known = programs_.find(sources); known != programs_.end())
    return known->second;
  const std::string folder = path_in(folder_.path, std::to_string(programs_.size()));
  const std::string program = path_in(folder, "follow");
  std::string problem = folder_.path.empty() ? "cannot make a temporary folder" : "";
  for (const cpp::File& file : files)
    if (problem.empty())
      if (const std::error_code error = write_work_file(path_in(folder, file.name), file.text))
        problem = "cannot write to a temporary folder: " + error.message();
  problem = problem.empty() ? compile_follower(folder, program, budget) : problem;
  if (problem.empty())
    return programs_[sources] = program;
  diagnostics.about_file<Diag::EngineFailed>("", problem);
  return "";
}

std::string NativeRig::follow(const std::string& program, const std::string& guide,
                              engine::Budget& budget) const {
  const std::string input = path_in(folder_.path, "guide");
  const std::string output = path_in(folder_.path, "output");
  if (const std::error_code error = write_work_file(input, guide))
    throw std::logic_error("cannot write to a temporary folder: " + error.message());
  std::ignore = llvm::sys::fs::remove(output);
  const Ending ending = run_program({program}, {input, output, ""}, budget);
  const std::string answer = contents_of(output);
  if (ending.status == 0 && answer == "followed\n")
    return "";
  SmallVector<StringRef, 4> lines;
  StringRef(answer).split(lines, '\n');
  if (ending.status != 1 || lines.size() != 4)
    return "the compiled code gives no answer" +
           (ending.failure.empty() ? "" : ": " + ending.failure);
  return fmt::format("in step {} of the run, the compiled code has '{}' where the model has '{}'",
                     lines[0].str(), lines[2].trim().str(), lines[1].trim().str());
}

} // namespace turnout::driver
