// A machine that extends another becomes one plain machine (UML 2.5.1, 14.3.3; PSSM 8.5.3). It has
// all parts of the general machine, each merged with the part that redefines it, and then its own.
//
// A behaviour, a guard or a target replaces the one that is inherited. Triggers, deferrals, regions
// and vertices are added.
#include "frontend/drafter.h"
#include "frontend/sema/passes.h"
#include "ir/support/limits.h"

namespace turnout::check {
namespace {

/// It leads from the parts of a machine, and of all that it extends, to those of its plain form.
using Image = std::map<Element, Element>;

/// Merges one extension with its general machine, which is plain.
class Extension {
public:
  Extension(Context& context, MachineId id, const Image& of_general)
      : context_(context), model_(context.model), draft_(context.draft), drafter_(model_, draft_),
        id_(id), own_(model_.machines[id]),
        general_(model_.machines[draft_.redefined.at(id).as<MachineId>()]),
        of_general_(of_general) {}

  Image run() {
    find_redefiners();
    const std::size_t vertices = model_.vertices.size();
    const std::size_t transitions = model_.transitions.size();
    model_.machines[id_].regions.clear();
    merge_regions(general_.regions, own_.regions, {});
    for (const auto& [general, own] : pairs(ids_of(general_.transitions), ids_of(own_.transitions)))
      merge_transition(general, own);
    model_.machines[id_].vertices = model_.vertices.since(vertices);
    model_.machines[id_].transitions = model_.transitions.since(transitions);
    for (const TransitionId id : own_.transitions)
      context_.left_out.insert(id);
    copy_constraints();
    for (const auto& [older, general] : of_general_)
      if (image_.contains(general))
        image_[older] = image_[general];
    return std::move(image_);
  }

private:
  static std::vector<TransitionId> ids_of(IdRange<TransitionId> range) {
    std::vector<TransitionId> ids;
    for (const TransitionId id : range)
      ids.push_back(id);
    return ids;
  }

  void refuse(Element element, StringRef rule) const {
    context_.report<Diag::BadRedefinition>(element, rule);
  }

  /// A part of a machine further up stands for what has become of it.
  Element in_general(Element part) const {
    const auto found = of_general_.find(part);
    return found == of_general_.end() ? part : found->second;
  }

  void find_redefiners() {
    const auto note = [&](Element own) {
      const auto found = draft_.redefined.find(own);
      if (found != draft_.redefined.end() &&
          !redefiners_.try_emplace(in_general(found->second), own).second)
        refuse(own, "another part of this machine redefines the same one");
    };
    llvm::for_each(own_.regions, note);
    for (const VertexId id : own_.vertices) {
      note(id);
      llvm::for_each(model_.vertices[id].regions, note);
    }
    for (const TransitionId id : own_.transitions)
      note(id);
  }

  /// Gives each general part with the one that redefines it, if any, and then the new ones.
  template <typename Ids, typename I = typename Ids::value_type>
  std::vector<std::pair<I, I>> pairs(const Ids& generals, const Ids& owns) const {
    std::set<I> rest(owns.begin(), owns.end());
    std::vector<std::pair<I, I>> all;
    for (const I general : generals) {
      const auto found = redefiners_.find(general);
      const I own = found == redefiners_.end() ? I() : found->second.template as<I>();
      all.emplace_back(general, rest.erase(own) != 0 ? own : I());
    }
    for (const I own : owns) {
      if (!rest.contains(own))
        continue;
      if (draft_.redefined.contains(own))
        refuse(own, "what it redefines is no part of the machine, state or region that its owner "
                    "redefines");
      all.emplace_back(I(), own);
    }
    return all;
  }

  void map(Element general, Element own, Element made) {
    for (const Element part : {general, own})
      if (part)
        image_[part] = made;
  }

  VertexId image_of(VertexId id) const {
    const auto found = image_.find(in_general(id));
    return found == image_.end() ? VertexId() : found->second.as<VertexId>();
  }

  void merge_regions(const SmallVector<RegionId, 1>& generals, const SmallVector<RegionId, 1>& owns,
                     VertexId state) {
    for (const auto& [general, own] : pairs(generals, owns)) {
      const Region first = general ? model_.regions[general] : Region();
      const Region second = own ? model_.regions[own] : Region();
      const RegionId made = drafter_.add_region(second.name ? second.name : first.name,
                                                (own ? second : first).pos, id_, state);
      map(general, own, made);
      for (const auto& [inherited, vertex] : pairs(first.vertices, second.vertices))
        merge_vertex(inherited, vertex, made);
    }
  }

  void merge_vertex(VertexId general, VertexId own, RegionId region) {
    const Vertex first = general ? model_.vertices[general] : Vertex();
    const Vertex second = own ? model_.vertices[own] : Vertex();
    const Vertex& last = own ? second : first;
    if (general && first.kind != last.kind)
      refuse(own, "a vertex redefines only one of its own kind");
    const VertexId made =
        drafter_.add_vertex(second.name ? second.name : first.name, last.pos, last.kind, region);
    map(general, own, made);
    Vertex& vertex = model_.vertices[made];
    vertex.owner = last.owner ? image_of(last.owner) : VertexId();
    vertex.submachine = second.submachine ? second.submachine : first.submachine;
    for (const auto part : {&Vertex::entry, &Vertex::activity, &Vertex::exit})
      vertex.*part = drafter_.copy_fragment(second.*part ? second.*part : first.*part, made);
    for (const VertexId part : {general, own})
      if (const VertexId point = part ? draft_.point_references.lookup(part.index()) : VertexId())
        draft_.point_references[made.index()] = point;
    merge_regions({first.regions.begin(), first.regions.end()},
                  {second.regions.begin(), second.regions.end()}, made);
  }

  void merge_transition(TransitionId general, TransitionId own) {
    Transition transition = model_.transitions[own ? own : general];
    const Transition first = general ? model_.transitions[general] : transition;
    transition.source = image_of(transition.source);
    transition.target = image_of(transition.target);
    if (!transition.source || !transition.target) {
      refuse(own ? own : general, "one of its ends is no vertex of the machine that it extends");
      return;
    }
    if (transition.source != image_of(first.source))
      refuse(own, "a transition keeps the source of the one that it redefines");
    const TransitionId made(model_.transitions.size());
    for (const auto part : {&Transition::guard, &Transition::effect})
      transition.*part =
          drafter_.copy_fragment(transition.*part ? transition.*part : first.*part, made);
    drafter_.add_transition(transition);
    map(general, own, made);
    const std::size_t events = draft_.events.size();
    for (const TransitionId part : {general, own})
      for (const EventId event : part ? draft_.triggers[part] : IdRange<EventId>())
        add_event(draft_.events[event], events, made);
    draft_.triggers[made] = draft_.events.since(events);
  }

  /// The transition's events begin at `first`. One that it has already is not added.
  void add_event(EventDraft event, std::size_t first, TransitionId id) {
    for (const EventId other : draft_.events.since(first))
      if (const EventDraft& known = draft_.events[other]; known.kind == event.kind &&
                                                          known.subject == event.subject &&
                                                          known.text.chars == event.text.chars)
        return;
    event.text.element = id;
    draft_.events.add(event);
  }

  void copy_constraints() {
    std::map<Element, Element> constrained;
    for (Text text : std::vector(draft_.constraints)) {
      const auto made = image_.find(text.element);
      if (made == image_.end())
        continue;
      if (text.part != Part::Remark &&
          constrained.try_emplace(made->second, text.element).first->second != text.element)
        refuse(made->second, "it has a constraint, and so has the part that it redefines, so one "
                             "may replace the other or both may hold; keep one");
      text.element = made->second;
      draft_.constraints.push_back(text);
    }
    for (Anchor anchor : std::vector(model_.anchors)) {
      if (const auto made = image_.find(anchor.element); made != image_.end()) {
        anchor.element = made->second;
        model_.anchors.push_back(anchor);
      }
    }
  }

  Context& context_;
  Model& model_;
  Draft& draft_;
  Drafter drafter_;
  MachineId id_;
  Machine own_;
  Machine general_;
  const Image& of_general_;
  std::map<Element, Element> redefiners_; ///< The key is a part of the general machine.
  Image image_;
};

/// A transition's name may be its trigger, which a redefinition with another name must inherit.
void take_triggers_from_names(Context& context) {
  Model& model = context.model;
  split_labels(context);
  std::set<Name> events;
  for (const Operation& operation : model.operations)
    events.insert(operation.name);
  for (const Class& type : model.classes)
    if (type.kind == ClassKind::Signal)
      events.insert(type.name);
  for (const auto& [own, general] : context.draft.redefined) {
    for (const TransitionId id : {own.as<TransitionId>(), general.as<TransitionId>()}) {
      if (!id || !context.draft.triggers[id].empty())
        continue;
      Transition& transition = model.transitions[id];
      if (transition.name && events.contains(transition.name) &&
          model.vertices[transition.source].is_state())
        context.draft.set_trigger(id, {.text = {model.names[std::exchange(transition.name, {})],
                                                transition.pos, id, Part::Trigger}});
    }
  }
}

/// A class with machines of its own inherits none, so it must extend all of them or none.
void refuse_lost_machines(Context& context, MachineId id, MachineId general) {
  const Model& model = context.model;
  const ClassId parent = model.machines[general].owner;
  const ClassId heir = model.machines[id].owner;
  const auto is_kept = [&](MachineId other) {
    const auto extends_it = [&](const std::pair<const Element, Element>& link) {
      return link.second == Element(other) &&
             llvm::is_contained(std::array{heir, parent},
                                model.machines[link.first.as<MachineId>()].owner);
    };
    return llvm::any_of(context.draft.redefined, extends_it) ||
           llvm::any_of(model.vertices, [&](const Vertex& own) { return own.submachine == other; });
  };
  for (const MachineId other : model.machines.ids())
    if (parent && heir && parent != heir && model.machines[other].owner == parent &&
        !is_kept(other))
      context.report<Diag::BadRedefinition>(
          id, "its class would not run the machine '" +
                  model.names[model.machines[other].name].str() +
                  "', which runs beside the one that this extends; extend that too");
}

} // namespace

void merge_extensions(Context& context) {
  Model& model = context.model;
  if (context.draft.extensions.empty())
    return;
  take_triggers_from_names(context);
  const std::size_t most = model.vertices.size() + limits::copied_vertices;
  std::map<MachineId, Image> images;
  for (const MachineId id : context.draft.extensions) {
    const auto general = context.draft.redefined.at(id).as<MachineId>();
    refuse_lost_machines(context, id, general);
    if (model.vertices.size() > most) {
      context.report<Diag::TooManyCopies>(Element(), limits::copied_vertices);
      break;
    }
    images[id] = Extension(context, id, images[general]).run();
    if (model.machines[general].owner == model.machines[id].owner)
      context.left_out.insert(general);
  }
  for (auto& [index, point] : context.draft.point_references)
    if (const VertexId state = model.vertices[VertexId(index)].owner)
      if (Image& image = images[model.vertices[state].submachine]; image.contains(point))
        point = image[point].as<VertexId>();
}

} // namespace turnout::check
