// Transition selection (UML 2.5.1, 14.2.3.9) decides which states take a signal, or defer it.
//
// An inner transition has priority over an outer one. If several regions may take the signal, the
// enabled transitions become candidates. One may fire when no enabled one lies wholly before it,
// and then rules out those that it overlaps. So those that fire are any maximal set without a
// conflict. If they can affect each other, all are chosen first, and then they interleave.
#include "ir/step/builder.h"

namespace turnout::step {

Builder::Offer& Builder::offer(VertexId top, SignalId signal) {
  const auto [known, is_new] = offers_.try_emplace({top, signal}, Offer{top, signal});
  if (is_new)
    offers_at_[top].push_back(&known->second);
  return known->second;
}

void Builder::survey_signals() {
  for (const VertexId state : tree_.states) {
    const VertexId top = top_of(state);
    for (const SignalId signal : charts_[state].signals()) {
      Offer& own = offer(top, signal);
      own.is_shared |= !own.sources.empty() && model_.are_orthogonal(own.sources.back(), state);
      own.sources.push_back(state);
    }
    for (const SignalId signal : model_.vertices[state].defers) {
      offer(top, signal).deferrers.push_back(state);
      deferrers_[signal].push_back(state);
    }
    const Activity* activity = model_.activity_of(state);
    for (std::uint32_t node = 0; activity != nullptr && node < activity->nodes.size(); ++node)
      if (const ActivityNode& own = activity->nodes[node]; own.kind == ActivityNode::Kind::Accept)
        offer(top, model_.triggers[own.trigger].signal).accepters.emplace_back(state, node + 1);
  }
  for (Offer& own : llvm::make_second_range(offers_)) {
    if (!own.is_shared)
      continue;
    const std::vector<Option> options = options_of(own);
    own.is_interleaved =
        meets_guards(own) || llvm::any_of(options, [&](const Option& option) {
          return option.has_rivals || interference_.of(*option.compound).meets_activity;
        });
    refuse_hidden_conflicts(options);
    own.is_crossed =
        own.is_interleaved && crosses_arguments(options, [](const Option&) { return true; });
    refuse_crossed_arguments(own, options);
  }
  number_candidates(true);
  interleaved_candidates_ = static_cast<std::uint32_t>(step_.candidates.size());
  number_candidates(false);
}

/// Tells whether an activity can change what the guards for the signal have read.
bool Builder::meets_guards(const Offer& offer) const {
  return llvm::any_of(offer.sources, [&](VertexId state) {
    return interference_.is_exposed(Atom::Guards, state, false);
  });
}

std::vector<Builder::Option> Builder::options_of(const Offer& offer) {
  std::vector<Option> options;
  std::vector<Interference::Rival> rivals;
  for (const VertexId source : offer.sources) {
    for (const Reaction* reaction : charts_[source].reactions_to(offer.signal)) {
      for (const CompoundTransition& compound : reaction->ways.compounds) {
        options.push_back({source, reaction, &compound});
        if (offer.is_shared)
          rivals.push_back({model_.vertices[compound.scope].region, &interference_.of(compound)});
      }
    }
  }
  for (auto [option, is_contested] : llvm::zip(options, interference_.contested(rivals)))
    option.has_rivals = is_contested;
  return options;
}

/// A scope leaves out what a compound transition's region entries leave, so they must not leave a
/// state with a rival in it.
void Builder::refuse_hidden_conflicts(ArrayRef<Option> rivals) const {
  for (const Option& own : rivals) {
    const VertexId reach = charts_.reach(model_, *own.compound);
    const auto is_hit = [&](const Option& other) {
      return model_.encloses(reach, other.source) &&
             model_.are_orthogonal(own.compound->scope, other.source);
    };
    if (reach != own.compound->scope && llvm::any_of(rivals, is_hit))
      reporter_.report<Diag::Unsupported>(
          own.compound->first,
          "a transition that enters a state and may at once leave an orthogonal state around it, "
          "while another region takes the same signal",
          "test that way out before the state is entered, or put a choice before it");
  }
}

bool Builder::crosses_arguments(ArrayRef<Option> rivals,
                                llvm::function_ref<bool(const Option&)> counts) const {
  std::map<LocalId, std::size_t> positions;
  for (const Option& own : llvm::make_filter_range(rivals, counts))
    for (const auto& each : llvm::enumerate(model_.triggers[own.reaction->trigger].arguments))
      if (positions.try_emplace(each.value(), each.index()).first->second != each.index())
        return true;
  return false;
}

/// Arguments are kept by name. A latch, a choice and a region entry serve several transitions, and
/// so cannot tell whose argument is meant.
void Builder::refuse_crossed_arguments(const Offer& offer, ArrayRef<Option> rivals) const {
  const auto has_latches = [&](const Option& own) {
    return llvm::any_of(own.compound->actions, [&](const Action& action) {
      return action.region_entry && charts_.region_entries[action.region_entry].reads_guards;
    });
  };
  const auto goes_on = [](const Option& own) {
    return own.compound->ends_at_choice ||
           llvm::any_of(own.compound->actions, [](const Action& action) {
             return action.region_entry || action.kind == Action::Kind::Fork;
           });
  };
  if (crosses_arguments(rivals, has_latches) || (offer.is_crossed && llvm::any_of(rivals, goes_on)))
    reporter_.report<Diag::Unsupported>(llvm::find_if(rivals, goes_on)->compound->first,
                                        "one name for different arguments of a signal here",
                                        "name its arguments alike in all triggers");
}

void Builder::number_candidates(bool interleaved) {
  for (Offer& own : llvm::make_second_range(offers_)) {
    if (!own.is_shared || own.is_interleaved != interleaved)
      continue;
    const std::size_t first = step_.candidates.size();
    for (const Option& option : options_of(own))
      step_.candidates.add({option.source, option.compound->first,
                            static_cast<std::uint32_t>(tree_.first(option.compound->scope)),
                            static_cast<std::uint32_t>(tree_.last(option.compound->scope))});
    own.candidates = step_.candidates.since(first);
  }
}

/// Some, or no, transition from the state itself takes the signal.
ConditionId Builder::takes_at(VertexId state, SignalId signal, bool takes) {
  Conditions parts;
  for (const Reaction* reaction : charts_[state].reactions_to(signal))
    parts.push_back(any_open(reaction->ways, reaction->trigger, takes));
  return takes ? any_of(parts) : all_of(parts);
}

ConditionId Builder::named(Predicate predicate, std::size_t terms) {
  constexpr std::size_t most_inline_terms = 2;
  if (terms <= most_inline_terms || predicate.condition == true_ || predicate.condition == false_)
    return predicate.condition;
  return test(Condition::Kind::Predicate, {{}, step_.predicates.add(predicate).index()});
}

/// Some, or no, active state takes it: of those strictly inside `within`, or of all.
ConditionId Builder::reacts(Offer& offer, VertexId within, bool takes) {
  if (!takes && !model_.is_abstraction)
    return negate(reacts(offer, within, true));
  if (within && model_.vertices[within].regions.empty())
    return truth(!takes);
  if (const auto known = offer.reactions.find({within, takes}); known != offer.reactions.end())
    return known->second;
  const auto position = [&](VertexId state) { return tree_.last(state); };
  const auto from = [&](std::int32_t first) {
    return std::ranges::lower_bound(offer.sources, first, {}, position);
  };
  const auto begin = within ? from(tree_.first(within)) : offer.sources.begin();
  const auto end = within ? from(tree_.last(within)) : offer.sources.end();
  Conditions parts;
  for (auto at = end; at != begin; at = from(tree_.first(*(at - 1)))) {
    const VertexId state = *(at - 1);
    const ConditionId active = is_active(offer.top, state);
    const ConditionId own = takes_at(state, offer.signal, takes);
    parts.append({takes ? all_of({active, own}) : any_of({negate(active), own}),
                  reacts(offer, state, takes)});
  }
  std::ranges::reverse(parts);
  return offer.reactions[{within, takes}] =
             named({takes ? Predicate::Kind::Takes : Predicate::Kind::Refuses, offer.signal,
                    offer.top, within, takes ? any_of(parts) : all_of(parts)},
                   static_cast<std::size_t>(end - begin));
}

ConditionId Builder::lets_through(Offer& offer, VertexId deferrer) {
  return any_of({negate(is_active(offer.top, deferrer)), reacts(offer, deferrer, true),
                 takes_at(deferrer, offer.signal, true)});
}

/// No state defers the signal. Those around a `source` that takes it need not be asked.
ConditionId Builder::lets_in(Offer& offer, VertexId source) {
  const auto may_defer = [&](VertexId deferrer) {
    return !source || model_.encloses(source, deferrer) || model_.are_orthogonal(source, deferrer);
  };
  if (llvm::none_of(offer.deferrers, may_defer))
    return true_;
  if (!offer.lets_in) {
    Conditions parts;
    for (const VertexId deferrer : offer.deferrers)
      parts.push_back(lets_through(offer, deferrer));
    offer.lets_in =
        named({Predicate::Kind::LetsIn, offer.signal, offer.top, {}, all_of(parts)}, parts.size());
  }
  return offer.lets_in;
}

// As in PSSM, an activity that waits for the signal competes with the transitions, and takes it
// even if a state would defer it.
void Builder::add_signal(Offer& offer) {
  const HandlerId handler = add_handler({.event = Handler::Event::Signal,
                                         .element = offer.signal,
                                         .top = offer.top,
                                         .signal = offer.signal,
                                         .ready = step_.places.back().ready});
  step_.handlers[handler].has_unknown =
      model_.is_abstraction && llvm::any_of(options_of(offer), [&](const Option& option) {
        return has_unknown(*option.compound);
      });
  Conditions accepting;
  for (const auto& [state, node] : offer.accepters)
    accepting.push_back(is_at(state, node));
  const ConditionId is_free = negate(any_of(accepting));
  add_deferrals(handler, offer, is_free);
  for (const auto& [state, node] : offer.accepters)
    add_node(handler,
             {.source = state,
              .guard = is_at(state, node),
              .trigger = model_.activities.at(state).nodes[node - 1].trigger},
             state, node, true);
  offer.is_shared ? add_selection(handler, offer) : add_options(handler, offer);
  add_entry(handler,
            {.role = Entry::Role::Discard,
             .element = offer.signal,
             .guard = all_of({is_free, lets_in(offer), reacts(offer, {}, false)}),
             .own_guard = true_,
             .top = offer.top},
            {});
}

/// Of several states that defer the signal, the first holds it.
void Builder::add_deferrals(HandlerId handler, Offer& offer, ConditionId is_free) {
  for (const VertexId state : offer.deferrers) {
    const ConditionId own =
        all_of({is_free, reacts(offer, state, false), takes_at(state, offer.signal, false)});
    Conditions parts{own};
    for (const VertexId earlier :
         ArrayRef(offer.deferrers).take_until([&](VertexId id) { return id == state; }))
      if (model_.encloses(state, earlier) || model_.are_orthogonal(state, earlier))
        parts.push_back(lets_through(offer, earlier));
    add_entry(handler,
              {.role = Entry::Role::Defer,
               .element = state,
               .source = state,
               .guard = all_of(parts),
               .own_guard = own,
               .top = offer.top},
              {});
  }
}

void Builder::add_options(HandlerId handler, Offer& offer) {
  const bool is_full = meets_guards(offer);
  for (const Option& option : options_of(offer)) {
    const TriggerId trigger = option.reaction->trigger;
    Thread thread = start_at(handler, option.source, *option.compound);
    thread.entry.source = option.source;
    thread.entry.trigger = trigger;
    thread.entry.own_guard = is_open(*option.compound, trigger);
    thread.entry.guard = all_of({lets_in(offer, option.source), reacts(offer, option.source, false),
                                 thread.entry.own_guard});
    thread.is_full = is_full;
    if (const Access access = model_.lifecycle_of(offer.signal); access != Access::None)
      fire_lifecycle(thread, *option.compound, access);
    else
      fire(thread, *option.compound);
  }
}

void Builder::add_selection(HandlerId handler, Offer& offer) {
  Commands body;
  CandidateId id = offer.candidates.front();
  for (const Option& option : options_of(offer)) {
    const TriggerId trigger = option.reaction->trigger;
    const Operands own{{}, id.index()};
    body.push_back(
        command(Command::Kind::Enable, own,
                all_of({is_active(offer.top, option.source), reacts(offer, option.source, false),
                        is_open(*option.compound, trigger)})));
    if (const Commands latching = latch(*option.compound, trigger, Company::Neighbours);
        !latching.empty())
      body.push_back(only_if(test(Condition::Kind::Enabled, own), latching));
    add_candidate(offer, option, id);
    id = CandidateId(id.index() + 1);
  }
  const ConditionId takes = reacts(offer, {}, true);
  add_entry(handler,
            {.role = Entry::Role::Select,
             .element = offer.signal,
             .guard = all_of({lets_in(offer), takes}),
             .own_guard = takes,
             .ending = Entry::Ending::Pending},
            body);
}

// The candidates for a signal are in the order of their sources, and a scope holds its source. So
// no later one lies wholly before this.
void Builder::add_candidate(const Offer& offer, const Option& option, CandidateId id) {
  const CompoundTransition& compound = *option.compound;
  const Candidate candidate = step_.candidates[id];
  const Operands own{{}, id.index()};
  const HandlerId handler = add_handler(
      {.event = Handler::Event::Candidate,
       .element = compound.first,
       .state = option.source,
       .signal = offer.signal,
       .candidate = id,
       .ready = all_of({offer.is_interleaved ? test(Condition::Kind::Next, {{}, LabelId().index()})
                                             : test(Condition::Kind::Idle, {{}, 0, step_.slots}),
                        test(Condition::Kind::Enabled, own),
                        candidate.first > 0
                            ? test(Condition::Kind::NoneBefore, {{}, candidate.first, id.index()})
                            : true_})});
  Thread thread{.handler = handler,
                .entry = {.element = compound.first, .trigger = option.reaction->trigger},
                .body = {command(Command::Kind::RuleOut, {{}, candidate.last})},
                .lane = model_.vertices[option.source].region,
                .within = option.source,
                .scope = compound.scope,
                .company = option.has_rivals ? Company::Rivals : Company::Neighbours,
                .reread = offer.is_crossed ? offer.signal : SignalId()};
  if (interference_.of(compound).is_exposed(option.has_rivals))
    cut(thread);
  fire(thread, compound);
  if (has_unknown(compound) && !option.reaction->ways.is_total)
    add_entry(
        handler,
        {.role = Entry::Role::Discard, .element = compound.first, .ending = Entry::Ending::Pending},
        command(Command::Kind::Enable, own, false_));
}

} // namespace turnout::step
