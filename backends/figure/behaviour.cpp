// State diagrams, and the automata of an UPPAAL file.
#include "backends/figure/figure.h"
#include "backends/model/contents.h"
#include "ir/explain/interaction.h"
#include "ir/explain/locations.h"
#include "ir/ta/network_code.h"
#include "ir/ta/text/printer.h"
#include "ir/uml/describe.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::figure {
namespace {

/// No line is broken after it.
constexpr StringRef effect_mark = "/\u00A0";

/// The code's lines, between `before` and `after`. Nothing for no code.
void add_code(Lines& lines, StringRef before, StringRef code, StringRef after = {}) {
  if (code.trim().empty())
    return;
  const std::string whole = (before + code.trim() + after).str();
  for (const StringRef line : llvm::split(whole, '\n'))
    if (!line.trim().empty())
      lines.push_back(one_line(line));
}

class StateDiagram {
public:
  StateDiagram(const Model& model, const std::set<Element>& faint) : model_(model), faint_(faint) {}

  Figure draw(MachineId id) {
    const Machine& machine = model_.machines[id];
    figure_.title = one_line(describe(model_, id));
    add_regions(machine.regions, {});
    for (const TransitionId own : machine.transitions)
      if (const Transition& transition = model_.transitions[own];
          transition.kind == TransitionKind::External || transition.kind == TransitionKind::Local)
        figure_.edges.push_back({nodes_.at(transition.source), nodes_.at(transition.target),
                                 edge_key(own.index()), label(own), Edge::Tip::Arrow,
                                 faint_.contains(own)});
    return std::move(figure_);
  }

private:
  /// Regions are numbered, as they act in that order.
  void add_regions(ArrayRef<RegionId> regions, std::optional<std::size_t> parent) {
    for (std::size_t i = 0; i < regions.size(); ++i) {
      const Region& region = model_.regions[regions[i]];
      std::optional<std::size_t> within = parent;
      if (regions.size() > 1) {
        within = figure_.nodes.size();
        figure_.nodes.push_back(
            {.shape = Shape::Region,
             .name = one_line(describe(model_, regions[i])),
             .title = {one_line(std::to_string(i + 1) + ". " +
                                (region.name ? model_.names[region.name].str() : "region"))},
             .parent = parent});
      }
      if (region.initial)
        add_vertex(region.initial, within);
      for (const VertexId vertex : region.vertices)
        if (vertex != region.initial && !model_.vertices[vertex].owner)
          add_vertex(vertex, within);
    }
  }

  void add_vertex(VertexId id, std::optional<std::size_t> parent) {
    static constexpr std::array shapes{Shape::State,      Shape::Final,     Shape::Initial,
                                       Shape::Choice,     Shape::Junction,  Shape::Bar,
                                       Shape::Bar,        Shape::History,   Shape::History,
                                       Shape::EntryPoint, Shape::ExitPoint, Shape::Terminate};
    static_assert(shapes.size() == static_cast<std::size_t>(VertexKind::Terminate) + 1);
    const Vertex& vertex = model_.vertices[id];
    const std::size_t own = nodes_[id] = figure_.nodes.size();
    Node node{shapes.at(static_cast<std::size_t>(vertex.kind)),
              node_key(id.index()),
              one_line(vertex_path(model_, id)),
              {},
              {compartment(id)},
              parent,
              faint_.contains(id)};
    if (vertex.is_history())
      node.title = {vertex.kind == VertexKind::DeepHistory ? "H*" : "H"};
    else if (vertex.name &&
             (vertex.is_state() || vertex.is_point() || vertex.kind == VertexKind::Choice))
      node.title = {one_line(model_.names[vertex.name])};
    for (const TransitionId inner : vertex.outgoing)
      if (model_.transitions[inner].kind == TransitionKind::Internal)
        node.reactions.push_back(
            {edge_key(inner.index()), llvm::join(label(inner), " "), faint_.contains(inner)});
    figure_.nodes.push_back(std::move(node));
    add_points(id, VertexKind::EntryPoint, own);
    add_regions(vertex.regions, own);
    add_points(id, VertexKind::ExitPoint, own);
  }

  void add_points(VertexId state, VertexKind kind, std::size_t parent) {
    for (const VertexId point : model_.regions[model_.vertices[state].region].vertices)
      if (model_.vertices[point].owner == state && model_.vertices[point].kind == kind)
        add_vertex(point, parent);
  }

  std::string mark(Element element, Part part) const {
    const auto is_it = [&](const Text& text) {
      return text.element == element && text.part == part;
    };
    return llvm::any_of(model_.abstracted, is_it) ? " «abstracted»" : "";
  }

  Lines compartment(VertexId id) const {
    const Vertex& state = model_.vertices[id];
    Lines lines;
    add_code(lines, "entry / ", contents::behaviour(model_, id, Part::Entry, state.entry),
             mark(id, Part::Entry));
    add_code(lines, "do / ", contents::behaviour(model_, id, Part::Activity, state.activity),
             mark(id, Part::Activity));
    add_code(lines, "exit / ", contents::behaviour(model_, id, Part::Exit, state.exit),
             mark(id, Part::Exit));
    for (const StringRef invariant : contents::written(model_, state.invariants, id))
      add_code(lines, "inv: ", invariant);
    for (const SignalId signal : state.defers)
      add_code(lines, "", model_.names[model_.signals[signal].name], " / defer");
    return lines;
  }

  Lines label(TransitionId id) const {
    const Transition& transition = model_.transitions[id];
    Lines triggers;
    for (const TriggerId trigger : transition.triggers)
      triggers.push_back(contents::trigger(model_, trigger));
    Lines lines;
    if (transition.kind == TransitionKind::Local)
      lines.emplace_back("«local»");
    add_code(lines, "", llvm::join(triggers, ", "));
    add_code(lines, "[", contents::guard(model_, id), "]" + mark(id, Part::Guard));
    add_code(lines, effect_mark, contents::behaviour(model_, id, Part::Effect, transition.effect),
             mark(id, Part::Effect));
    return lines;
  }

  const Model& model_;
  const std::set<Element>& faint_;
  Figure figure_;
  std::map<VertexId, std::size_t> nodes_;
};

} // namespace

Figure of_machine(const Model& model, MachineId id, const std::set<Element>& faint) {
  return StateDiagram(model, faint).draw(id);
}

Figure of_template(const ta::Network& network, ta::TemplateId id) {
  const ta::Template& automaton = network.templates[id];
  ta::Printer printer(network);
  const auto text = [&](ExprId expr) { return expr ? printer.expression(expr) : StringRef(); };
  Figure figure{one_line(network.names[automaton.name]),
                {{.shape = Shape::Initial, .name = "(initial)"}}};
  // A template is read once for each of its processes.
  for (const ta::ProcessId process : network.processes.ids())
    if (const Name name = network.process_name(process);
        network.processes[process].of == id && name != automaton.name)
      figure.title = one_line(network.names[name]) + " : " + figure.title;
  std::map<ta::LocationId, std::size_t> nodes;
  for (const ta::LocationId own : automaton.locations) {
    const ta::Location& location = network.locations[own];
    const std::string name =
        lifting::is_named(network, own) ? one_line(network.names[location.name]) : " ";
    Lines details;
    if (location.kind == ta::LocationKind::Urgent || location.kind == ta::LocationKind::Committed)
      details.emplace_back(location.kind == ta::LocationKind::Urgent ? "«urgent»" : "«committed»");
    add_code(details, "inv: ", text(location.invariant));
    add_code(details, "rate: ", text(location.rate));
    nodes[own] = figure.nodes.size();
    figure.nodes.push_back(
        location.kind == ta::LocationKind::Branchpoint
            ? Node{Shape::Junction, "", name}
            : Node{Shape::State, node_key(own.index()), name, {name}, {details}});
  }
  figure.edges.push_back({0, nodes.at(automaton.initial)});
  for (const ta::EdgeId own : automaton.edges) {
    const ta::Edge& edge = network.edges[own];
    Lines label;
    add_code(label, "", printer.selects(edge));
    add_code(label, "", edge.channel ? printer.synchronisation(edge) : "");
    add_code(label, "[", text(edge.guard), "]");
    add_code(label, "weight ", text(edge.weight));
    add_code(label, effect_mark, printer.updates(edge));
    figure.edges.push_back(
        {nodes.at(edge.source), nodes.at(edge.target), edge_key(own.index()), label});
  }
  return figure;
}

} // namespace turnout::figure
