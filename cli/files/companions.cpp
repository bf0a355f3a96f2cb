#include "cli/files/companions.h"

#include "cli/files/output.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Path.h>

#include <filesystem>

namespace turnout::cli {
namespace {

bool is_asked_for(const Outputs& outputs, const std::string& path) {
  const auto is_same = [&](const std::string& other) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(other, ignored), ignored) ==
           std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  };
  return llvm::any_of(outputs.diagrams, is_same) || llvm::any_of(outputs.plots, is_same);
}

} // namespace

void write_with_companions(const Request& request, const Sources& read, const std::string& path,
                           StringRef text, const FileSet& companions, Outcome& outcome) {
  if (request.process.is_silent() || !is_no_input(request.input, path, outcome.diagnostics, read))
    return;
  const std::string folder = llvm::sys::path::parent_path(path).str();
  std::vector<std::string> paths;
  for (const auto& [name, content] : companions.files) {
    if (is_asked_for(request.outputs, paths.emplace_back(path_in(folder, name)))) {
      outcome.diagnostics.about_file<Diag::CannotWrite>(path, "it goes on in " + name +
                                                                  ", which is another output");
      return;
    }
  }
  Request beside = request;
  beside.outputs.path = folder.empty() ? "." : folder;
  if ((!paths.empty() || holds_earlier_set(beside, companions)) &&
      !write_folder(beside, read, companions, outcome.diagnostics))
    return;
  write_result(request, read, path, text, outcome);
  std::ranges::sort(paths, [](StringRef a, StringRef b) { return a.compare_numeric(b) < 0; });
  for (const std::string& own : paths) {
    outcome.text += "wrote " + own + "\n";
    outcome.add_written(own);
  }
}

void write_pages(const Request& request, const Sources& read, const std::string& path,
                 ArrayRef<std::string> pages, Outcome& outcome) {
  const std::string start = llvm::sys::path::stem(path).str() + ".page";
  const std::string end = llvm::sys::path::extension(path).str();
  FileSet later{.may_have = [&](StringRef name) {
    return name.consume_front(start) && name.consume_back(end) && !name.empty() &&
           llvm::all_of(name, llvm::isDigit);
  }};
  for (std::size_t page = 1; page < pages.size(); ++page)
    later.files.emplace(fmt::format("{}{}{}", start, page + 1, end), pages[page]);
  write_with_companions(request, read, path, pages.front(), later, outcome);
}

} // namespace turnout::cli
