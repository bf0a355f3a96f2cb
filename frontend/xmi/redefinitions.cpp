// This file reads what a machine and its parts redefine. A general machine is read first, so that
// its parts are known.
#include "frontend/xmi/reader.h"
#include "ir/support/limits.h"

namespace turnout::xmi {
namespace {

/// Tools write one or several of the features, for the same element.
SmallVector<Reference, 2> redefined_by(Node node, std::initializer_list<const char*> features) {
  SmallVector<Reference, 2> all;
  for (const char* feature : features)
    for (const Reference& reference : node.references(feature))
      if (llvm::none_of(all, [&](const Reference& known) { return known.id == reference.id; }))
        all.push_back(reference);
  return all;
}

SmallVector<Reference, 2> redefined_parts(Node node) {
  return redefined_by(
      node, {"extendedRegion", "redefinedState", "redefinedVertex", "redefinedTransition"});
}

} // namespace

/// Gives the machine of a region that one of this machine's extends. OMG's own test suite says no
/// more than that for some machines.
Reader::Target Reader::implied_general(Node machine) {
  for (const Node region : machine.children("region"))
    for (const Reference& reference : region.references("extendedRegion"))
      for (const auto& [other, id] : machines_)
        if (file_named(region, reference.file) == &file_of(other) &&
            llvm::any_of(other.children("region"),
                         [&](Node own) { return own.id() == reference.id; }))
          return {other, id};
  return {};
}

void Reader::define_extension(Node node, MachineId id) {
  const auto references =
      redefined_by(node, {"extendedStateMachine", "redefinedBehavior", "redefinedClassifier"});
  const Target target = references.empty() ? implied_general(node) : find(node, references.front());
  const auto general = target.element.as<MachineId>();
  if (!target.node) {
    if (!references.empty())
      report_dangling(id, "extendedStateMachine", references.front(), "");
    return;
  }
  if (!general || references.size() > 1) {
    reporter_.report<Diag::BadRedefinition>(
        id, "a machine extends one state machine, and nothing else");
    return;
  }
  if (llvm::count(llvm::make_second_range(is_read_), false) <= limits::nesting)
    define_machine(target.node, general);
  if (!is_read_.contains(general) || !is_read_[general]) {
    reporter_.report<Diag::BadRedefinition>(id, "the machine extends itself, or too many others");
    return;
  }
  draft_.redefined[id] = general;
  draft_.extensions.push_back(id);
}

Reader::Target Reader::find_part(Node from, const Reference& reference) {
  const File* file = file_named(from, reference.file);
  return file != nullptr ? file->parts.lookup(reference.id) : Target();
}

/// A region without vertices has no element, and stands for the one that it extends.
void Reader::define_part_of_machine(Node node, Element element, MachineId machine) {
  const auto references = redefined_parts(node);
  const Target general = references.empty() ? Target() : find_part(node, references.front());
  if (!node.id().empty())
    file_of(node).parts.try_emplace(node.id(), Target{node, element ? element : general.element});
  if (references.empty() || !element)
    return;
  if (!draft_.redefined.contains(machine))
    reporter_.report<Diag::BadRedefinition>(
        element, "it redefines a part of another machine, but its own machine extends none");
  else if (!general.node)
    report_dangling(element, "redefined element", references.front(), "");
  else if (references.size() > 1 || (general.element && general.element.kind() != element.kind()))
    reporter_.report<Diag::BadRedefinition>(element,
                                            "it must redefine one element, of its own kind");
  else if (general.element)
    draft_.redefined[element] = general.element;
}

} // namespace turnout::xmi
