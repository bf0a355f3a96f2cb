// Any bytes as a model: XMI of each kind, PlantUML, a BOUML project or an UPPAAL file.
#include "tests/fuzz/target.h"

using namespace turnout;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const StringRef text = fuzz::as_text(data, size);
  fuzz::check({.paths = {fuzz::saved("model", text)},
               .options = {.abstract = size % 2 == 0 && !text.contains("<nta")}});
  return 0;
}
