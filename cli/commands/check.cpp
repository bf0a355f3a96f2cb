#include "cli/commands/commands.h"

namespace turnout::cli {

void run_check(const Request& request, Outcome& outcome) {
  driver::Input input = request.input;
  input.options.warns_of_dead_ends = true;
  driver::Session session(input, outcome.diagnostics);
  if (driver::check(session, request.compile.target))
    outcome.text = request.input.paths.front() + ": no errors\n";
}

} // namespace turnout::cli
