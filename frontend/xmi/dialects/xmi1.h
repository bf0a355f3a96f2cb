// XMI 1.x, which holds UML 1.x. A feature is an attribute, or a child such as
// `<UML:State.entry>` around its values; XMI 1.0 writes the same with the full path of each name.
#pragma once

#include "frontend/xmi/dialects/dialects.h"

#include <llvm/ADT/StringMap.h>

namespace turnout::xmi::xmi1 {

/// The metaclass of an element, or the name of a feature.
inline StringRef kind(Node node) { return node.tag().substr(node.tag().rfind('.') + 1); }
inline StringRef id(Node node) { return trimmed(node.attribute("xmi.id")); }

/// Builds the UML 2 model beside the old one.
class Upgrade {
public:
  explicit Upgrade(const Rewriting& file) : file_(file) {}
  void run();

private:
  // xmi1.cpp: features, references and the walk.
  static std::vector<Node> parts(Node node, StringRef feature);
  static Node part(Node node, StringRef feature);
  static StringRef value(Node node, const char* feature);
  /// The `body` of the expression in the feature.
  static StringRef body(Node node, const char* feature);
  static SmallVector<StringRef, 1> targets(Node node, const char* feature);
  static StringRef target(Node node, const char* feature);
  static void refer(Node made, const char* own, Node old, const char* feature);
  /// Of the elements that the feature holds or refers to.
  SmallVector<StringRef, 1> names(Node node, const char* feature) const;
  /// With the id, the name, the stereotypes and the tagged values of `old`.
  Node make(Node owner, const char* feature, StringRef metaclass, Node old);
  static void add_text(Node owner, const char* feature, StringRef text, Node origin);
  void add_members(Node made, Node old);
  void add_member(Node owner, Node old);

  // xmi1_classes.cpp
  void add_classifier(Node owner, Node old);
  void add_feature(Node owner, Node old);
  void add_type(Node made, Node old);
  void add_ends(Node made, Node old);
  void add_object(Node owner, Node old);
  void add_link(Node owner, Node old);
  void add_relation(Node old);

  // xmi1_machines.cpp
  void add_machine(Node owner, Node old);
  void add_regions(Node made, Node old);
  void add_vertex(Node region, Node old);
  void add_state_features(Node made, Node old);
  Node add_transition(Node owner, Node old);
  void add_actions(Node owner, const char* feature, Node old);
  void add_event(Node owner, const char* feature, Node old);

  const Rewriting& file_;
  llvm::StringMap<Node> old_; ///< By id.
  llvm::StringMap<Node> new_;
  std::vector<Node> relations_;                            ///< Those that need all classes.
  llvm::StringMap<SmallVector<StringRef, 1>> stereotypes_; ///< That name their element, by its id.
};

} // namespace turnout::xmi::xmi1
