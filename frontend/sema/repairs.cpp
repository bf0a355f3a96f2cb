// Some defects of a drawing have a likely meaning. Each is an error, and is repaired with an
// assumption that `--abstract` accepts. structure.cpp has the rules that allow none.
#include "frontend/drafter.h"
#include "frontend/sema/forks.h"
#include "frontend/sema/passes.h"

#include <llvm/ADT/StringMap.h>

namespace turnout::check {
namespace {

class StructureRepairs {
public:
  explicit StructureRepairs(Context& context)
      : context_(context), model_(context.model), drafter_(context.model, context.draft),
        entering_(model_.vertices.size()), leaving_(model_.vertices.size()) {}

  void run() {
    for (const TransitionId id : model_.transitions.ids()) {
      ++entering_[model_.transitions[id].target];
      ++leaving_[model_.transitions[id].source];
      repair_transition(id);
    }
    if (context_.options.abstract)
      drop_descriptions();
    for (const VertexId id : model_.vertices.ids())
      if (!turnout::is_state(model_.vertices[id].kind))
        repair_pseudostate(id);
    for (const RegionId id : model_.regions.ids()) {
      repair_names(id);
      repair_initials(id);
    }
    has_grown_ |= repair_forks_and_joins(context_);
    if (has_grown_ || !context_.left_out.empty())
      rewrite_machines(context_);
  }

private:
  void assume(TransitionId id, StringRef rule, std::string_view assumption) {
    context_.report<Diag::BadTransition>(id, rule).assumption = assumption;
  }
  void assume(VertexId id, StringRef rule, std::string_view assumption) {
    context_.report<Diag::BadVertex>(id, rule).assumption = assumption;
  }

  static void turn(Vertex& vertex, VertexKind kind) {
    vertex.kind = kind;
    vertex.owner = {};
  }

  void repair_transition(TransitionId id) {
    Transition& transition = model_.transitions[id];
    Vertex& source = model_.vertices[transition.source];
    Vertex& target = model_.vertices[transition.target];
    const auto is_outside = [&](VertexId state, VertexId vertex) {
      return state && vertex != state && !model_.encloses(state, vertex);
    };
    if (!source.is_state() && !context_.draft.triggers[id].empty()) {
      assume(id, "a transition from a pseudostate has no trigger", "it does not wait for it");
      context_.draft.triggers[id] = {};
    }
    if (source.kind == VertexKind::Final && transition.kind != TransitionKind::Deferral) {
      assume(id, "no transition leaves a final state", "it is a plain state");
      source.kind = VertexKind::State;
    }
    if (transition.kind == TransitionKind::Internal && transition.source != transition.target) {
      assume(id, "an internal transition starts and ends at one state", "it is external, as drawn");
      transition.kind = TransitionKind::External;
    }
    if (source.kind == VertexKind::Initial && transition.guard) {
      assume(id, "a transition from an initial pseudostate has no guard", "the guard is ignored");
      transition.guard = {};
    }
    if (transition.kind == TransitionKind::Local && transition.source == transition.target &&
        source.is_state()) {
      context_
          .report<Diag::Unsupported>(id, "a local self-transition", "make it internal or external")
          .assumption = "it is internal";
      transition.kind = TransitionKind::Internal;
    }
    if (source.kind == VertexKind::EntryPoint && is_outside(source.owner, transition.target)) {
      assume(id, "a transition from an entry point leads into its state",
             "the point is a junction beside that state");
      turn(source, VertexKind::Junction);
    }
    if (target.kind == VertexKind::ExitPoint && is_outside(target.owner, transition.source)) {
      assume(id, "a transition to an exit point comes from inside its state",
             "the point is a junction beside that state");
      turn(target, VertexKind::Junction);
    }
    if (target.kind == VertexKind::ExitPoint && !target.owner && leaving_[transition.target] == 0) {
      assume(id, "an entry or exit point of a whole machine is for its use as a submachine",
             "this one is a final state");
      turn(target, VertexKind::Final);
    }
  }

  /// A line of prose in a state's box reads as an internal transition that does nothing. It would
  /// hide that the state is stuck.
  void drop_descriptions() {
    const Draft& draft = context_.draft;
    llvm::StringMap<int> uses;
    const auto head = [](StringRef text) { return text.split('(').first.split(',').first.trim(); };
    for (const Operation& operation : model_.operations)
      uses[model_.names[operation.name]] = 2;
    for (const Class& type : model_.classes)
      uses[model_.names[type.name]] += type.kind == ClassKind::Signal ? 2 : 0;
    const auto is_bare = [&](const Transition& transition) {
      return transition.kind == TransitionKind::Internal && !transition.guard && !transition.effect;
    };
    for (const TransitionId id : model_.transitions.ids())
      for (const EventId event : draft.triggers[id])
        uses[head(draft.events[event].text.chars)] += is_bare(model_.transitions[id]) ? 0 : 2;
    for (const TransitionId id : model_.transitions.ids()) {
      if (!is_bare(model_.transitions[id]) || draft.triggers[id].size() != 1)
        continue;
      const EventDraft& event = draft.events[*draft.triggers[id].begin()];
      const StringRef word = head(event.text.chars);
      if (event.kind == EventDraft::Kind::Typed && uses[word] == 0 && word != "when" &&
          word != "after" && word != "every") {
        context_.report<Diag::Abstracted>(event.text, "is a description of the state",
                                          "no signal has that name, and it does nothing");
        model_.is_abstraction = true;
        context_.left_out.insert(id);
      }
    }
  }

  void repair_pseudostate(VertexId id) {
    Vertex& vertex = model_.vertices[id];
    if (leaving_[id] > 0)
      return;
    const bool is_bar = vertex.kind == VertexKind::Fork || vertex.kind == VertexKind::Join;
    if (entering_[id] == 0 && (vertex.is_branch() || vertex.kind == VertexKind::Fork ||
                               vertex.kind == VertexKind::Initial)) {
      assume(id, "no transition enters or leaves the pseudostate", "it is left out");
      context_.left_out.insert(id);
    } else if (entering_[id] > 0 &&
               (vertex.is_branch() || is_bar || vertex.kind == VertexKind::ExitPoint)) {
      assume(id, "the pseudostate needs a way out", "it is a state that nothing leaves");
      turn(vertex, VertexKind::State);
    }
  }

  void repair_names(RegionId id) {
    llvm::SmallDenseMap<std::uint32_t, int, 32> counts;
    for (const VertexId state : model_.regions[id].vertices) {
      Vertex& vertex = model_.vertices[state];
      if (vertex.kind != VertexKind::State || !vertex.name || ++counts[vertex.name.index()] == 1)
        continue;
      context_.report<Diag::DuplicateName>(state, "states", vertex.name).assumption =
          "this one gets a number";
      const Name stem = vertex.name;
      do
        vertex.name =
            model_.names.join(model_.names[stem] + "_" + std::to_string(counts[stem.index()]++));
      while (++counts[vertex.name.index()] > 1);
    }
  }

  /// All ways to start become the branches of one choice.
  void repair_initials(RegionId id) {
    SmallVector<VertexId, 1> initials;
    for (const VertexId vertex : model_.regions[id].vertices)
      if (model_.vertices[vertex].kind == VertexKind::Initial && leaving_[vertex] > 0)
        initials.push_back(vertex);
    if (initials.empty() && !model_.regions[id].state)
      repair_missing_initial(id);
    if (initials.empty() || (initials.size() == 1 && leaving_[initials.front()] == 1))
      return;
    constexpr std::string_view either = "the region starts in any of these ways";
    for (const VertexId initial : initials) {
      if (initial != initials.front())
        context_.report<Diag::TwoInitials>(initial).assumption = either;
      if (leaving_[initial] > 1)
        assume(initial, "an initial pseudostate has exactly one transition", either);
      model_.vertices[initial].kind = VertexKind::Choice;
    }
    start_at(id, initials);
  }

  /// Of a machine's own region. In a state's, UML gives the lack a meaning.
  void repair_missing_initial(RegionId id) {
    SmallVector<VertexId, 4> points;
    SmallVector<VertexId, 4> states;
    for (const VertexId own : model_.regions[id].vertices) {
      const Vertex& vertex = model_.vertices[own];
      if (vertex.kind == VertexKind::Initial && !context_.left_out.contains(own))
        return;
      if (vertex.kind == VertexKind::EntryPoint && !vertex.owner && leaving_[own] > 0)
        points.push_back(own);
      else if (vertex.kind == VertexKind::State)
        states.push_back(own);
    }
    if (points.empty() && states.empty())
      return;
    for (const VertexId point : points)
      turn(model_.vertices[point], VertexKind::Choice);
    const VertexId first = states.size() == 1 ? states.front() : only_source_in(id);
    context_.report<Diag::NoInitial>(id).assumption =
        !points.empty()      ? "it starts at any of its entry points"
        : states.size() == 1 ? "it starts in its only state"
        : first              ? "it starts in the only state that is left and never entered"
                             : "it starts in any of its states";
    start_at(id, !points.empty() ? points : first ? ArrayRef<VertexId>(first) : states);
  }

  /// The state of a machine's region that transitions leave and none enters, if there is just one.
  VertexId only_source_in(RegionId id) const {
    std::set<VertexId> left;
    std::set<VertexId> entered;
    for (const TransitionId own : model_.machines[model_.regions[id].machine].transitions) {
      const VertexId source = model_.nesting(model_.transitions[own].source).front();
      const VertexId target = model_.nesting(model_.transitions[own].target).front();
      if (source != target)
        left.insert(source), entered.insert(target);
    }
    std::erase_if(left, [&](VertexId own) {
      const Vertex& vertex = model_.vertices[own];
      return vertex.region != id || vertex.kind != VertexKind::State || entered.contains(own);
    });
    return left.size() == 1 ? *left.begin() : VertexId();
  }

  void start_at(RegionId id, ArrayRef<VertexId> starts) {
    const SourcePos pos = model_.vertices[starts.front()].pos;
    const VertexId initial = drafter_.add_vertex({}, pos, VertexKind::Initial, id);
    const VertexId way_in =
        starts.size() == 1 ? starts.front() : drafter_.add_vertex({}, pos, VertexKind::Choice, id);
    if (starts.size() > 1)
      for (const VertexId start : starts)
        connect(way_in, start, pos);
    connect(initial, way_in, pos);
  }

  void connect(VertexId source, VertexId target, SourcePos pos) {
    drafter_.add_transition({.pos = pos, .source = source, .target = target});
    has_grown_ = true;
  }

  Context& context_;
  Model& model_;
  Drafter drafter_;
  Store<VertexId, std::uint32_t> entering_;
  Store<VertexId, std::uint32_t> leaving_;
  bool has_grown_ = false;
};

} // namespace

void repair_structure(Context& context) { StructureRepairs(context).run(); }

} // namespace turnout::check
