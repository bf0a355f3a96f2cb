// Models that are split over files, which name each other in `href`.
#pragma once

#include "frontend/xmi/document.h"

namespace turnout::xmi {

/// The path that the file part of an `href` in the file `from` stands for. Empty for a URL.
std::string resolve_href(StringRef from, StringRef href);

/// Adds the files that the documents need, if they lie in or below the folder of one that was
/// given. False if one of them cannot be read.
bool load_parts(std::vector<std::unique_ptr<Document>>& documents, Sources& sources,
                Diagnostics& diagnostics);

} // namespace turnout::xmi
