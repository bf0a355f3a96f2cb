// This file prints how the candidates for a signal are enabled, and fire.
//
// In general the runtime's contest holds them. But mostly, those of orthogonal regions cannot rule
// each other out. Each region then has a *lane*, a local variable for the one that it will fire.
#include "backends/cpp/chart.h"

namespace turnout::cpp {

std::vector<const step::Handler*> Chart::candidates_for(SignalId id) const {
  std::vector<const step::Handler*> found = handlers_of(Event::Candidate);
  std::erase_if(found, [&](const step::Handler* handler) { return handler->signal != id; });
  return found;
}

bool Chart::fits_lanes(const step::Entry& selection, SignalId id) const {
  using Kind = step::Command::Kind;
  const std::vector<const step::Handler*> all = candidates_for(id);
  const auto stays_in_lane = [&](const step::Handler* handler) {
    const step::Candidate& own = step_->candidates[handler->candidate];
    const step::Entry& entry = handler->entries.front();
    bool stays = entry.ending == step::Entry::Ending::Pending;
    step_->for_each(entry.body.drop_front(), [&](const step::Command& command) {
      stays = stays && !is_among(command.kind, Kind::Post, Kind::RuleOut);
    });
    const VertexId scope = tree_.states[own.last];
    return stays && (scope == own.source || llvm::none_of(all, [&](const step::Handler* other) {
                       return model_.are_orthogonal(own.source, other->state) &&
                              !model_.are_orthogonal(scope, other->state);
                     }));
  };
  return selection.body.size() == all.size() && llvm::all_of(all, stays_in_lane);
}

/// Only the candidates of the active states are looked at.
Lines Chart::enable(const step::Entry& selection,
                    llvm::function_ref<Lines(VertexId, step::Body)> write) {
  std::map<VertexId, std::vector<step::CommandId>> bodies;
  VertexId source;
  for (const step::CommandId id : selection.body) {
    if (const step::Command& own = step_->commands[id]; own.kind == step::Command::Kind::Enable)
      source = step_->candidates[own.id<step::CandidateId>()].source;
    bodies[source].push_back(id);
  }
  return by_source(llvm::to_vector<8>(llvm::make_first_range(bodies)), [&](VertexId id) {
    known_active_ = id;
    Lines out = write(id, bodies[id]);
    known_active_ = {};
    return out;
  });
}

Lines Chart::switch_on(const std::string& number, ArrayRef<const step::Handler*> candidates) {
  Lines out;
  out.open("switch (" + number + ")");
  for (const step::Handler* handler : candidates)
    out.add_case(std::to_string(handler->candidate.index()), handle(*handler));
  out.add_case("", {});
  out.close();
  return out;
}

Lines Chart::select_in_lanes(const step::Entry& selection, SignalId id) {
  std::map<RegionId, std::vector<const step::Handler*>> lanes;
  for (const step::Handler* handler : candidates_for(id))
    lanes[model_.vertices[handler->state].region].push_back(handler);
  std::vector<RegionId> order;
  llvm::copy_if(tree_.regions, std::back_inserter(order),
                [&](RegionId region) { return lanes.contains(region); });
  Lines out;
  std::map<RegionId, std::string> names;
  std::vector<std::string> taken;
  for (const RegionId region : order) {
    out.add("int {} = -1;", names[region] = locals_->fresh("from_" + title(region)));
    taken.push_back(names[region] + " >= 0");
  }
  out.append(enable(selection, [&](VertexId source, step::Body body) {
    std::vector<step::ConditionId> guards;
    for (const step::CommandId own : body)
      guards.push_back(step_->commands[own].condition);
    return choose(guards, [&](std::size_t i) {
      return Lines(fmt::format("{} = {};", names[model_.vertices[source].region],
                               step_->commands[body[i]].first));
    });
  }));
  for (const RegionId region : order)
    out.append(switch_on(names[region], lanes[region]));
  out.add("return {};", any_of(taken));
  return out;
}

/// The lines return whether any candidate was enabled.
Lines Chart::select(const step::Entry& selection, SignalId id) {
  if (signals_[id].has_lanes)
    return select_in_lanes(selection, id);
  Lines out = enable(selection, [&](VertexId, step::Body body) { return commands(body); });
  out.only_if(contest_ + ".is_empty()", Lines("return false;"));
  out.block("while (!" + contest_ + ".is_empty())",
            switch_on(contest_ + ".next(system().choices())", candidates_for(id)));
  out.put("return true;");
  return out;
}

} // namespace turnout::cpp
