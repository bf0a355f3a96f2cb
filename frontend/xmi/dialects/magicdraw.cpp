// MagicDraw and Cameo.
#include "frontend/xmi/dialects/dialects.h"

namespace turnout::xmi {

// A library's element has an id that tells nothing, and its path in an extension of the reference.
void adapt_magicdraw(const Rewriting& file) {
  for (const Node node : file.root.descendants()) {
    if (node.attribute("href").empty())
      continue;
    for (const Node part : node.descendants(true)) {
      const StringRef path =
          part.attribute(part.tag() == "referentPath" ? "xmi.value" : "referentPath");
      if (!path.empty())
        node.set("name", path.substr(path.rfind(':') + 1));
    }
  }
}

} // namespace turnout::xmi
