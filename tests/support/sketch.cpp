#include "tests/support/sketch.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/raw_ostream.h>

#include <map>
#include <set>
#include <stdexcept>
#include <vector>

namespace turnout::test {
namespace {

using llvm::StringRef;

std::string escaped(StringRef text) {
  std::string result;
  llvm::raw_string_ostream out(result);
  llvm::printHTMLEscaped(text.trim(), out);
  return result;
}

std::pair<StringRef, StringRef> cut(StringRef text, StringRef at) {
  const auto [first, second] = text.split(at);
  return {first.trim(), second.trim()};
}

class Converter {
public:
  std::string run(StringRef sketch) {
    for (const StringRef line : llvm::split(sketch, '\n'))
      if (const auto [word, rest] = cut(line.trim(), " ");
          word == "class" || word == "abstract" || word == "enum" || word == "datatype")
        classes_.insert(cut(rest, ":").first.str());
    for (const StringRef line : llvm::split(sketch, '\n'))
      if (!line.trim().empty())
        read(line.trim());
    close();
    std::string types;
    for (const auto& [name, id] : types_)
      types += fmt::format(
          "\t\t<packagedElement xmi:type=\"uml:DataType\" xmi:id=\"{}\" name=\"{}\"/>\n", id,
          escaped(name));
    return R"(<?xml version="1.0" encoding="UTF-8"?>
<xmi:XMI xmi:version="2.1" xmlns:uml="http://schema.omg.org/spec/UML/2.1" xmlns:xmi="http://schema.omg.org/spec/XMI/2.1">
	<xmi:Documentation exporter="Bouml" exporterVersion="1.14.1"/>
	<uml:Model xmi:type="uml:Model" xmi:id="themodel" name="sketch">
)" + out_ + associations_ +
           types + "\t</uml:Model>\n</xmi:XMI>\n";
  }

private:
  struct Vertex {
    std::string name;
    std::string kind = "state";
    std::string behaviours;
    std::string incoming;
    std::string outgoing;
  };

  template <typename... Arguments>
  static void put(std::string& into, std::size_t depth, fmt::format_string<Arguments...> format,
                  Arguments&&... arguments) {
    into.append(depth, '\t');
    into += fmt::format(format, std::forward<Arguments>(arguments)...);
    into += '\n';
  }

  std::string fresh(int kind) {
    return fmt::format("BOUML_{:#x}_{}", 0x1f402 + (0x80 * ++count_), kind);
  }

  void read(StringRef line) {
    const auto [word, rest] = cut(line, " ");
    if (word == "class" || word == "abstract" || word == "datatype" || word == "enum") {
      open_class(word, rest);
    } else if (word == "machine") {
      open_machine(rest);
    } else if (word == "object") {
      add_object(rest);
    } else if (word == "tag") {
      put(out_, 3,
          R"(<xmi:Extension extender="Bouml"><taggedValue tag="{}" value="{}"/></xmi:Extension>)",
          escaped(cut(rest, "=").first), escaped(cut(rest, "=").second));
    } else if (word == "rule") {
      add_rule(rest);
    } else if (in_machine_) {
      read_in_machine(word, rest);
    } else if (word == "signal" || word == "op") {
      add_operation(rest, word == "signal");
    } else if (word == "static" || word == "const") {
      add_attribute(rest, word == "static" ? R"( isStatic="true")" : R"( isReadOnly="true")");
    } else {
      add_attribute(line, "");
    }
  }

  void close() {
    if (in_machine_)
      close_machine();
    if (std::exchange(is_open_, false))
      put(out_, 2, "</packagedElement>");
  }

  void open_class(StringRef word, StringRef rest) {
    close();
    const auto [name, list] = cut(rest, ":");
    owner_ = escaped(name);
    const char* const metaclass = word == "enum"       ? "Enumeration"
                                  : word == "datatype" ? "DataType"
                                                       : "Class";
    put(out_, 2,
        R"(<packagedElement xmi:type="uml:{}" name="{}" xmi:id="{}" visibility="package" isAbstract="{}">)",
        metaclass, owner_, owner_, word == "abstract");
    is_open_ = true;
    for (const StringRef item : llvm::split(list, ',')) {
      if (word == "enum")
        put(out_, 3, R"(<ownedLiteral xmi:type="uml:EnumerationLiteral" name="{}" xmi:id="{}"/>)",
            escaped(item), fresh(1));
      else if (!item.empty())
        put(out_, 3, R"(<generalization xmi:type="uml:Generalization" xmi:id="{}" general="{}"/>)",
            fresh(0), escaped(item));
      parents_[owner_].push_back(escaped(item));
    }
  }

  void add_type(StringRef spelled) {
    const auto [type, bounds] = cut(spelled, " * ");
    const std::string id =
        classes_.contains(type.str())
            ? escaped(type)
            : types_.try_emplace(type.str(), fmt::format("BOUML_datatype_{}", types_.size()))
                  .first->second;
    put(out_, 4, R"(<type xmi:type="uml:Class" xmi:idref="{}"/>)", id);
    if (bounds.empty())
      return;
    const auto [lower, upper] = cut(bounds, "..");
    put(out_, 4, R"(<lowerValue xmi:type="uml:LiteralString" value="{}"/>)", escaped(lower));
    put(out_, 4, R"(<upperValue xmi:type="uml:LiteralString" value="{}"/>)",
        escaped(upper.empty() ? lower : upper));
  }

  void add_attribute(StringRef line, const char* flags) {
    const bool is_role = line.contains("->");
    const auto [name, rest] = cut(line, is_role ? "->" : ":");
    const auto [type, initial] = cut(rest, "=");
    const std::string id = owner_ + "." + escaped(name);
    features_.insert(id);
    put(out_, 3,
        R"(<ownedAttribute xmi:type="uml:Property" name="{}" xmi:id="{}" visibility="private"{}>)",
        escaped(name), id, flags);
    add_type(type);
    if (!initial.empty())
      put(out_, 4, R"(<defaultValue xmi:type="uml:LiteralString" value="{}"/>)", escaped(initial));
    put(out_, 3, "</ownedAttribute>");
    if (is_role)
      put(associations_, 2,
          R"(<packagedElement xmi:type="uml:Association" xmi:id="{0}.a"><memberEnd xmi:idref="{0}"/>)"
          R"(<ownedEnd xmi:type="uml:Property" xmi:id="{0}.b" type="{1}" isNavigable="false"/><memberEnd xmi:idref="{0}.b"/></packagedElement>)",
          id, owner_);
  }

  void add_rule(StringRef text) {
    put(out_, 4,
        R"(<ownedRule xmi:type="uml:Constraint"><specification xmi:type="uml:OpaqueExpression"><body>{}</body></specification></ownedRule>)",
        escaped(text));
  }

  void add_parameter(StringRef name, StringRef direction, StringRef type) {
    put(out_, 4, R"(<ownedParameter xmi:type="uml:Parameter" name="{}" direction="{}">)",
        escaped(name), direction.str());
    add_type(type);
    put(out_, 4, "</ownedParameter>");
  }

  void add_operation(StringRef line, bool is_signal) {
    auto [signature, rule] = cut(line, " | ");
    const bool is_static = signature.consume_front("static ");
    const auto [name, rest] = cut(signature, "(");
    const auto [parameters, result] = cut(rest, ")");
    put(out_, 3, R"(<ownedOperation xmi:type="uml:Operation" name="{}" xmi:id="{}" isStatic="{}">)",
        escaped(name), fresh(2), is_static);
    if (!rule.empty())
      add_rule(rule);
    if (is_signal)
      put(out_, 4,
          R"(<xmi:Extension extender="Bouml"><stereotype name="signal"/></xmi:Extension>)");
    add_parameter("return", "return", result.empty() ? "void" : result.ltrim(": "));
    for (const StringRef parameter : llvm::split(parameters, ", ")) {
      auto [own, type] = cut(parameter, ":");
      const bool is_out = own.consume_front("out ");
      if (!own.empty())
        add_parameter(own, is_out ? "inout" : "in", type);
    }
    put(out_, 3, "</ownedOperation>");
  }

  void open_machine(StringRef rest) {
    close();
    const auto [owner, name] = cut(rest, " ");
    machine_ = fresh(23);
    put(out_, 2, R"(<packagedElement xmi:type="uml:StateMachine" xmi:id="{}" name="{}">)", machine_,
        escaped(name.empty() ? "Main" : name));
    put(out_, 3,
        R"(<xmi:Extension extender="Bouml"><taggedValue tag="context" value="{}"/></xmi:Extension>)",
        escaped(owner));
    is_open_ = in_machine_ = true;
  }

  std::size_t vertex(StringRef name) {
    for (std::size_t i = 0; i < vertices_.size(); ++i)
      if (vertices_[i].name == name)
        return i;
    vertices_.push_back({name.str(), name == "*" ? "initial" : "state"});
    return vertices_.size() - 1;
  }

  std::string vertex_id(std::size_t index) const { return fmt::format("{}_{}", machine_, index); }

  void read_in_machine(StringRef word, StringRef rest) {
    const auto [verb, text] = cut(rest, " ");
    if (verb == "->" || verb == "internal") {
      const auto [target, label] = cut(text, ":");
      add_transition(word, verb == "->" ? target : word, verb == "internal", label);
    } else if (verb == "entry" || verb == "exit" || verb == "do") {
      put(vertices_[vertex(word)].behaviours, 5,
          R"(<{0} xmi:type="uml:Activity"><body>{1}</body></{0}>)",
          verb == "do" ? "doActivity" : verb.str(), escaped(text));
    } else if (text.empty()) {
      vertices_[vertex(verb)].kind = word.str();
    } else {
      throw std::invalid_argument("not a line of a machine: " + word.str() + " " + rest.str());
    }
  }

  void add_transition(StringRef from, StringRef to, bool is_internal, StringRef label) {
    const std::string padded = " " + label.str();
    const bool has_guard = StringRef(padded).split(" / ").first.contains(" [");
    const auto [trigger, rest] = cut(padded, has_guard ? " [" : " / ");
    const std::string tail = rest.str() + " / ";
    const StringRef guard = has_guard ? cut(tail, "] / ").first : "";
    const StringRef effect = has_guard ? cut(rest, "] / ").second : rest;
    const std::size_t source = vertex(from);
    const std::size_t target = vertex(to);
    const std::string id = fresh(24);
    put(vertices_[source].outgoing, 6, R"(<outgoing xmi:idref="{}"/>)", id);
    put(vertices_[target].incoming, 5, R"(<incoming xmi:idref="{}"/>)", id);
    std::string& out = transitions_;
    put(out, 3, R"(<transition xmi:type="uml:Transition" xmi:id="{}" source="{}" target="{}"{}>)",
        id, vertex_id(source), vertex_id(target), is_internal ? R"( kind="internal")" : "");
    if (!trigger.empty())
      put(out, 4, R"(<trigger xmi:type="uml:Trigger" xmi:id="TRIGGER_{}" name="{}"/>)", id,
          escaped(trigger));
    if (has_guard) {
      put(out, 4, R"(<guard xmi:type="uml:Constraint" xmi:id="GUARD_{}">)", id);
      put(out, 5, R"(<specification xmi:type="uml:OpaqueExpression" xmi:id="GUARD_EXPR_{}">)", id);
      put(out, 6, "<body>{}</body>\n\t\t\t\t\t</specification>\n\t\t\t\t</guard>", escaped(guard));
    }
    if (!effect.empty()) {
      put(out, 4, R"(<effect xmi:type="uml:Activity" xmi:id="EFFECT_{}">)", id);
      put(out, 5, "<body>{}</body>\n\t\t\t\t</effect>", escaped(effect));
    }
    put(out, 3, "</transition>");
  }

  void close_machine() {
    put(out_, 3,
        R"(<region xmi:type="uml:Region" xmi:id="IMPLICIT_REGION_{}" name="Bouml_Implicit_Region">)",
        machine_);
    for (std::size_t i = 0; i < vertices_.size(); ++i) {
      const Vertex& own = vertices_[i];
      const std::string name = own.name == "*" ? "" : escaped(own.name);
      if (own.kind == "state" || own.kind == "final")
        put(out_, 4, R"(<subvertex xmi:type="uml:{}" xmi:id="{}" name="{}">)",
            own.kind == "final" ? "FinalState" : "State", vertex_id(i), name);
      else
        put(out_, 4, R"(<subvertex xmi:type="uml:Pseudostate" xmi:id="{}" name="{}" kind="{}">)",
            vertex_id(i), name, own.kind);
      out_ += own.behaviours + own.incoming;
      if (own.kind == "state" && !own.outgoing.empty())
        put(out_, 5,
            "<region xmi:type=\"uml:Region\" xmi:id=\"IMPLICIT_REGION_{}\" "
            "name=\"Bouml_Implicit_Region\">\n{}\t\t\t\t\t</region>",
            vertex_id(i), own.outgoing);
      put(out_, 4, "</subvertex>");
    }
    put(out_, 3, "</region>");
    out_ += std::exchange(transitions_, "");
    vertices_.clear();
    in_machine_ = false;
  }

  std::string feature(const std::string& type, const std::string& name) {
    const std::string own = type + "." + name;
    for (const std::string& parent : parents_[type])
      if (!features_.contains(own) && !parent.empty() && features_.contains(feature(parent, name)))
        return feature(parent, name);
    return name.find('.') == std::string::npos ? own : name;
  }

  void add_object(StringRef line) {
    close();
    const auto [head, slots] = cut(line, " | ");
    const auto [name, type] = cut(head, ":");
    put(out_, 2,
        R"(<packagedElement xmi:type="uml:InstanceSpecification" xmi:id="object.{0}" name="{0}">)",
        escaped(name));
    if (!type.empty())
      put(out_, 3, R"(<classifier  xmi:idref="{}"/>)", escaped(type));
    for (const StringRef slot : llvm::split(slots, " | ")) {
      const auto [attribute, value] = cut(slot, slot.contains("->") ? "->" : "=");
      const std::string id = feature(escaped(type), escaped(attribute));
      if (slot.contains("->"))
        put(out_, 3, R"(<slot definingFeature="{}" xmi:type="uml:Slot" value="object.{}"/>)", id,
            escaped(value));
      else if (!slot.empty())
        put(out_, 3,
            R"(<slot definingFeature="{}" xmi:type="uml:Slot"><value xmi:type="uml:LiteralString" value="{}"/></slot>)",
            id, escaped(value));
    }
    put(out_, 2, "</packagedElement>");
  }

  std::string out_;
  std::string associations_;
  std::string transitions_;
  std::set<std::string> classes_;
  std::set<std::string> features_;
  std::map<std::string, std::string> types_;
  std::map<std::string, std::vector<std::string>> parents_;
  std::vector<Vertex> vertices_;
  std::string owner_;
  std::string machine_;
  int count_ = 0;
  bool is_open_ = false;
  bool in_machine_ = false;
};

} // namespace

std::string eclipse(const std::string& content) {
  return R"(<uml:Model xmi:version="20131001" xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
            xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmi:id="m" name="m">)" +
         content + "</uml:Model>";
}

std::string sketch_to_xmi(std::string_view sketch) { return Converter().run(sketch); }

} // namespace turnout::test
