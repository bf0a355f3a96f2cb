// Finds what the first line of an input means in a model.
#include "ir/uml/log.h"
#include "ir/uml/rights.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::logs {
namespace {

/// At the commas outside braces.
std::vector<StringRef> split_arguments(StringRef text) {
  std::vector<StringRef> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i <= text.size() && !text.trim().empty(); ++i) {
    if (i == text.size() || (text[i] == ',' && depth == 0))
      parts.push_back(text.slice(std::exchange(start, i + 1), i).trim());
    else
      depth += text[i] == '{' ? 1 : text[i] == '}' ? -1 : 0;
  }
  return parts;
}

/// Nothing unless it is a value of the type. A link is the index of its instance.
std::optional<std::int32_t> parse_scalar(const Model& model, const Type& type, StringRef text) {
  std::int32_t number = 0;
  if (type.kind == TypeKind::Int)
    return !text.getAsInteger(10, number) && number >= type.low && number <= type.high
               ? std::optional(number)
               : std::nullopt;
  if (type.kind == TypeKind::Bool)
    return text == "true" || text == "false" ? std::optional(text == "true" ? 1 : 0) : std::nullopt;
  const Class& owner = model.classes[type.of];
  for (const Name literal : owner.literals) {
    if (word(model, literal) == text)
      return number;
    ++number;
  }
  for (const InstanceId id : owner.instances)
    if (word(model, model.instances[id].name) == text)
      return payload(id);
  return std::nullopt;
}

/// Whether code can print it for a value that is outside its type.
bool is_stray(const Type& type, StringRef text) {
  std::int32_t number = 0;
  return type.kind == TypeKind::Int ? !text.getAsInteger(10, number)
                                    : text == (type.kind == TypeKind::Reference ? "null" : "?");
}

/// C++ lets an object inherit a call that the model does not give it.
bool has_operation(const Model& model, const Class& type, StringRef name) {
  return llvm::any_of(type.lineage, [&](ClassId general) {
    const Class& own = model.classes[general];
    return llvm::any_of(
        llvm::concat<const OperationId>(own.operations, own.accessors),
        [&](OperationId id) { return !model.operations[id].signal && word(model, id) == name; });
  });
}

void read_actor(const Model& model, StringRef text, Input& input) {
  const std::vector<ClassId> permitted = roles_for(model, input.signal);
  if (permitted.empty() && model.signals[input.signal].callers == 0) {
    input.problem = text.empty() ? input.problem : "no permission names it, so it takes no role";
    return;
  }
  const Policy& policy = model.policy.value();
  const bool has_role = text.consume_front("as ");
  const std::pair<StringRef, StringRef> names = text.split(' ');
  const auto is_named = [&](ClassId id, StringRef name) {
    return word(model, model.classes[id].name) == name;
  };
  const auto role =
      llvm::find_if(policy.roles, [&](ClassId id) { return is_named(id, names.first); });
  const auto user = llvm::find_if(
      policy.users, [&](const Policy::User& own) { return is_named(own.id, names.second); });
  if (!has_role || role == policy.roles.end() || !llvm::is_contained(permitted, *role))
    input.problem = "it comes from no role that has a permission for it";
  else if (!names.second.empty() &&
           (user == policy.users.end() || !model.holds_role(user->id, *role)))
    input.problem = "its user does not have that role";
  else if (!names.second.empty() &&
           !acts_in(model, *user, *role, tells_roles_apart(model, model.called_by(input.signal))))
    input.problem = "it reads currentRole, so its user must act in a role of their own";
  const std::array callers{role - policy.roles.begin(),
                           user == policy.users.end() ? 0 : user - policy.users.begin() + 1};
  for (std::size_t i = 0; i < model.signals[input.signal].callers; ++i)
    input.arguments.emplace_back(static_cast<std::int32_t>(callers.at(i)));
}

} // namespace

Input read_input(const Model& model, const Line& line) {
  const auto [object, message] = line.parts();
  const auto [name, rest] = message.split('(');
  const auto [list, actor] = rest.rsplit(')');
  const std::vector<StringRef> given = split_arguments(list);
  Input input;
  for (const InstanceId id : model.instances.ids())
    if (word(model, model.instances[id].name) == object)
      input.receiver = id;
  if (!input.receiver)
    return {.is_sound = false, .problem = "the model has no such object"};
  const Class& type = model.classes[model.instances[input.receiver].type];
  for (const SignalId id : llvm::concat<const SignalId>(
           type.signals, type.behaviour ? model.classes[type.behaviour].signals : type.signals))
    if (const Signal& own = model.signals[id]; own.is_input() && word(model, id) == name &&
                                               own.parameters.size() == given.size() + own.callers)
      input.signal = id;
  if (!input.signal || !rest.contains(')'))
    return {.is_sound = has_operation(model, type, name),
            .problem = "the object has no such input"};
  for (const auto& [parameter, text] : llvm::zip(model.signals[input.signal].parameters, given)) {
    const Type shape = model.types[model.locals[parameter].type];
    const bool is_scalar = model.is_usable(model.locals[parameter].type) &&
                           shape.kind != TypeKind::Array && shape.kind != TypeKind::Record;
    input.arguments.push_back(is_scalar ? parse_scalar(model, shape, text) : std::nullopt);
    input.is_exact &= is_scalar;
    if (is_scalar && !input.arguments.back()) {
      input.problem = "'" + text.str() + "' is no value of its parameter";
      input.is_sound &= is_stray(shape, text);
    }
  }
  read_actor(model, actor.trim(), input);
  input.message = (name + "(" + list + ")").str();
  return input;
}

} // namespace turnout::logs
