// The typed model and the resolved statecharts. Code is printed fully bracketed, with each name
// as it was resolved.
#include "ir/describe.h"
#include "ir/dump.h"
#include "ir/expression_text.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout {
namespace {

template <typename Items, typename Show>
std::string joined(const Items& items, StringRef separator, const Show& show) {
  std::vector<std::string> parts;
  for (const auto& item : items)
    parts.push_back(show(item));
  return llvm::join(parts, separator);
}

class ModelDump {
public:
  explicit ModelDump(const Model& model) : model_(model) {}

  std::string run() {
    for (const ClassId id : model_.classes.ids())
      if (model_.classes[id].kind != ClassKind::DataType || !model_.classes[id].attributes.empty())
        add_class(model_.classes[id]);
    for (const InstanceId id : model_.instances.ids()) {
      const Instance& instance = model_.instances[id];
      out_ +=
          fmt::format("instance {} : {}\n", name(instance.name), describe(model_, instance.type));
      for (const AttributeId field : model_.classes[instance.type].fields)
        if (const ExprId value = model_.slots.lookup(pair_key(id, field)))
          out_ += fmt::format("  {} = {}\n", name(model_.attributes[field].name), expr(value));
    }
    for (const MachineId id : model_.machines.ids())
      add_machine(id);
    for (const Query& query : model_.queries)
      out_ += fmt::format("query {}\n", model_.fragments[query.fragment].text.chars.str());
    return std::move(out_);
  }

private:
  std::string name(Name id) const { return model_.names[id].str(); }
  std::string local(LocalId id) const {
    return name(model_.locals[id].name) + " : " + describe(model_, model_.locals[id].type);
  }
  std::string parameters(ArrayRef<LocalId> ids) const {
    return joined(ids, ", ", [&](LocalId id) { return local(id); });
  }

  std::string expr(ExprId id) const { return expression_text(model_, id, Spelling::Explicit); }

  std::string block(BlockId body) const {
    return "{" +
           joined(model_.code[body], "; ", [&](StmtId id) { return statement(model_.code[id]); }) +
           "}";
  }

  std::string statement(const Stmt& stmt) const {
    std::string value = expr(stmt.value);
    switch (stmt.kind) {
    case StmtKind::Assign:
      return fmt::format("{} {}= {}", expr(stmt.target),
                         stmt.op == Op::Invalid ? "" : spelling(stmt.op).str(), value);
    case StmtKind::If:
      return "if " + value + " " + block(stmt.body) +
             (stmt.otherwise ? " else " + block(stmt.otherwise) : "");
    case StmtKind::While: return "while " + value + " " + block(stmt.body);
    case StmtKind::ForEach:
      return "for " + local(LocalId(stmt.subject)) + " in " + value + " " + block(stmt.body);
    case StmtKind::Return: return stmt.value ? "return " + value : "return";
    case StmtKind::Block: return block(stmt.body);
    case StmtKind::Declare: return local(LocalId(stmt.subject)) + " = " + value;
    case StmtKind::Assert: return "assert " + value;
    case StmtKind::Send:
      return "send " + name(model_.signals[SignalId(stmt.subject)].name) + value + " to " +
             expr(stmt.target);
    default: return value;
    }
  }

  std::string code(StringRef label, FragmentId id) const {
    if (!id)
      return "";
    const Fragment& fragment = model_.fragments[id];
    return " " + label.str() + " " + (fragment.value ? expr(fragment.value) : block(fragment.body));
  }

  void add_class(const Class& type) {
    out_ += "class " + name(type.name);
    for (const ClassId parent : type.parents)
      out_ += " : " + describe(model_, parent);
    for (const Name literal : type.literals)
      out_ += " | " + name(literal);
    out_ += "\n";
    for (const AttributeId id : type.attributes)
      if (const Attribute& attribute = model_.attributes[id]; attribute.is_navigable)
        out_ += fmt::format("  {} {} : {}{}\n", attribute.is_written ? "var" : "const",
                            name(attribute.name), describe(model_, attribute.type),
                            attribute.initial ? " = " + expr(attribute.initial) : "");
    for (const SignalId id : type.signals)
      out_ += fmt::format("  {} {}({})\n", model_.signals[id].is_sent ? "signal" : "input",
                          name(model_.signals[id].name), parameters(model_.signals[id].parameters));
    for (const OperationId id : type.operations)
      if (!model_.operations[id].signal)
        add_operation(model_.operations[id]);
    for (const FragmentId id : type.invariants)
      out_ += " " + code("inv", id) + "\n";
  }

  void add_operation(const Operation& operation) {
    out_ += fmt::format("  operation {}({}) : {}", name(operation.name),
                        parameters(operation.parameters), describe(model_, operation.result));
    for (const FragmentId id : operation.preconditions)
      out_ += code("pre", id);
    for (const FragmentId id : operation.postconditions)
      out_ += code("post", id);
    out_ += code("body", operation.body) + "\n";
  }

  std::string trigger(const Trigger& event) const {
    if (event.signal)
      return fmt::format("{}({})", name(model_.signals[event.signal].name),
                         parameters(event.arguments));
    if (event.condition || event.rate)
      return event.rate ? "rate " + expr(event.rate) : "when " + expr(event.condition);
    return fmt::format("after {} to {}", expr(event.earliest),
                       event.latest ? expr(event.latest) : "inf");
  }

  void add_machine(MachineId id) {
    out_ += "machine " + describe(model_, id) + "\n";
    for (const VertexId vertex_id : model_.machines[id].vertices) {
      const Vertex& vertex = model_.vertices[vertex_id];
      out_ += fmt::format("  {} {}{}{}{}\n", describe(vertex.kind).str(),
                          vertex_path(model_, vertex_id), code("entry", vertex.entry),
                          code("do", vertex.activity), code("exit", vertex.exit));
      for (const SignalId signal : vertex.defers)
        out_ += "    defers " + name(model_.signals[signal].name) + "\n";
      for (const TransitionId transition_id : vertex.outgoing) {
        const Transition& transition = model_.transitions[transition_id];
        out_ += transition.kind == TransitionKind::Internal
                    ? "    internal"
                    : "    to " + vertex_path(model_, transition.target);
        for (const TriggerId event : transition.triggers)
          out_ += " on " + trigger(model_.triggers[event]);
        out_ += code("if", transition.guard) + (transition.is_else ? " else" : "") +
                code("weight", transition.weight) + code("do", transition.effect) + "\n";
      }
    }
  }

  const Model& model_;
  std::string out_;
};

std::string dump_ways(const Model& model, const std::string& event, const Alternatives& ways) {
  const auto segment = [&](TransitionId id) {
    return vertex_path(model, model.transitions[id].source) + "->" +
           vertex_path(model, model.transitions[id].target);
  };
  std::string out;
  for (const Route& route : ways.routes) {
    out += "  " + event;
    for (const Test& test : route.tests)
      out +=
          fmt::format(" {} [{}]", test.negated ? "unless" : "if",
                      model.fragments[model.transitions[test.transition].guard].text.chars.str());
    out += ":";
    for (const Action& action : route.actions) {
      if (action.kind == Action::Kind::Effect)
        out += " effect " + segment(action.element.as<TransitionId>()) + ",";
      else if (action.kind == Action::Kind::EnterRegion)
        out +=
            " start " + model.names[model.regions[action.element.as<RegionId>()].name].str() + ",";
      else
        out += (action.kind == Action::Kind::Leave ? " leave " : " enter ") +
               vertex_path(model, action.element.as<VertexId>()) + ",";
    }
    out += (route.stays ? " stay in " : " at ") + vertex_path(model, route.end) + "\n";
  }
  return out;
}

} // namespace

std::string dump(const Model& model) { return ModelDump(model).run(); }

std::string dump(const Model& model, const Charts& charts) {
  std::string out;
  for (const VertexId id : model.vertices.ids()) {
    std::string ways = dump_ways(model, model.vertices[id].is_state() ? "completion" : "onward",
                                 charts[id].onward);
    for (const Reaction& reaction : charts[id].reactions) {
      const Trigger& trigger = model.triggers[reaction.trigger];
      const StringRef event = trigger.signal ? model.names[model.signals[trigger.signal].name]
                                             : model.fragments[trigger.fragment].text.chars;
      ways += dump_ways(model, event.str(), reaction.ways);
    }
    if (!ways.empty())
      out += describe(model, id) + "\n" + ways;
  }
  return out;
}

} // namespace turnout
