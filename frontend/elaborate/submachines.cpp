// A submachine state becomes a composite state with a copy of the machine's regions and points.
// The copy is checked, and runs, as a part of the class that includes it.
//
// A machine's vertices and transitions are consecutive, so all machines are written out anew. That
// also takes in what was added to them, and drops what was left out.
#include "frontend/drafter.h"
#include "frontend/sema/passes.h"
#include "ir/support/limits.h"

namespace turnout::check {
namespace {

class Inclusion {
public:
  explicit Inclusion(Context& context)
      : context_(context), model_(context.model), draft_(context.draft), drafter_(model_, draft_),
        sizes_(model_.machines.size()), is_open_(model_.machines.size()),
        new_machines_(model_.machines.size()), vertex_copies_(model_.vertices.size()),
        transition_copies_(model_.transitions.size()), own_transitions_(model_.machines.size()) {
    for (const TransitionId id : model_.transitions.ids())
      if (!context.left_out.contains(id))
        own_transitions_[model_.machine_of(model_.transitions[id].source)].push_back(id);
  }

  void run() {
    std::size_t total = 0;
    for (const MachineId id : model_.machines.ids())
      total += context_.left_out.contains(id) ? 0 : measure(id, 0);
    if (total > limits::copied_vertices + model_.vertices.size()) {
      context_.report<Diag::TooManyCopies>(Element(), limits::copied_vertices);
      for (Vertex& vertex : model_.vertices)
        vertex.submachine = {};
    }
    Store<MachineId, bool> runs(model_.machines.size(), true);
    for (const MachineId id : model_.machines.ids()) {
      if (context_.left_out.contains(id))
        runs[id] = false;
      else if (const Machine& machine = model_.machines[id]; machine.owner)
        exclude_parts(machine, machine.owner, runs);
    }
    // The old fragments stay in their store, where their handles of elements would soon mislead.
    for (Fragment& fragment : model_.fragments)
      if (fragment.text.element.as<VertexId>() || fragment.text.element.as<TransitionId>())
        fragment.text.element = {};
    for (const MachineId id : model_.machines.ids())
      if (runs[id] && model_.machines[id].owner)
        add_machine(id);
    replace_elements();
  }

private:
  using Copies = llvm::DenseMap<std::uint32_t, VertexId>;

  /// Its vertices with those of all copies. A submachine that cannot be included is cut off.
  std::size_t measure(MachineId id, int depth) {
    if (sizes_[id] > 0)
      return sizes_[id];
    is_open_[id] = true;
    std::size_t size = 1;
    for (const VertexId state : model_.machines[id].vertices) {
      Vertex& vertex = model_.vertices[state];
      const bool is_misplaced = vertex.kind != VertexKind::State || !vertex.regions.empty();
      if (vertex.submachine &&
          (is_misplaced || is_open_[vertex.submachine] || depth > limits::nesting)) {
        context_.report<Diag::BadVertex>(
            state, is_misplaced ? "a submachine belongs on a state without regions of its own"
                                : "the submachine includes itself, or too many others");
        vertex.submachine = {};
      }
      size += 1 + (vertex.submachine ? measure(vertex.submachine, depth + 1) : 0);
      size = std::min<std::size_t>(size, UINT32_MAX);
    }
    is_open_[id] = false;
    return sizes_[id] = size;
  }

  /// A machine that its own class includes runs inside that state, not beside it.
  void exclude_parts(const Machine& machine, ClassId owner, Store<MachineId, bool>& runs) const {
    for (const VertexId state : machine.vertices) {
      if (const MachineId inner = model_.vertices[state].submachine) {
        runs[inner] = runs[inner] && model_.machines[inner].owner != owner;
        exclude_parts(model_.machines[inner], owner, runs);
      }
    }
  }

  void add_machine(MachineId id) {
    const std::size_t vertices = vertices_.size();
    const std::size_t transitions = transitions_.size();
    machine_ = new_machines_[id] = machines_.add(model_.machines[id]);
    machines_[machine_].regions.clear();
    specifications_.add(draft_.specifications[id]);
    copy_contents(id, {}, 0);
    machines_[machine_].vertices = vertices_.since(vertices);
    machines_[machine_].transitions = transitions_.since(transitions);
  }

  /// Into the new state `host`, or else into the new machine.
  Copies copy_contents(MachineId id, VertexId host, int depth) {
    Copies copies;
    for (const RegionId region : model_.machines[id].regions)
      copy_region(region, host, copies, depth);
    for (const TransitionId transition : own_transitions_[id])
      copy_transition(transition, copies);
    return copies;
  }

  void copy_region(RegionId id, VertexId state, Copies& copies, int depth) {
    const Region& region = model_.regions[id];
    const auto stays = [&](VertexId vertex) { return !context_.left_out.contains(vertex); };
    if (!region.vertices.empty() && llvm::none_of(region.vertices, stays))
      return;
    const RegionId made = regions_.add({region.name, region.pos, machine_, state});
    state ? vertices_[state].regions.push_back(made) : machines_[machine_].regions.push_back(made);
    for (const VertexId vertex : region.vertices)
      if (copies.count(vertex.index()) == 0 && stays(vertex))
        copy_vertex(vertex, made, copies, depth);
  }

  void copy_vertex(VertexId id, RegionId region, Copies& copies, int depth) {
    const Vertex& old = model_.vertices[id];
    VertexId owner = old.owner ? copies.lookup(old.owner.index()) : VertexId();
    if (old.is_point() && !owner && regions_[region].state) {
      owner = regions_[region].state;
      region = vertices_[owner].region;
    }
    const VertexId made = vertices_.add({old.name, old.pos, old.kind, region, owner});
    regions_[region].vertices.push_back(made);
    copies[id.index()] = made;
    vertex_copies_[id].push_back(made);
    for (const auto behaviour : {&Vertex::entry, &Vertex::activity, &Vertex::exit})
      vertices_[made].*behaviour = drafter_.copy_fragment(old.*behaviour, made);
    if (draft_.point_references.count(id.index()) != 0)
      context_.report<Diag::BadVertex>(id, "it refers to no point of its state's submachine");
    if (depth > limits::nesting) {
      context_.report<Diag::TooDeep>(id, limits::nesting);
      return;
    }
    for (const RegionId inner : old.regions)
      copy_region(inner, made, copies, depth + 1);
    if (!old.submachine)
      return;
    const Copies inside = copy_contents(old.submachine, made, depth + 1);
    for (const VertexId point : model_.regions[old.region].vertices) {
      const VertexId meant = draft_.point_references.lookup(point.index());
      const VertexId copy = meant ? inside.lookup(meant.index()) : VertexId();
      if (model_.vertices[point].owner == id && copy && vertices_[copy].owner == made &&
          vertices_[copy].kind == model_.vertices[point].kind)
        copies[point.index()] = copy;
    }
  }

  void copy_transition(TransitionId id, const Copies& copies) {
    Transition transition = model_.transitions[id];
    transition.source = copies.lookup(transition.source.index());
    transition.target = copies.lookup(transition.target.index());
    if (!transition.source || !transition.target) // It is too deep.
      return;
    const TransitionId made(transitions_.size());
    transition.guard = drafter_.copy_fragment(transition.guard, made);
    transition.effect = drafter_.copy_fragment(transition.effect, made);
    transitions_.add(transition);
    transition_copies_[id].push_back(made);
    const std::size_t events = draft_.events.size();
    for (const EventId event : draft_.triggers[id])
      draft_.events[draft_.events.add(draft_.events[event])].text.element = made;
    triggers_.add(draft_.events.since(events));
  }

  SmallVector<Element, 1> copies_of(Element element) const {
    if (const auto vertex = element.as<VertexId>())
      return vertex_copies_[vertex];
    if (const auto transition = element.as<TransitionId>())
      return transition_copies_[transition];
    const auto machine = element.as<MachineId>();
    if (machine && context_.left_out.contains(machine))
      return {};
    return {machine ? Element(new_machines_[machine]) : element};
  }

  template <typename T, typename Get> void renew(std::vector<T>& items, const Get& element_of) {
    for (T item : std::exchange(items, {})) {
      for (const Element copy : copies_of(element_of(item))) {
        element_of(item) = copy;
        items.push_back(item);
      }
    }
  }

  void replace_elements() {
    const auto of_text = [](Text& text) -> Element& { return text.element; };
    renew(draft_.constraints, of_text);
    renew(context_.pool_tags, of_text);
    renew(model_.anchors, [](Anchor& anchor) -> Element& { return anchor.element; });
    model_.machines = std::move(machines_);
    model_.regions = std::move(regions_);
    model_.vertices = std::move(vertices_);
    model_.transitions = std::move(transitions_);
    draft_.specifications = std::move(specifications_);
    draft_.triggers = std::move(triggers_);
    draft_.point_references.clear();
    context_.left_out.clear();
  }

  Context& context_;
  Model& model_;
  Draft& draft_;
  Drafter drafter_;
  Store<MachineId, std::size_t> sizes_;
  Store<MachineId, bool> is_open_;
  // By the old handles.
  Store<MachineId, MachineId> new_machines_;
  Store<VertexId, SmallVector<Element, 1>> vertex_copies_;
  Store<TransitionId, SmallVector<Element, 1>> transition_copies_;
  Store<MachineId, std::vector<TransitionId>> own_transitions_;
  // By the new ones.
  MachineId machine_;
  Store<MachineId, Machine> machines_;
  Store<MachineId, OperationId> specifications_;
  Store<RegionId, Region> regions_;
  Store<VertexId, Vertex> vertices_;
  Store<TransitionId, Transition> transitions_;
  Store<TransitionId, IdRange<EventId>> triggers_;
};

} // namespace

void include_submachines(Context& context) {
  const auto includes = [](const Vertex& vertex) { return static_cast<bool>(vertex.submachine); };
  if (llvm::any_of(context.model.vertices, includes) || !context.draft.point_references.empty() ||
      !context.left_out.empty() || !context.draft.extensions.empty())
    rewrite_machines(context);
}

void rewrite_machines(Context& context) { Inclusion(context).run(); }

} // namespace turnout::check
