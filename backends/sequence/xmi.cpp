// A UML 2 Interaction, in a collaboration with one part for each lifeline. States and values are
// state invariants, delays are duration constraints, and remarks are comments on occurrences.
#include "backends/sequence/writers.h"
#include "backends/xml.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

#include <filesystem>

namespace turnout::sequence {
namespace {

std::string as_uri(StringRef text) {
  std::string uri;
  for (const char c : text)
    uri += llvm::isAlnum(c) || StringRef("/-._~").contains(c)
               ? std::string(1, c)
               : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return uri;
}

class XmiWriter {
public:
  XmiWriter(const Interaction& interaction, const Model* model, std::string folder)
      : interaction_(interaction), model_(model), folder_(std::move(folder)) {}

  void write(llvm::raw_ostream& out) {
    pugi::xml_node root = add_element(document_, "uml:Model",
                                      {{"xmi:version", "20131001"},
                                       {"xmlns:xmi", "http://www.omg.org/spec/XMI/20131001"},
                                       {"xmlns:uml", "http://www.eclipse.org/uml2/5.0.0/UML"},
                                       {"xmi:id", "model"},
                                       {"name", "Run"}});
    const pugi::xml_node collaboration =
        add(root, "packagedElement", "Collaboration", {{"name", "System"}});
    std::vector<std::string> parts;
    parts.reserve(interaction_.lifelines.size());
    for (const Lifeline& lifeline : interaction_.lifelines)
      parts.push_back(id_of(add_part(root, collaboration, lifeline)));
    owner_ = holder_ =
        add(collaboration, "ownedBehavior", "Interaction", {{"name", interaction_.title}});
    for (const auto& [lifeline, part] : llvm::zip(interaction_.lifelines, parts))
      lifelines_.push_back(id_of(
          add(owner_, "lifeline", "Lifeline", {{"name", lifeline.name}, {"represents", part}})));
    if (interaction_.is_excerpt)
      mark_as_excerpt();
    for (const Event& event : interaction_.events)
      add_event(event);
    save(document_, out);
  }

private:
  static std::string id_of(pugi::xml_node node) { return node.attribute("xmi:id").value(); }

  pugi::xml_node add(pugi::xml_node parent, const char* tag, const std::string& type,
                     Attributes attributes = {}) {
    const pugi::xml_node node = add_element(
        parent, tag, {{"xmi:type", "uml:" + type}, {"xmi:id", fmt::format("e{}", ++count_)}});
    set_attributes(node, attributes);
    return node;
  }

  /// False if the model's file has no such element.
  bool refer(pugi::xml_node parent, const char* tag, const std::string& type, Element element) {
    if (model_ == nullptr || !element)
      return false;
    const auto anchor = std::ranges::find(model_->anchors, element, &Anchor::element);
    if (anchor == model_->anchors.end())
      return false;
    std::error_code ignored;
    const auto path = std::filesystem::proximate(model_->sources.path(anchor->file),
                                                 folder_.empty() ? "." : folder_, ignored);
    add_element(parent, tag,
                {{"xmi:type", "uml:" + type},
                 {"href", as_uri(path.generic_string()) + "#" + one_line(anchor->id)}});
    return true;
  }

  pugi::xml_node add_part(pugi::xml_node root, pugi::xml_node collaboration,
                          const Lifeline& lifeline) {
    pugi::xml_node part =
        add(collaboration, "ownedAttribute", "Property", {{"name", lifeline.name}});
    if (lifeline.is_actor)
      set_attributes(
          part,
          {{"type", id_of(add(root, "packagedElement", "Actor", {{"name", lifeline.name}}))}});
    if (!lifeline.instance)
      return part;
    refer(part, "type", "Class", model_->instances[lifeline.instance].type);
    const pugi::xml_node value = add(part, "defaultValue", "InstanceValue");
    if (!refer(value, "instance", "InstanceSpecification", lifeline.instance))
      part.remove_child(value);
    return part;
  }

  void add_text(pugi::xml_node parent, const char* tag, const std::string& text) {
    add(parent, tag, "OpaqueExpression").append_child("body").text() = text.c_str();
  }

  pugi::xml_node add_fragment(const std::string& type, const std::string& covered) {
    const pugi::xml_node fragment = add(holder_, "fragment", type, {{"covered", covered}});
    if (const auto delay = std::exchange(delay_, std::nullopt)) {
      const pugi::xml_node rule =
          add(owner_, "ownedRule", "DurationConstraint",
              {{"constrainedElement", StringRef(last_ + " " + id_of(fragment)).trim().str()}});
      const pugi::xml_node duration =
          add(document_.document_element(), "packagedElement", "Duration");
      add(duration, "expr", "LiteralString", {{"value", interaction_.time(*delay)}});
      add(rule, "specification", "DurationInterval",
          {{"min", id_of(duration)}, {"max", id_of(duration)}});
    }
    last_ = id_of(fragment);
    return fragment;
  }

  void add_message(const Event& event) {
    const pugi::xml_node send =
        add_fragment("MessageOccurrenceSpecification", lifelines_[event.lifeline]);
    const pugi::xml_node receive =
        add_fragment("MessageOccurrenceSpecification", lifelines_[event.receiver]);
    const pugi::xml_node message =
        add(owner_, "message", "Message",
            {{"name", event.text}, {"sendEvent", id_of(send)}, {"receiveEvent", id_of(receive)}});
    set_attributes(send, {{"message", id_of(message)}});
    set_attributes(receive, {{"message", id_of(message)}});
    const Element declaration =
        event.signal ? model_->signals[event.signal].declaration : Element();
    const bool is_operation = static_cast<bool>(declaration.as<OperationId>());
    const char* const sort = is_operation ? "asynchCall" : "asynchSignal";
    set_attributes(message, {{"messageSort", event.is_reply ? "reply" : sort}});
    refer(message, "signature", is_operation ? "Operation" : "Signal", declaration);
    for (const std::string& argument : event.arguments.value_or(std::vector<std::string>()))
      add_text(message, "argument", argument);
    if (const std::string aside = interaction_.aside(event); !aside.empty())
      add_comment(message, aside);
  }

  void add_comment(pugi::xml_node about, const std::string& text) {
    add(owner_, "ownedComment", "Comment", {{"annotatedElement", id_of(about)}})
        .append_child("body")
        .text() = text.c_str();
  }

  /// No scenario has such a fragment, so the diagram cannot be run as one.
  void mark_as_excerpt() {
    const pugi::xml_node mark = add_fragment("ConsiderIgnoreFragment", llvm::join(lifelines_, " "));
    set_attributes(mark, {{"name", "cut down"}, {"interactionOperator", "ignore"}});
    add(mark, "operand", "InteractionOperand");
  }

  void add_invariant(const Event& event) {
    const pugi::xml_node rule =
        add(add_fragment("StateInvariant", lifelines_[event.lifeline]), "invariant", "Constraint");
    if (event.state)
      refer(rule, "constrainedElement",
            model_->vertices[event.state].kind == VertexKind::Final ? "FinalState" : "State",
            event.state);
    add_text(rule, "specification",
             event.kind == Event::Kind::State ? event.text : llvm::join(event.lines, " and "));
  }

  void add_event(const Event& event) {
    const std::string label = llvm::join(interaction_.label(event), "\n");
    switch (event.kind) {
    case Event::Kind::Message: add_message(event); break;
    case Event::Kind::State:
    case Event::Kind::Values: add_invariant(event); break;
    case Event::Kind::Delay: delay_ = delay_.value_or(0) + event.duration; break;
    case Event::Kind::LoopEnd: holder_ = owner_; break;
    case Event::Kind::LoopStart: {
      const pugi::xml_node loop = add_fragment("CombinedFragment", llvm::join(lifelines_, " "));
      set_attributes(loop, {{"name", label}, {"interactionOperator", "loop"}});
      holder_ = add(loop, "operand", "InteractionOperand");
      break;
    }
    default:
      const pugi::xml_node moment =
          add_fragment("OccurrenceSpecification", lifelines_[event.lifeline]);
      if (event.kind == Event::Kind::Outcome)
        set_attributes(moment, {{"name", "end"}});
      add_comment(moment, label);
    }
  }

  const Interaction& interaction_;
  const Model* model_;
  std::string folder_;
  pugi::xml_document document_;
  pugi::xml_node owner_;
  pugi::xml_node holder_; ///< Of the fragments: the interaction, or its loop.
  std::vector<std::string> lifelines_;
  std::string last_;
  std::optional<ta::Time> delay_;
  std::size_t count_ = 0;
};

} // namespace

void write_xmi(const Interaction& interaction, const Model* model, const std::string& folder,
               llvm::raw_ostream& out) {
  XmiWriter(interaction, model, folder).write(out);
}

} // namespace turnout::sequence
