// Writing a file whole or not at all.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/Support/raw_ostream.h>

#include <string>

namespace turnout::cli {

/// After an error or an interruption, the file is as it was.
std::error_code replace_file(const std::string& path,
                             llvm::function_ref<void(llvm::raw_ostream&)> write);

} // namespace turnout::cli
