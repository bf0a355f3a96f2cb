// The commands. Each is a function from a request to an outcome, and prints nothing.
#pragma once

#include "frontend/frontend.h"
#include "ir/network.h"

#include <nlohmann/json.hpp>

namespace turnout::cli {

struct Request {
  std::vector<std::string> paths;
  ModelOptions options;
  std::string output;
  bool omits_layout = false;
};

struct Outcome {
  Diagnostics diagnostics;
  std::string text;            ///< The result, for people.
  nlohmann::ordered_json json; ///< The result, for programs.
};

void run_info(const Request& request, Outcome& outcome);
void run_check(const Request& request, Outcome& outcome);
void run_compile(const Request& request, Outcome& outcome);

/// Every pass from the files to the network. Nothing if there is an error.
std::optional<ta::Network> translate(const Request& request, Model& model,
                                     Diagnostics& diagnostics);
/// Such as `3 Interaction, 1 UseCase`.
std::string list_unread(const Census& census);

} // namespace turnout::cli
