#include "ir/lower/machines/storage.h"

namespace turnout::lower {

Storage::Storage(Lowering& lowering, const step::Step& step, std::string name, bool is_shared)
    : lowering_(lowering), model_(lowering.model), b_(lowering.b), step_(step),
      name_(std::move(name)), is_shared_(is_shared), label_numbers_(step.labels.size()),
      labels_(step.labels.size()), latches_(step.latches.size()), watched_(step.changes.size()),
      noticed_(step.changes.size()) {
  std::int32_t count = 0;
  for (const bool is_free : {false, true}) {
    ordered_labels_ = count;
    for (const step::LabelId id : step.labels.ids())
      if (step.labels[id].is_free == is_free)
        label_numbers_[id] = ++count;
  }
  for (const step::Handler& handler : step.handlers)
    if (handler.event == step::Handler::Event::Candidate)
      for (const LocalId parameter : model_.signals[handler.signal].parameters)
        if (lowering.is_read(parameter, step.machines))
          arguments_.try_emplace(parameter);
}

VariableId Storage::declare(Site site, ta::Variable variable) {
  if (!variable.origin.element)
    variable.origin.element = step_.machines.front();
  if (!is_shared_)
    return b_.local(site.owning_template, variable);
  if (!std::exchange(has_heading_, true))
    b_.heading("The machines of " + name_ + " share their steps.");
  variable.name = b_.name(name_ + "_" + lowering_.network.names[variable.name]);
  if (!variable.is_constant)
    variable.type = lowering_.objects.per_instance(step_.tree.type, variable.type);
  return b_.global(variable);
}

ExprId Storage::get(VariableId& known, Site site, const llvm::Twine& name, ta::TypeId type,
                    Element element) {
  if (!known)
    known = declare(site,
                    {.name = b_.name(name), .type = type, .origin = {element, Purpose::Machinery}});
  return is_shared_ ? lowering_.objects.at(known, step_.tree.type, site.self) : b_(known);
}

ta::TypeId Storage::label_type() {
  return b_.range(0, static_cast<std::int32_t>(step_.labels.size()));
}

ExprId Storage::todo(Site site) {
  const auto size = static_cast<std::int32_t>(step_.slots);
  return get(todo_, site, "todo", size > 1 ? b_.array(label_type(), size) : label_type());
}

ExprId Storage::number(step::LabelId id, Site site) {
  if (!labels_[id]) {
    const Element element = step_.labels[id].element;
    const auto transition = element.as<TransitionId>();
    const Regions& regions = lowering_.regions;
    const std::string name =
        transition ? "on_to_" + regions.label(model_.transitions[transition].target)
                   : (element.as<RegionId>() ? "in_" : "from_") + regions.label(element);
    labels_[id] = declare(site, {.name = b_.name(name),
                                 .type = label_type(),
                                 .initial = b_.integer(label_numbers_[id]),
                                 .is_constant = true,
                                 .origin = {{}, Purpose::Machinery}});
  }
  return b_(labels_[id]);
}

ExprId Storage::enabled(Site site) {
  return get(enabled_, site, "enabled",
             b_.array(b_.boolean_type(), static_cast<std::int32_t>(step_.candidates.size())));
}

ta::TypeId Storage::position_type() {
  return b_.range(0, static_cast<std::int32_t>(step_.tree.states.size()));
}

ExprId Storage::scopes(Site site, bool of_last) {
  VariableId& table = scopes_.at(of_last ? 1 : 0);
  if (!table) {
    Exprs items;
    for (const step::Candidate& candidate : step_.candidates)
      items.push_back(
          b_.integer(static_cast<std::int32_t>(of_last ? candidate.last : candidate.first)));
    table =
        declare(site, {.name = b_.name(of_last ? "scope_last" : "scope_first"),
                       .type = b_.array(position_type(), static_cast<std::int32_t>(items.size())),
                       .initial = b_.aggregate(items),
                       .is_constant = true,
                       .origin = {{}, Purpose::Machinery}});
  }
  return b_(table);
}

ExprId Storage::latch(step::LatchId id, Site site) {
  const step::Latch own = step_.latches[id];
  return get(latches_[id], site, own.end ? "open_to_" + lowering_.regions.label(own.end) : "open",
             b_.boolean_type(), own.first);
}

ExprId Storage::is_watched(step::ChangeId id, Site site) {
  const step::Change own = step_.changes[id];
  return get(watched_[id], site, lowering_.regions.label(own.state) + "_when_watched",
             b_.boolean_type(), own.transition);
}

ExprId Storage::is_noticed(step::ChangeId id, Site site) {
  const step::Change own = step_.changes[id];
  return get(noticed_[id], site, lowering_.regions.label(own.state) + "_when_noticed",
             b_.boolean_type(), own.transition);
}

ExprId Storage::completions(Site site) {
  const ta::TypeId number = b_.range(0, lowering_.regions.count(step_.tree.type));
  const std::int32_t size = step_.most_completions;
  return get(completions_, site, "completed", size > 1 ? b_.array(number, size) : number);
}

ExprId Storage::activity(VertexId state, Site site) {
  const auto nodes = static_cast<std::int32_t>(model_.activities.at(state).nodes.size());
  return get(activities_[state], site, lowering_.regions.label(state) + "_do", b_.range(0, nodes),
             state);
}

ExprId Storage::argument(LocalId parameter, Site site) {
  const auto known = arguments_.find(parameter);
  const Local& local = model_.locals[parameter];
  return known == arguments_.end()
             ? ExprId()
             : get(known->second, site, "given_" + lowering_.spelled(local.name),
                   lowering_.objects.type(local.type));
}

ExprId Storage::is_acting(Site site) { return get(is_acting_, site, "acting", b_.boolean_type()); }

ExprId Storage::channel(Site site) {
  const ta::Type type{.kind = ta::TypeKind::Channel, .is_broadcast = true};
  return get(channel_, site, "dispatch",
             channel_ ? ta::TypeId() : lowering_.network.types.add(type));
}

Stmts Storage::tidy(Site site) {
  Stmts all;
  for (const step::LatchId id : step_.latches.ids())
    all.push_back(b_.assign(latch(id, site), b_.boolean(false)));
  for (const LocalId id : llvm::make_first_range(arguments_))
    all.push_back(
        b_.assign(argument(id, site), b_.blank(lowering_.objects.type(model_.locals[id].type))));
  return all;
}

} // namespace turnout::lower
