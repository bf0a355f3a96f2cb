#include "cli/commands.h"

namespace turnout::cli {

// It goes all the way to the network, so that what passes also compiles.
void run_check(const Request& request, Outcome& outcome) {
  Model model;
  if (translate(request, model, outcome.diagnostics))
    outcome.text = request.paths.front() + ": no errors\n";
}

} // namespace turnout::cli
