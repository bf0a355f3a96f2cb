#include "cli/files/seal.h"

#include "cli/files/output.h"

#include <fmt/core.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/xxhash.h>

namespace turnout::cli {
namespace {

/// Version control may have changed the ends of lines.
std::string without_returns(std::string text) {
  std::erase(text, '\r');
  return text;
}

std::string regular_contents(const std::string& path) {
  return llvm::sys::fs::is_regular_file(path) ? contents_of(path) : "";
}

bool is_sealed_beside(const std::string& path) { return extension_of(path) == ".csv"; }

std::string seal_file_of(const std::string& path) {
  return path_in(llvm::sys::path::parent_path(path).str(),
                 "." + llvm::sys::path::filename(path).str() + ".seal");
}

/// It names the file, so that a copy under another name is the user's. A test has a title for that.
std::string seal_start(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".puml")
    return "' Written by turnout testgen, ";
  // A comment in XML cannot hold every name.
  if (extension == ".svg")
    return fmt::format("<!-- This page, {:016x}, is Turnout's. It is replaced while this fits: ",
                       llvm::xxHash64(llvm::sys::path::filename(path)));
  return fmt::format("{} {} is Turnout's. Do not edit it; it is replaced while this fits: ",
                     extension == ".mch"                          ? "/*"
                     : extension == ".txt" || extension == ".csv" ? "#"
                                                                  : "//",
                     llvm::sys::path::filename(path).str());
}

std::string seal_line(const std::string& path, StringRef text) {
  return fmt::format("{}{:016x}{}\n", seal_start(path), llvm::xxHash64(text),
                     extension_of(path) == ".mch"   ? " */"
                     : extension_of(path) == ".svg" ? " -->"
                                                    : "");
}

bool has_own_title(const std::string& path, const std::string& text) {
  return extension_of(path) != ".puml" ||
         StringRef(without_returns(text))
             .contains("\ntitle " + llvm::sys::path::stem(path).str() + "\n");
}

} // namespace

std::map<std::string, std::string> with_seal(const std::string& path, const std::string& text) {
  if (is_sealed_beside(path))
    return {{path, text}, {seal_file_of(path), seal_line(path, without_returns(text))}};
  return {{path, text + seal_line(path, text)}};
}

bool is_sealed(const std::string& path) {
  const std::string stored = regular_contents(path);
  if (is_sealed_beside(path))
    return has_text(seal_file_of(path), seal_line(path, without_returns(stored)));
  const auto fits = [&](StringRef text) {
    const StringRef body = text.drop_back(std::min(text.size(), seal_line(path, "").size()));
    return text.drop_front(body.size()) == seal_line(path, body);
  };
  return has_own_title(path, stored) && (fits(stored) || fits(without_returns(stored)));
}

bool was_sealed(const std::string& path) {
  const std::string stored = regular_contents(path);
  return has_own_title(path, stored) && StringRef(stored).contains(seal_start(path));
}

bool has_text(const std::string& path, const std::string& text) {
  return llvm::sys::fs::is_regular_file(path) &&
         without_returns(contents_of(path)) == without_returns(text);
}

} // namespace turnout::cli
