// Some results are several files: the one that the user has named, and companions beside it, whose
// names Turnout chooses. The companions follow the rule for folders of outputs.
#pragma once

#include "cli/files/output_folder.h"

namespace turnout::cli {

/// Writes `text` to `path`, and replaces the earlier companions in its folder. Nothing is written
/// if a file of the user's is in the way of one.
void write_with_companions(const Request& request, const Sources& read, const std::string& path,
                           StringRef text, const FileSet& companions, Outcome& outcome);

/// The first page goes to `path`. For `run.svg`, the next are `run.page2.svg` and so on.
void write_pages(const Request& request, const Sources& read, const std::string& path,
                 ArrayRef<std::string> pages, Outcome& outcome);

} // namespace turnout::cli
