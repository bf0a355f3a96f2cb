#include "frontend/check/prose.h"

namespace turnout::check {
namespace {

bool suggests_prose(Diag id) {
  return id == Diag::Syntax || id == Diag::UnknownName || id == Diag::UnknownMember ||
         id == Diag::UnknownType || id == Diag::NoCode || id == Diag::UnusableType;
}

/// Empty for the parts that are never abstracted.
StringRef abstraction(Part part) {
  if (part == Part::Guard)
    return "may be true or false";
  return part >= Part::Effect && part <= Part::Exit ? "does nothing" : "";
}

} // namespace

bool check_fragment(Context& context, FragmentId id, llvm::function_ref<void(const Text&)> check) {
  Model& model = context.model;
  Diagnostics& diagnostics = context.diagnostics;
  const Text text = model.fragments[id].text;
  const std::size_t mark = diagnostics.size();
  const std::size_t uses = model.uses.size();
  if (context.draft.codeless.contains(id.index()))
    context.report<Diag::NoCode>(text);
  else
    check(text);
  model.fragments[id].uses = model.uses.since(uses);

  const StringRef meaning = abstraction(text.part);
  std::size_t first = mark;
  while (first < diagnostics.size() && !suggests_prose(diagnostics[first].id))
    ++first;
  if (first == diagnostics.size() || meaning.empty())
    return true;
  if (!context.options.abstract) {
    diagnostics[first].message += "; with --abstract, such text " + meaning.str();
    return true;
  }
  const std::string reason = diagnostics[first].message;
  diagnostics.truncate(mark);
  context.report<Diag::Abstracted>(text, meaning, reason);
  model.is_abstraction = true;
  model.abstracted.push_back(text);
  if (context.draft.codeless.contains(id.index())) // A name must never be taken for code.
    model.abstracted.back().chars = model.arena.copy(("“" + text.chars + "”").str());
  // Its sends are dropped with it, so that those signals come from the environment.
  model.fragments[id] = {text};
  return false;
}

} // namespace turnout::check
