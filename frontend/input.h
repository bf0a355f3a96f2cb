// Loads a file as UTF-8, whatever encoding it was saved in.
#pragma once

#include "ir/diagnostics.h"
#include "ir/source.h"

namespace turnout {

bool is_utf8(StringRef bytes);

/// No handle, and one error, if the file is missing, empty or not text.
FileId load_text(const std::string& path, Sources& sources, Diagnostics& diagnostics);

} // namespace turnout
