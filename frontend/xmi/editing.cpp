// Searching and rewriting a document.
#include "frontend/xmi/document.h"

namespace turnout::xmi {

std::vector<Node> Node::children(StringRef wanted) const {
  std::vector<Node> found;
  for (const Node own : *this)
    if (own.tag() == wanted)
      found.push_back(own);
  return found;
}

std::vector<Node> Node::descendants(bool in_extensions) const {
  std::vector<Node> found;
  for (SmallVector<Node, 16> open{begin()}; !open.empty();) {
    const Node next = open.back();
    if (!next) {
      open.pop_back();
      continue;
    }
    ++open.back();
    if (in_extensions || !is_one_of(next.tag(), {"Extension", "XMI.extension", "XMI.extensions"})) {
      found.push_back(next);
      open.push_back(next.begin());
    }
  }
  return found;
}

Node Node::add(const char* feature, StringRef type, Node origin) const {
  const Node added(xml().append_child(feature), document_);
  added.set_metaclass(type);
  added.xml().append_attribute("turnout:at") = origin.pos().offset;
  return added;
}

// The old value is not overwritten, as someone may still hold it.
void Node::set(const char* name, StringRef value) const {
  const std::string copy = value.str();
  xml().remove_attribute(name);
  if (!copy.empty())
    xml().append_attribute(name) = copy.c_str();
}

void Node::set_id(StringRef value) const { set(document_->id_attribute_.c_str(), value); }

void Node::set_metaclass(StringRef type) const { set(document_->type_attribute_.c_str(), type); }

void Node::move_to(Node owner, const char* feature) const {
  set("turnout:at", std::to_string(pos().offset));
  set_metaclass(metaclass());
  xml().set_name(feature);
  owner.xml().append_move(xml_);
}

void Node::discard() const { pugi::xml_node(document_->discarded_).append_move(xml_); }

} // namespace turnout::xmi
