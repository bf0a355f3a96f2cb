// Stereotypes and tagged values: those that mean something here, and a word about the rest.
#include "frontend/check/passes.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::check {
namespace {

bool is_one_of(StringRef name, std::initializer_list<StringRef> names) {
  return llvm::any_of(names, [&](StringRef known) { return name.equals_insensitive(known); });
}

bool is_in_machine(Element element) { return element.as<VertexId>() || element.as<TransitionId>(); }

void read_stereotype(Context& context, const Annotation& annotation) {
  const Element element = annotation.value.element;
  const StringRef name = annotation.name;
  const auto type = element.as<ClassId>();
  if (const auto operation = element.as<OperationId>(); operation && is_one_of(name, {"signal"}))
    context.marked_signals.push_back(operation);
  else if (element.as<OperationId>() && is_one_of(name, {"external"}))
    context.model.operations[element.as<OperationId>()].is_external = true;
  else if (type && is_one_of(name, {"signal"}))
    context.model.classes[type].kind = ClassKind::Signal;
  else if (type && is_one_of(name, {"datatype", "struct", "valuetype"}))
    context.model.classes[type].kind = ClassKind::DataType;
  else if (is_in_machine(element) && !is_one_of(name, {"machine"}))
    context.report<Diag::IgnoredAnnotation>(element, "stereotype", name);
  else if (!is_one_of(name, {"machine", "top", "abstract", "enum", "enumeration", "enum_pattern",
                             "interface", "block", "realize"}))
    ++context.draft.census.unread["«" + name.str() + "»"];
}

void read_signal_mode(Context& context, const Text& value, std::optional<SignalMode>& mode) {
  const SignalMode given =
      is_one_of(value.chars, {"rendezvous"}) ? SignalMode::Rendezvous : SignalMode::Queued;
  if (!value.element.as<PackageId>())
    context.report<Diag::BadTag>(value, "signals", "it belongs on the model or a package");
  else if (!is_one_of(value.chars, {"rendezvous", "queued"}))
    context.report<Diag::BadTag>(value, "signals", "it is 'queued' or 'rendezvous'");
  else if (mode && *mode != given && !context.options.signals)
    context.report<Diag::BadTag>(value, "signals", "another package has the other value");
  mode = given;
}

} // namespace

void read_annotations(Context& context) {
  std::optional<SignalMode> mode;
  for (const Annotation& annotation : context.draft.annotations) {
    const Text& value = annotation.value;
    if (annotation.is_stereotype)
      read_stereotype(context, annotation);
    else if (is_one_of(annotation.name, {"signals"}))
      read_signal_mode(context, value, mode);
    else if (is_one_of(annotation.name, {"pool"}))
      context.pool_tags.push_back(value);
    else if (is_one_of(annotation.name, {"context"}) && value.element.as<MachineId>())
      context.context_tags.push_back(value);
    else if (is_one_of(annotation.name, {"invariant"}))
      context.draft.constraints.push_back({value.chars, value.pos, value.element, Part::Invariant});
    else if (is_in_machine(value.element))
      context.report<Diag::IgnoredAnnotation>(value.element, "tagged value", annotation.name);
    else if (!annotation.name.startswith("gxmi")) // BOUML's record of its export options.
      ++context.draft.census.unread["{" + annotation.name.str() + "}"];
  }
  context.model.signal_mode = context.options.signals.value_or(mode.value_or(SignalMode::Queued));
}

} // namespace turnout::check
