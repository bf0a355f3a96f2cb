#include "ir/lower/machines/environment.h"

#include "ir/support/limits.h"

namespace turnout::lower {
namespace {

/// A scenario needs only the values that it lists, where all would be too many.
std::optional<std::pair<std::int32_t, std::int32_t>> listed_values(const Model& model, SignalId id,
                                                                   LocalId parameter) {
  const std::vector<LocalId>& parameters = model.signals[id].parameters;
  double count = 1;
  for (const LocalId other : parameters)
    if (const Type shape = model.types[model.locals[other].type]; shape.kind == TypeKind::Int)
      count *= static_cast<double>(shape.high) - shape.low + 1;
  const Type own = model.types[model.locals[parameter].type];
  if (!model.scenario || own.kind != TypeKind::Int || count <= limits::choices)
    return std::nullopt;
  const auto position =
      static_cast<std::size_t>(llvm::find(parameters, parameter) - parameters.begin());
  std::optional<std::pair<std::int32_t, std::int32_t>> hull;
  for (const Scenario::Line& line : model.scenario->lines) {
    if (line.input != id)
      continue;
    const Scenario::Argument& argument = line.arguments[position];
    const std::int32_t value = argument.value ? model.code[argument.value].value : 0;
    const auto [low, high] = argument.range   ? model.scenario->ranges[*argument.range]
                             : argument.value ? std::pair(value, value)
                                              : std::pair(own.low, own.high);
    hull = hull ? std::pair(std::min(low, hull->first), std::max(high, hull->second))
                : std::pair(low, high);
  }
  return hull.value_or(std::pair(own.low, own.low));
}

ta::TypeId selection_type(Lowering& lowering, SignalId signal, LocalId parameter) {
  const TypeId declared = lowering.model.locals[parameter].type;
  const Type shape = lowering.model.types[declared];
  if (const auto listed = listed_values(lowering.model, signal, parameter))
    return lowering.b.range(listed->first, listed->second);
  if (shape.kind == TypeKind::Reference)
    return lowering.objects.index_type(shape.of);
  return shape.kind == TypeKind::Bool ? lowering.b.range(0, 1) : lowering.objects.type(declared);
}

/// The flag that an argument's object must have. The guard of a call says that for itself.
AttributeId existence_for(const Model& model, SignalId signal, const Type& argument,
                          MachineId taker) {
  if (argument.kind != TypeKind::Reference || model.called_by(signal) ||
      model.machines[taker].is_hidden || model.classes[argument.of].instances.empty())
    return {};
  return model.classes[argument.of].existence;
}

} // namespace

Picked pick_arguments(Lowering& lowering, SignalId id, ArrayRef<MachineId> machines) {
  const Model& model = lowering.model;
  Builder& b = lowering.b;
  Objects& objects = lowering.objects;
  Picked picked{.condition = b.boolean(true)};
  std::int64_t count = 1;
  for (const LocalId parameter : model.signals[id].parameters) {
    const Local& local = model.locals[parameter];
    const Type shape = model.types[local.type];
    const AttributeId exists = existence_for(model, id, shape, machines.front());
    const bool is_read = exists || lowering.is_read(parameter, machines);
    if (shape.kind == TypeKind::Reference && model.classes[shape.of].instances.empty())
      picked.condition = b.boolean(false);
    if (!is_read || shape.kind == TypeKind::Array || shape.kind == TypeKind::Record ||
        shape.kind == TypeKind::Real) {
      if (is_read && shape.kind == TypeKind::Real)
        lowering.reporter.report<Diag::Unsupported>(id,
                                                    "a real as an argument from the environment",
                                                    "let an object of the model send the signal");
      else if (is_read)
        lowering.reporter.report<Diag::Unsupported>(
            model.signals[id].declaration ? model.signals[id].declaration : Element(id),
            "an array or a data type as an argument from the environment",
            "pass its parts one by one; a drawn operation replaces a generated one of its name");
      picked.arguments.push_back(model.is_usable(local.type) ? b.blank(objects.type(local.type))
                                                             : ExprId());
      continue;
    }
    const ta::TypeId type = selection_type(lowering, id, parameter);
    picked.selects.push_back(b.variable({.name = b.name("any_" + lowering.spelled(local.name)),
                                         .type = type,
                                         .is_constant = true,
                                         .origin = {id, Purpose::Argument}}));
    lowering.network.source_map->selected[picked.selects.back()] = parameter;
    const ExprId value = b(picked.selects.back());
    picked.arguments.push_back(shape.kind == TypeKind::Bool ? b.equal(value, 1) : value);
    if (shape.kind == TypeKind::Reference)
      picked.condition =
          b.both(picked.condition, objects.is_one_of(value, model.classes[shape.of].instances));
    if (exists)
      picked.condition = b.both(picked.condition, objects.attribute(value, exists));
    const ta::Type& range = lowering.network.types[type];
    count = std::min<std::int64_t>(count, INT32_MAX) * (std::int64_t{range.high} - range.low + 1);
  }
  if (count > limits::choices)
    lowering.reporter.report<Diag::TooManyChoices>(id, count, limits::choices);
  else if (count >= limits::many_choices && !model.scenario)
    lowering.reporter.report<Diag::ManyChoices>(id, count);
  return picked;
}

} // namespace turnout::lower
