// The constructs that are read and checked, but have no translation.
#include "ir/describe.h"
#include "ir/lower.h"

namespace turnout {

void refuse_unsupported(const Model& model, const Reporter& reporter) {
  constexpr llvm::StringLiteral flatten =
      "draw the machine with simple states, choices and junctions";
  for (const MachineId id : model.machines.ids())
    if (model.machines[id].regions.size() > 1)
      reporter.report<Diag::Unsupported>(id, "a machine with several regions",
                                         "give the class one machine for each");
  for (const VertexId id : model.vertices.ids()) {
    const Vertex& vertex = model.vertices[id];
    if (vertex.submachine)
      reporter.report<Diag::Unsupported>(id, "a submachine state", flatten);
    else if (!vertex.regions.empty())
      reporter.report<Diag::Unsupported>(id, "a composite state", flatten);
    else if (vertex.kind > VertexKind::Junction)
      reporter.report<Diag::Unsupported>(
          id, "the pseudostate '" + describe(vertex.kind).str() + "'", flatten);
  }
  for (const TransitionId id : model.transitions.ids())
    if (const Transition& transition = model.transitions[id];
        transition.kind == TransitionKind::Local && transition.source == transition.target)
      reporter.report<Diag::Unsupported>(id, "a local self-transition",
                                         "make it internal or external");
}

} // namespace turnout
