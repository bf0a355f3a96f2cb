// Any bytes as a file of queries, which also reaches the expressions of the model's language.
#include "tests/fuzz/target.h"

using namespace turnout;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::check({.paths = {fuzz::fixed_model()},
               .options = {.query_file = fuzz::saved("queries.q", fuzz::as_text(data, size))}});
  return 0;
}
