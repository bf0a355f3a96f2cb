// The passes from files to a typed model, and on to a network.
#pragma once

#include "driver/session.h"
#include "ir/ta/network.h"

namespace turnout::driver {

/// Loads the input's files into the model's sources. Nothing if one of them cannot be read.
std::vector<FileId> load_input(const Input& input, Model& model, Diagnostics& diagnostics);
/// The passes from the files to the typed model. False if there is an error.
bool read_and_check(const Input& input, Model& model, Diagnostics& diagnostics);
/// Every pass from the files to the network. Nothing if there is an error. For an UPPAAL file, the
/// model holds only its text. A network that is to be written has comments, and its model's text.
std::optional<ta::Network> translate(const Input& input, Model& model, Diagnostics& diagnostics,
                                     bool is_to_be_written = false);
/// Such as `3 Interaction, 1 UseCase`.
std::string list_unread(const ImportSummary& summary);

} // namespace turnout::driver
