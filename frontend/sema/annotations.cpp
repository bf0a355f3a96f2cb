// Stereotypes and tagged values: those that mean something here, and a word about the rest.
#include "frontend/sema/passes.h"
#include "frontend/sema/remarks.h"
#include "frontend/sema/tags.h"
#include "frontend/text/words.h"

namespace turnout::check {
namespace {

bool is_in_machine(Element element) { return element.as<VertexId>() || element.as<TransitionId>(); }

bool is_marked(const Context& context, Element element, StringRef name) {
  return llvm::any_of(context.draft.annotations, [&](const Annotation& own) {
    return own.is_stereotype && own.name.equals_insensitive(name) &&
           (element ? own.value.element == element : own.value.element.as<ClassId>() != ClassId());
  });
}

/// These words are common, so they mean something only in a model with roles and permissions.
bool read_policy_stereotype(Context& context, Element element, StringRef name) {
  Policy& policy = context.model.policy.value();
  const auto type = element.as<ClassId>();
  const bool is_mutex = is_any_case_of(name, {"SSD_RoleMutex", "DSD_RoleMutex", "SSD", "DSD"});
  if (type && (is_mutex || is_any_case_of(name, {"Role", "User", "Permission"})))
    context.model.classes[type].kind = is_mutex                          ? ClassKind::Mutex
                                       : name.equals_insensitive("Role") ? ClassKind::Role
                                       : name.equals_insensitive("User") ? ClassKind::User
                                                                         : ClassKind::Permission;
  else if (type && name.equals_insensitive("AssociationClass"))
    context.namesakes.insert(type);
  else if (element.as<OperationId>() && is_any_case_of(name, {"EntityAction", "MethodAction"}))
    policy.marks.emplace_back(element.as<OperationId>(), name.equals_insensitive("EntityAction"));
  else
    return is_any_case_of(name, {"UA", "Policy", "SoD_RoleMutex_Count"});
  if (is_mutex &&
      !llvm::is_contained(llvm::map_range(policy.mutexes, std::mem_fn(&Policy::Mutex::id)), type))
    policy.mutexes.push_back({type, name.startswith_insensitive("D")});
  return true;
}

/// Empty unless the stereotype would change the result, if it had a meaning.
StringRef way_out_of_stereotype(const Context& context, Element element, StringRef name) {
  if (element.as<AttributeId>() &&
      is_any_case_of(name, {"input", "in", "sensor", "volatile", "external", "environment"}))
    return "only the model's code changes an attribute: set it in an «external» operation";
  const auto action = element.as<OperationId>();
  const Element owner = action ? context.model.operations[action].owner : element;
  if (context.model.policy && owner && is_marked(context, owner, "Permission") &&
      llvm::any_of(
          ArrayRef<StringRef>{"deny", "denied", "forbid", "prohibit", "negative", "revoke"},
          [&](StringRef stem) { return name.startswith_insensitive(stem); }))
    return "a permission only grants, and whatever is not granted is forbidden";
  return "";
}

void read_stereotype(Context& context, Remarks& remarks, const Annotation& annotation) {
  const Element element = annotation.value.element;
  const StringRef name = annotation.name;
  const auto type = element.as<ClassId>();
  const auto operation = element.as<OperationId>();
  if (context.model.policy && read_policy_stereotype(context, element, name))
    return;
  if (operation && name.equals_insensitive("signal"))
    context.marked_signals.push_back(operation);
  else if (operation && name.equals_insensitive("external"))
    context.model.operations[operation].is_external = true;
  else if (operation && is_any_case_of(name, {"create", "destroy"}) &&
           (context.model.policy || is_marked(context, element, "external")))
    context.model.operations[operation].access =
        name.equals_insensitive("create") ? Access::Create : Access::Delete;
  else if (type && name.equals_insensitive("signal"))
    context.model.classes[type].kind = ClassKind::Signal;
  else if (type && is_any_case_of(name, {"datatype", "struct", "valuetype"}))
    context.model.classes[type].kind = ClassKind::DataType;
  else if (refuse_near_stereotype(context, name, annotation.value) ||
           remarks.refuse_annotation(name, {.pos = annotation.value.pos, .element = element}))
    return;
  else if (const StringRef way_out = way_out_of_stereotype(context, element, name);
           !way_out.empty())
    context.report<Diag::Unsupported>(element, "the stereotype «" + name.str() + "» here", way_out)
        .assumption = "it is ignored";
  else if (is_in_machine(element) && !name.equals_insensitive("machine"))
    context.report<Diag::IgnoredAnnotation>(element, "stereotype", name);
  else if (!is_any_case_of(name, {"machine", "top", "abstract", "enum", "enumeration",
                                  "enum_pattern", "interface", "block", "realize"}))
    ++context.draft.summary.unread["«" + name.str() + "»"];
}

void read_signal_mode(Context& context, const Text& value, std::optional<SignalMode>& mode) {
  const SignalMode given =
      value.chars.equals_insensitive("rendezvous") ? SignalMode::Rendezvous : SignalMode::Queued;
  if (!value.element.as<PackageId>())
    context.report<Diag::BadTag>(value, "signals", "it belongs on the model or a package");
  else if (!is_any_case_of(value.chars, {"rendezvous", "queued"}))
    context.report<Diag::BadTag>(value, "signals", "it is 'queued' or 'rendezvous'");
  else if (mode && *mode != given && !context.options.signals)
    context.report<Diag::BadTag>(value, "signals", "another package has the other value");
  mode = given;
}

} // namespace

void read_annotations(Context& context) {
  std::optional<SignalMode> mode;
  Remarks remarks(context);
  if (is_marked(context, {}, "Role") && is_marked(context, {}, "Permission"))
    context.model.policy.emplace();
  for (const Annotation& annotation : context.draft.annotations) {
    const Text& value = annotation.value;
    if (annotation.is_stereotype)
      read_stereotype(context, remarks, annotation);
    else if (annotation.name.equals_insensitive("signals"))
      read_signal_mode(context, value, mode);
    else if (annotation.name.equals_insensitive("pool"))
      context.pool_tags.push_back(value);
    else if (annotation.name.equals_insensitive("stock") && value.element.as<ClassId>())
      context.stock_tags.push_back(value);
    else if (annotation.name.equals_insensitive("context") && value.element.as<MachineId>())
      context.context_tags.push_back(value);
    else if (annotation.name.equals_insensitive("invariant"))
      context.draft.constraints.push_back({value.chars, value.pos, value.element, Part::Invariant});
    else if (const Where where(value.element, value.pos);
             refuse_unhandled_tag(context, annotation.name, value, where) ||
             refuse_near_tag(context, annotation.name, value, where) ||
             remarks.refuse_annotation(annotation.name, value))
      continue;
    else if (is_in_machine(value.element))
      context.report<Diag::IgnoredAnnotation>(value.element, "tagged value", annotation.name);
    else if (!annotation.name.startswith("gxmi")) // BOUML's record of its export options.
      ++context.draft.summary.unread["{" + annotation.name.str() + "}"];
  }
  context.model.signal_mode = context.options.signals.value_or(mode.value_or(SignalMode::Queued));
  context.model.order = context.options.order.value_or(Order::Any);
  context.model.inputs = context.options.inputs.value_or(Inputs::Any);
  context.model.keeps_deferred_inputs = context.model.inputs == Inputs::Idle ||
                                        context.options.scenario || context.options.replays_log;
}

} // namespace turnout::check
