// ArgoUML.
#include "frontend/xmi/dialects/dialects.h"
#include "frontend/xmi/dialects/xmi1.h"

#include <llvm/ADT/StringSwitch.h>

namespace turnout::xmi {
namespace {

/// The elements of its built-in profiles are known by the last digits of their ids.
StringRef built_in(StringRef href) {
  const bool is_java = href.contains("default-java.xmi#");
  if (!is_java && !href.contains("default-uml14.xmi#"))
    return {};
  return llvm::StringSwitch<StringRef>((is_java ? "java " : "uml ") + href.take_back(4).str())
      .Case("uml 0834", "realize")
      .Cases("uml 087C", "java 086C", "java 086D", "java 0855", "int")
      .Cases("uml 0880", "java 0873", "java 0853", "bool")
      .Cases("uml 087E", "java 0859", "String")
      .Cases("java 086F", "java 0870", "double")
      .Case("java 086B", "void")
      .Case("java 086E", "long")
      .Case("java 0872", "int8_t")
      .Default("");
}

} // namespace

void adapt_argouml(const Rewriting& file) {
  for (const Node node : file.root.descendants()) {
    if (const StringRef name = built_in(node.attribute("href")); !name.empty())
      node.set("name", name);
    else if (node.name() == "anon" && xmi1::kind(node).endswith("Action"))
      node.set("name", "");
  }
}

} // namespace turnout::xmi
