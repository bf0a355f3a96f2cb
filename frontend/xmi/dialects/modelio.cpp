// Modelio.
#include "frontend/xmi/dialects/dialects.h"

#include <set>

namespace turnout::xmi {

// A guard is written twice: in its transition, and as a rule of the model.
void adapt_modelio(const Rewriting& file) {
  const auto key = [](Node rule) {
    return std::pair(rule.attribute("constrainedElement"),
                     rule.child("specification").attribute("value"));
  };
  std::set<std::pair<StringRef, StringRef>> guards;
  for (const Node node : file.root.descendants())
    if (node.tag() == "ownedRule" && node.parent().tag() == "transition")
      guards.insert(key(node));
  for (const Node rule : file.root.children("ownedRule"))
    if (!key(rule).second.empty() && guards.contains(key(rule)))
      rule.discard();
}

} // namespace turnout::xmi
