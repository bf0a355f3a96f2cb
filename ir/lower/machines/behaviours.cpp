#include "ir/lower/machines/behaviours.h"

namespace turnout::lower {

const Behaviours::Code& Behaviours::of(FragmentId fragment) {
  const Model& model = lowering_.model;
  const auto [place, is_new] = translated_.try_emplace(fragment.index());
  Code& made = place->second;
  if (!is_new)
    return made;
  const Element element = model.fragments[fragment].text.element;
  const auto transition = element.as<TransitionId>();
  const VertexId vertex =
      transition ? model.transitions[transition].source : element.as<VertexId>();
  const Part part = model.fragments[fragment].text.part;
  const StringRef name = transition            ? "effect"
                         : part == Part::Entry ? "entry"
                         : part == Part::Exit  ? "exit"
                                               : "do";
  bind_to_copies(fragment);
  made.statements = code_.behaviour(
      fragment, lowering_.spelled(model.vertices[vertex].name) + "_" + name, made.scratch);
  if (!made.statements.empty())
    made.statements.insert(made.statements.begin(),
                           lowering_.b.mark({Mark::Kind::Perform, element, fragment}));
  return made;
}

VariableId Behaviours::argument(LocalId id) {
  Builder& b = lowering_.b;
  VariableId& copy = arguments_[id.index()];
  const Local& local = lowering_.model.locals[id];
  if (!copy)
    copy = b.local(code_.site().owning_template,
                   {.name = b.name(lowering_.spelled(local.name)),
                    .type = lowering_.objects.type(local.type),
                    .origin = {code_.site().machine, Purpose::Argument}});
  return copy;
}

void Behaviours::bind_to_copies(FragmentId fragment) {
  const Model& model = lowering_.model;
  for (const UseId id : model.fragments[fragment].uses)
    if (const Use& use = model.uses[id]; use.kind == Use::Kind::Argument)
      code_.bind(LocalId(use.subject), lowering_.b(argument(LocalId(use.subject))));
}

} // namespace turnout::lower
