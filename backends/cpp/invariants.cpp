// The invariants of classes are checked between steps, and when an outermost call returns.
#include "backends/cpp/body.h"
#include "backends/cpp/members.h"
#include "ir/explain/interaction.h"
#include "ir/uml/describe.h"
#include "ir/uml/expression_text.h"

namespace turnout::cpp {
namespace {

std::string clause_literal(const Model& model, FragmentId id) {
  const Fragment& fragment = model.fragments[id];
  const std::string written = one_line(fragment.text.chars);
  return literal(written.empty() ? one_line(expression_text(model, fragment.value)) : written);
}

const Unit::Inspector& inspector_of(Unit& unit, const step::ReturnCheck& check) {
  Unit::Inspector& own = unit.inspectors[check.type];
  if (!own.function.empty())
    return own;
  own.function = unit.names.fresh(check.type, "end_call");
  if (check.may_nest) {
    own.calls = unit.names.fresh(check.type, "calls_");
    unit.text(check.type)
        .data.add("std::uint32_t {} = 0; ///< The calls on it that are under way.", own.calls);
  }
  Body code(unit, check.type, describe(unit.model, check.type));
  const std::string operation = code.fresh("operation");
  const std::string site = code.fresh("returning");
  if (check.may_nest)
    code.out.only_if(fmt::format("--{} != 0", own.calls), Lines("return;"));
  code.out.add("const turnout::Site {}(system(), {});", site, operation);
  for (const FragmentId id : check.invariants)
    code.out.add("{}.require_of(*this, {}, {});", site,
                 code.value(unit.model.fragments[id].value).text, clause_literal(unit.model, id));
  unit.define(check.type, {.name = own.function,
                           .parameters = {"const char* " + operation},
                           .body = code.finish(),
                           .comment = "The invariants hold when an outermost call returns."});
  return own;
}

} // namespace

void Body::require(FragmentId clause, StringRef kind) {
  out.add("{}require({}, turnout::Fault::Kind::{}, {});", here(),
          value(model_.fragments[clause].value).text, kind.str(), clause_literal(model_, clause));
}

Lines Body::inspect_after(const Expr& call, const std::string& object,
                          ArrayRef<const step::ReturnCheck*> checks) {
  Lines afterwards;
  for (const step::ReturnCheck* check : checks) {
    const ClassId called = model_.types[model_.code[call.lhs].type].of;
    const std::vector<InstanceId> concerned = unit_.return_checks.objects(*check, called);
    if (concerned.empty())
      continue;
    const Unit::Inspector& inspector = inspector_of(unit_, *check);
    unit_.befriend(check->type, host_);
    const auto write = [&](const std::string& condition, const std::string& target, ClassId type) {
      const std::string path =
          through(target) + (type == check->type ? "" : unit_.name(check->type) + "::");
      if (check->may_nest)
        out.only_if(condition, Lines("++" + path + inspector.calls + ";"));
      afterwards.only_if(condition,
                         Lines(fmt::format("{}{}({});", path, inspector.function,
                                           literal(describe(model_, call.id<OperationId>())))));
    };
    if (model_.is_a(called, check->type) &&
        concerned.size() == model_.classes[called].instances.size()) {
      write("true", object, called);
      continue;
    }
    // Without RTTI, an object of a subclass is known by its address.
    unit_.befriend({}, host_);
    for (const InstanceId id : concerned) {
      const std::string address = "&" + system() + unit_.names.instances[id];
      write(fmt::format("turnout::same({}, {})", object, address), address,
            model_.instances[id].type);
    }
  }
  return afterwards;
}

void add_invariants(Unit& unit, ClassId id) {
  Body code(unit, id, describe(unit.model, id));
  for (const FragmentId invariant : unit.model.classes[id].invariants)
    code.require(invariant, "Invariant");
  unit.invariants[id] = unit.names.fresh(id, "check_invariants");
  unit.define(id, {.name = unit.invariants[id], .body = code.finish()});
}

} // namespace turnout::cpp
