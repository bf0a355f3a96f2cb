#include "ir/lift/faults.h"

#include "ir/describe.h"
#include "ir/network_code.h"

namespace turnout::lifting {
namespace {

using Kind = ta::Mark::Kind;

constexpr llvm::StringLiteral empty_link = "a link that is followed is empty";

std::string marked_fault(const Model& model, const ta::Mark& mark) {
  const std::string clause =
      mark.condition ? " '" + model.fragments[mark.condition].text.chars.trim().str() + "'" : "";
  switch (mark.kind) {
  case Kind::Precondition: return "the precondition" + clause + " is broken";
  case Kind::Postcondition: return "the postcondition" + clause + " is broken";
  case Kind::Invariant: return "the invariant" + clause + " is broken";
  case Kind::EmptyLink: return empty_link.str();
  case Kind::BadIndex: return "an index is out of range";
  case Kind::Overflow: return "an overflow of 32 bits, a division by zero, or a shift out of range";
  case Kind::BadRange: return "the bounds of any(...) or after(...) are in the wrong order";
  case Kind::FullPool: return "the receiver's event pool is full";
  case Kind::NoWayOut:
    return "no branch of the " + describe(model.vertices[mark.element.as<VertexId>()].kind).str() +
           " is enabled";
  default: return "an assertion is broken";
  }
}

/// The last part of a place that the user has named.
std::string name_of(const Model& model, const ta::Network& network, ExprId place,
                    ta::VariableId variable) {
  while (place && network.code[place].op == Op::Index)
    place = network.code[place].lhs;
  const Expr expr = place ? network.code[place] : Expr();
  if (expr.op == Op::Variable)
    variable = expr.id<ta::VariableId>();
  if (expr.op != Op::Field && !variable)
    return "the result";
  const ta::Origin origin = expr.op == Op::Field ? network.fields[expr.id<ta::FieldId>()].origin
                                                 : network.variables[variable].origin;
  const Name name = expr.op == Op::Field ? network.fields[expr.id<ta::FieldId>()].name
                                         : network.variables[variable].name;
  if (const auto attribute = origin.element.as<AttributeId>())
    return model.names[model.attributes[attribute].name].str();
  if (origin.purpose == ta::Purpose::Timer)
    return "a delay";
  if (const auto signal = origin.element.as<SignalId>())
    return "an argument of " + model.names[model.signals[signal].name].str();
  return network.names[name].str();
}

/// Instances are numbered from 1, and no link is 0.
bool is_empty_link(const ta::Network& network, const ta::Fault& fault) {
  const bool is_self =
      fault.variable && network.variables[fault.variable].origin.purpose == ta::Purpose::Self;
  return fault.value == 0 && fault.low == 1 && (fault.kind == ta::Fault::Kind::Index || is_self);
}

} // namespace

UmlFault explain(const Subject& subject, const Values& values, const ta::Fault& fault) {
  const Model& model = *subject.model;
  const ta::Network& network = subject.network;
  UmlFault result;
  for (const ta::FunctionId call : llvm::reverse(fault.calls))
    if (const ta::Origin origin = network.functions[call].origin;
        origin.element && origin.purpose != ta::Purpose::Pool)
      result.element = origin.element;
  // The condition of a check may have a fault of its own.
  const ta::VariableId target = fault.expr ? ta::base_of(network, fault.expr) : ta::VariableId();
  if (fault.mark && target && network.variables[target].origin.purpose == ta::Purpose::Check) {
    const ta::Mark& mark = network.marks[fault.mark];
    result.what = marked_fault(model, mark);
    result.element = mark.element && mark.kind != Kind::FullPool ? mark.element : result.element;
  } else if (is_empty_link(network, fault)) {
    result.what = empty_link.str();
  } else if (const auto leaf = fault.cell ? values.leaf(*fault.cell) : std::nullopt) {
    result.place = (leaf->instance ? describe(model, leaf->instance) + "." : "") + leaf->name;
  } else {
    result.place = name_of(model, network, fault.expr, fault.variable);
  }
  if (result.place == "a delay")
    result.what =
        fault.value < 0 ? "a delay is negative" : "a delay is too long to be counted in ticks";
  return result;
}

} // namespace turnout::lifting
