// The traces of `verifyta -X`. Their edges are numbered by first use, so only the labels tell which
// of the model's is meant.
#include "frontend/traces/recorder.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSet.h>

namespace turnout::traces {
namespace {

StringRef attribute(pugi::xml_node node, const char* name) {
  return StringRef(node.attribute(name).value()).trim();
}

class XmlReader {
public:
  XmlReader(Recorder& recorder, pugi::xml_node root) : recorder_(recorder), root_(root) {
    index(root);
    index(root.child("system"));
    for (const pugi::xml_node process : root.child("system").children("process"))
      index(process);
    for (const pugi::xml_node transition : root.children("transition"))
      if (!leaving_.try_emplace(attribute(transition, "from"), transition).second)
        recorder.fail_syntax("it branches, and so is no single run");
  }

  void run() {
    StringRef node = attribute(root_, "initial_node");
    recorder_.begin_state();
    read_state(find("node", node));
    for (llvm::StringSet<> seen; leaving_.count(node) > 0 && seen.insert(node).second;) {
      const pugi::xml_node transition = leaving_.lookup(node);
      recorder_.begin_state();
      for (const pugi::xml_node edge : find_all("edge", attribute(transition, "edges")))
        recorder_.move(attribute(edge.parent(), "name"),
                       std::string(edge.child_value("guard")) + edge.child_value("sync") +
                           edge.child_value("update"),
                       {});
      node = attribute(transition, "to");
      read_state(find("node", node));
      ++followed_;
    }
    if (followed_ != leaving_.size())
      recorder_.fail_syntax("some of its transitions do not follow from its initial node");
  }

private:
  void index(pugi::xml_node parent) {
    for (const pugi::xml_node node : parent.children())
      nodes_[std::string(node.name()) + " " + attribute(node, "id").str()] = node;
  }

  pugi::xml_node find(StringRef tag, StringRef id) const {
    const pugi::xml_node found = nodes_.lookup((tag + " " + id).str());
    if (!found)
      recorder_.fail_syntax("it has no " + tag + " '" + id + "'");
    return found;
  }

  std::vector<pugi::xml_node> find_all(StringRef tag, StringRef list) const {
    SmallVector<StringRef, 8> ids;
    llvm::SplitString(list, ids);
    std::vector<pugi::xml_node> found;
    for (const StringRef id : ids)
      found.push_back(find(tag, id));
    return found;
  }

  static StringRef name_of(StringRef id) { return id.startswith("sys.") ? id.drop_front(4) : id; }

  void read_state(pugi::xml_node node) {
    for (const pugi::xml_node location :
         find_all("location", attribute(find("location_vector", attribute(node, "location_vector")),
                                        "locations")))
      recorder_.location(attribute(location.parent(), "name"), attribute(location, "name"));
    for (const pugi::xml_node value :
         find("variable_vector", attribute(node, "variable_vector")).children("variable_state"))
      recorder_.variable(name_of(attribute(value, "variable")), attribute(value, "value"));
    for (const pugi::xml_node bound :
         find("dbm_instance", attribute(node, "dbm_instance")).children("clockbound")) {
      const auto left = recorder_.clock(name_of(attribute(bound, "clock1")));
      const auto right = recorder_.clock(name_of(attribute(bound, "clock2")));
      if (std::int64_t ticks = 0;
          left && right && !attribute(bound, "bound").getAsInteger(10, ticks))
        recorder_.bound({*left, *right, ticks, attribute(bound, "comp") == "<"});
    }
  }

  Recorder& recorder_;
  pugi::xml_node root_;
  llvm::StringMap<pugi::xml_node> nodes_; ///< By tag and id.
  llvm::StringMap<pugi::xml_node> leaving_;
  std::size_t followed_ = 0;
};

} // namespace

void read_xml(Recorder& recorder, pugi::xml_node root) { XmlReader(recorder, root).run(); }

} // namespace turnout::traces
