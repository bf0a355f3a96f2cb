// Attributes, enumerations and data types.
#include "backends/cpp/members.h"
#include "ir/uml/describe.h"
#include "ir/uml/log.h"

namespace turnout::cpp {
namespace {

std::string member_line(const Unit& unit, AttributeId id) {
  const Attribute& own = unit.model.attributes[id];
  const Type shape = unit.model.types[own.type];
  const std::string type = unit.type(id);
  const std::string initial = unit.constant(own.type, own.initial, std::nullopt);
  StringRef braces = initial;
  const bool is_braced =
      shape.kind == TypeKind::Role || (braces.consume_front(type) && braces.startswith("{"));
  const bool has_range =
      shape.kind == TypeKind::Int && own.type != Types::wide && own.type != Types::integer;
  return fmt::format("{} {}{};{}", type, unit.names.data[id],
                     is_braced ? braces.str() : " = " + initial,
                     has_range ? fmt::format(" // {} to {}", shape.low, shape.high) : "");
}

void add_enumeration(const Unit& unit, ClassId id, Lines& out) {
  const std::vector<std::string>& literals = unit.names.literals[id];
  std::vector<std::string> words;
  for (const Name name : unit.model.classes[id].literals)
    words.push_back(literal(logs::word(unit.model, name)));
  out.gap();
  out.put(enumeration(unit.name(id), literals));
  out.block(fmt::format("constexpr std::array<const char*, {}> literals_of({})", words.size(),
                        unit.name(id)),
            Lines("return {" + listed(words) + "};"));
}

/// After those that it holds.
void add_record(const Unit& unit, ClassId id, std::set<ClassId>& done, Lines& out) {
  const Model& model = unit.model;
  if (!done.insert(id).second)
    return;
  Lines members;
  Lines visits;
  std::vector<std::string> tests;
  for (const AttributeId field : model.record_fields(id)) {
    Type held = model.types[model.attributes[field].type];
    while (held.kind == TypeKind::Array)
      held = model.types[held.element];
    if (held.kind == TypeKind::Record)
      add_record(unit, held.of, done, out);
    members.put(member_line(unit, field));
    visits.add("visit(self.{});", unit.names.data[field]);
    tests.push_back(fmt::format("a.{0} == b.{0}", unit.names.data[field]));
  }
  const auto named = [&](const char* name) { return tests.empty() ? "" : " " + std::string(name); };
  members.gap();
  members.put("template <typename SelfType, typename VisitorType>");
  members.block(fmt::format("static void visit_fields(SelfType&{}, const VisitorType&{})",
                            named("self"), named("visit")),
                visits);
  out.gap();
  out.block("struct " + unit.name(id), members, "};");
  out.block(fmt::format("inline bool operator==(const {0}&{1}, const {0}&{2})", unit.name(id),
                        named("a"), named("b")),
            Lines("return " + all_of(tests) + ";"));
  out.add("inline bool operator!=(const {0}& a, const {0}& b) {{ return !(a == b); }}",
          unit.name(id));
}

void add_caller(const Unit& unit, const Policy& policy, Lines& out) {
  const Model& model = unit.model;
  const ClassId roles = model.types[model.attributes[policy.current_role].type].of;
  const ClassId users = model.types[model.attributes[policy.current_user].type].of;
  const auto is = [&](const char* part, ClassId type, std::size_t number) {
    return fmt::format("caller.{} == {}::{}", part, unit.name(type),
                       unit.names.literals[type][number]);
  };
  std::vector<std::string> cases{is("user", users, 0)};
  for (const auto& user : llvm::enumerate(policy.users)) {
    std::vector<std::string> held;
    for (const auto& role : llvm::enumerate(policy.roles))
      if (model.holds_role(user.value().id, role.value()))
        held.push_back(is("role", roles, role.index()));
    cases.push_back(all_of({is("user", users, user.index() + 1), any_of(held)}));
  }
  out.gap();
  out.put("/// Who makes a call from outside.");
  out.open("struct Caller");
  out.add("{} role;", unit.name(roles));
  out.add("{0} user = {0}::{1};", unit.name(users), unit.names.literals[users][0]);
  out.close("};");
  out.put("/// Whether the user, if one is named, has the role.");
  out.block("inline bool is_valid(Caller caller)", Lines("return " + any_of(cases) + ";"));
  out.block("inline turnout::Actor actor_of(Caller caller)",
            Lines(fmt::format("return {{turnout::literal_of(caller.role), {} ? nullptr : "
                              "turnout::literal_of(caller.user)}};",
                              cases.front())));
}

} // namespace

void add_attributes(Unit& unit) {
  const Model& model = unit.model;
  for (const AttributeId id : model.attributes.ids()) {
    const Attribute& own = model.attributes[id];
    if (!own.owner || !own.is_navigable || !is_type(model.classes[own.owner].kind))
      continue;
    if (model.classes[own.owner].is_implicit && (!own.is_used || id == model.refusal))
      continue;
    if (!unit.names.is_kept(id)) {
      unit.leave_out(id, "its type, " + describe(model, own.type) + ", is none that code can use");
    } else if (unit.names.is_constant(id)) {
      unit.text(own.owner).types.put("static constexpr " + member_line(unit, id));
    } else if (own.is_static || unit.names.has_objects(own.owner)) {
      ClassText& text = unit.text(own.is_static ? ClassId() : own.owner);
      text.data.put(member_line(unit, id));
      if (own.is_hidden)
        continue;
      const TypeKind kind = model.types[own.type].kind;
      const bool is_large = !is_primitive(kind) && kind != TypeKind::Reference;
      (unit.has_readers() ? text.interface : text.functions)
          .add("{} {}() const {{ return {}; }}",
               is_large ? "const " + unit.type(id) + "&" : unit.type(id), unit.names.readers[id],
               unit.names.data[id]);
    }
  }
}

Lines value_types(Unit& unit) {
  const Model& model = unit.model;
  Lines out("class System;");
  for (const ClassId id : model.classes.ids())
    if (unit.names.has_objects(id))
      out.add("class {};", unit.name(id));
  for (const ClassId id : model.classes.ids())
    if (model.classes[id].kind == ClassKind::Enumeration)
      add_enumeration(unit, id, out);
  // Tools make an empty data type of each name that they do not know.
  std::set<ClassId> used;
  for (std::size_t i = 0; i < model.types.size(); ++i)
    used.insert(model.types[TypeId(i)].of);
  std::set<ClassId> done;
  for (const ClassId id : model.classes.ids())
    if (model.classes[id].kind == ClassKind::DataType &&
        (!model.classes[id].fields.empty() || used.contains(id)))
      add_record(unit, id, done, out);
  if (model.policy)
    add_caller(unit, *model.policy, out);
  return out;
}

} // namespace turnout::cpp
