#include "backends/b/compound_transitions.h"

namespace turnout::b {

bool only_enters(const Translation& whole, const Alternatives& ways,
                 std::vector<VertexId>& states) {
  const Model& model = whole.model;
  if (!ways.is_certain() ||
      (ways.compounds[0].end && !model.vertices[ways.compounds[0].end].is_state()))
    return false;
  return llvm::all_of(ways.compounds[0].actions, [&](const Action& action) {
    switch (action.kind) {
    case Action::Kind::Effect: return !model.transitions[action.element.as<TransitionId>()].effect;
    case Action::Kind::Continue:
      return only_enters(whole, whole.charts.region_entries[action.region_entry].ways, states);
    case Action::Kind::Enter: {
      const Vertex& state = model.vertices[states.emplace_back(action.element.as<VertexId>())];
      return state.kind == VertexKind::State && !state.entry && !state.activity;
    }
    default: return false;
    }
  });
}

FlowGraph::Test CompoundTransitions::is_active(VertexId state) const {
  return [&program = program_, self = frame_.self, name = whole_.states.at(state),
          region = whole_.regions.at(model_.vertices[state].region)](State& own) {
    return member(pair(program.get(own, self).term, name), own.read(region));
  };
}

FlowGraph::Test CompoundTransitions::is_open(const CompoundTransition& compound, bool is_wanted) {
  if (!compound.facts.empty())
    throw Refusal{"history, or a join of regions", "keep the state in an attribute"};
  std::vector<std::pair<FlowGraph::Test, bool>> tests;
  for (const Test& test : compound.tests)
    tests.emplace_back(code_.test(model_.guard_of(test.transition), is_wanted != test.negated),
                       test.negated);
  return [tests](State& state) {
    Term all = truth();
    for (const auto& [test, is_negated] : tests)
      all = both(all, is_negated ? negated(test(state)) : test(state));
    return all;
  };
}

void CompoundTransitions::take_one(const Alternatives& ways) {
  if (ways.is_certain()) {
    play(ways.compounds[0]);
    return;
  }
  std::vector<FlowGraph::Test> tests;
  for (const CompoundTransition& compound : ways.compounds)
    tests.push_back(is_open(compound));
  const auto play_one = [&](std::size_t i) { play(ways.compounds[i]); };
  if (ways.is_total)
    program_.select(tests, play_one);
  else
    program_.select(tests, play_one, [&] { program_.stop(FlowGraph::Kind::Fault); });
}

void CompoundTransitions::complete(VertexId state) {
  if (whole_.charts[state].completes())
    program_.act([&program = program_, self = frame_.self, name = whole_.states.at(state),
                  &runner = runner_](State& own) {
      own.write(runner.completed, united(own.read(runner.completed),
                                         set_of(pair(program.get(own, self).term, name))));
    });
}

void CompoundTransitions::enter(VertexId id) {
  const Vertex& vertex = model_.vertices[id];
  program_.act([&program = program_, self = frame_.self, name = whole_.states.at(id),
                region = whole_.regions.at(vertex.region)](State& own) {
    own.put(region, program.get(own, self).term, name);
  });
  code_.behaviour(vertex.entry);
  code_.behaviour(vertex.activity);
  if (vertex.regions.empty())
    complete(id);
  const VertexId parent = model_.parent(id);
  if (vertex.kind != VertexKind::Final || !parent || !whole_.charts[parent].completes())
    return;
  std::vector<std::vector<FlowGraph::Test>> finals;
  for (const RegionId region : model_.vertices[parent].regions) {
    if (region != vertex.region)
      finals.emplace_back();
    for (const VertexId other : model_.regions[region].vertices)
      if (region != vertex.region && model_.vertices[other].kind == VertexKind::Final)
        finals.back().push_back(is_active(other));
  }
  program_.branch(
      [finals](State& state) {
        Term all = truth();
        for (const std::vector<FlowGraph::Test>& region : finals) {
          Term one = truth(false);
          for (const FlowGraph::Test& test : region)
            one = either(one, test(state));
          all = both(all, one);
        }
        return all;
      },
      [&] { complete(parent); });
}

bool CompoundTransitions::has_exit_code(VertexId id) const {
  const Vertex& vertex = model_.vertices[id];
  return vertex.is_state() &&
         (vertex.exit || !vertex.regions.empty() || whole_.charts[id].completes());
}

void CompoundTransitions::clear(RegionId id) {
  std::vector<VertexId> special;
  llvm::copy_if(model_.regions[id].vertices, std::back_inserter(special),
                [&](VertexId own) { return has_exit_code(own); });
  std::vector<FlowGraph::Test> tests;
  llvm::transform(special, std::back_inserter(tests), [&](VertexId own) { return is_active(own); });
  program_.select(
      tests, [&](std::size_t i) { leave(special[i]); },
      [&] {
        program_.act([&program = program_, self = frame_.self, region = whole_.regions.at(id)](
                         State& own) { own.remove(region, program.get(own, self).term); });
      });
}

void CompoundTransitions::leave(VertexId id) {
  const Vertex& vertex = model_.vertices[id];
  for (const RegionId region : vertex.regions)
    clear(region);
  code_.behaviour(vertex.exit);
  program_.act([&program = program_, self = frame_.self, region = whole_.regions.at(vertex.region),
                name = whole_.states.at(id),
                completed = whole_.charts[id].completes() ? runner_.completed : ""](State& own) {
    const Term object = program.get(own, self).term;
    own.remove(region, object);
    if (!completed.empty())
      own.write(completed, binary(own.read(completed), "-", set_of(pair(object, name))));
  });
}

void CompoundTransitions::play(const CompoundTransition& compound) {
  for (const Action& action : compound.actions) {
    switch (action.kind) {
    case Action::Kind::Leave: leave(action.element.as<VertexId>()); break;
    case Action::Kind::Clear: clear(action.element.as<RegionId>()); break;
    case Action::Kind::Effect:
      code_.behaviour(model_.transitions[action.element.as<TransitionId>()].effect);
      break;
    case Action::Kind::Fork:
      for (const TransitionId branch : action.branches)
        code_.behaviour(model_.transitions[branch].effect);
      break;
    case Action::Kind::Await: break;
    case Action::Kind::Enter: enter(action.element.as<VertexId>()); break;
    case Action::Kind::Continue:
      if (const RegionEntry& region_entry = whole_.charts.region_entries[action.region_entry];
          region_entry.is_plain && !region_entry.reads_guards)
        take_one(region_entry.ways);
      else
        throw Refusal{"an entry into a region by way of a choice, a guard or an exit",
                      "enter a state first"};
      break;
    case Action::Kind::Idle:
      throw Refusal{"a region that is not entered", "give it an initial pseudostate",
                    action.element};
    case Action::Kind::Complete:
      throw Refusal{"a region that ends without a final state", "lead the transition to one",
                    action.element};
    default: throw Refusal{"terminate, or a join of regions", "give each region a final state"};
    }
  }
  if (!compound.ends_at_choice)
    return;
  if (const auto [open, is_new] = open_choices_.try_emplace(compound.end, program_.here());
      !is_new) {
    program_.jump(open->second);
    return;
  }
  program_.jump(program_.here() + 1);
  take_one(whole_.charts[compound.end].onward);
  open_choices_.erase(compound.end);
}

} // namespace turnout::b
