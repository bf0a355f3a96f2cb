#include "ir/explain/log_projection.h"

#include "ir/explain/observed_messages.h"
#include "ir/uml/log.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::lifting {

LogProjection::LogProjection(const Subject& subject, const Values& values)
    : entry{"start"}, model_(subject.model), network_(&subject.network), values_(&values) {}

void LogProjection::begin_step() {
  entry = {};
  acting_ = {};
  written_input.clear();
  has_fired_ = has_called_ = false;
}

std::string LogProjection::name(InstanceId id) const {
  return logs::word(*model_, model_->instances[id].name);
}

std::string LogProjection::message(const std::string& word, ArrayRef<TypeId> types,
                                   ArrayRef<std::int32_t> scalars) const {
  std::vector<std::string> texts;
  for (const TypeId type : types)
    texts.push_back(model_->is_usable(type) ? values_->take(type, scalars) : "_");
  return word + "(" + llvm::join(texts, ", ") + ")";
}

/// An input looks like `door open(2) as Guard`. The values of its mark end with the callers.
void LogProjection::observe_stimulus(const ta::Observation& seen) {
  const Model& model = *model_;
  const auto signal = network_->source_map->marks[seen.mark].element.as<SignalId>();
  const InstanceId receiver = ta::instance_of(network_->processes[seen.process]);
  const ArrayRef<std::int32_t> scalars = ArrayRef(seen.values).drop_front();
  if (receiver == model.tester) {
    entry.head = "scenario";
    return;
  }
  const Signal& own = model.signals[signal];
  const auto types = ObservedMessage{.subject = signal}.types(model);
  // A link that nothing reads is left empty, but an input always has an object.
  std::vector<std::int32_t> filled = scalars.vec();
  std::size_t at = 0;
  for (const TypeId type : types) {
    const Type shape = model.types[type];
    if (shape.kind == TypeKind::Reference && !values_->instance(shape.of, filled[at]) &&
        !model.classes[shape.of].instances.empty())
      filled[at] = network_->source_map->links[model.classes[shape.of].instances.front()];
    at += model.is_usable(type) ? static_cast<std::size_t>(values_->size_of(type)) : 0;
  }
  stimulus_ = message(logs::word(model, signal), types, filled);
  std::string text = "input " + name(receiver) + " " + stimulus_;
  const auto actor = [&](ClassId id) { return " " + logs::word(model, model.classes[id].name); };
  if (own.callers > 0)
    text += " as" + actor(model.policy->roles.at(
                        static_cast<std::size_t>(scalars[scalars.size() - own.callers])));
  else if (const std::vector<ClassId> roles = logs::roles_for(model, signal); !roles.empty())
    text += " as" + actor(roles.front());
  if (own.callers == 2 && scalars.back() > 0)
    text += actor(model.policy->users.at(static_cast<std::size_t>(scalars.back()) - 1).id);
  entry.head = text;
}

void LogProjection::add_detail(const char* verb, InstanceId object, Element element) {
  entry.details.push_back(verb + (" " + name(object)) + " " + logs::label(*model_, element));
}

/// A machine whose start does nothing has no edge for it, and so no mark.
void LogProjection::start_processes(std::size_t end) {
  for (; started_ < end; ++started_) {
    const ta::Process& process = network_->processes[ta::ProcessId(started_)];
    const VertexId state =
        ta::active_state(network_->locations[network_->templates[process.of].initial]);
    if (state && !model_->is_hidden(state))
      add_detail("enter", ta::instance_of(process), state);
  }
}

/// A dispatcher starts the machines of its instance, so they do not count as being before it.
void LogProjection::start_before(ta::ProcessId acting) {
  const ta::Process& process = network_->processes[acting];
  std::size_t end = acting.index();
  while (end > started_ &&
         network_->templates[process.of].origin.purpose == ta::Purpose::Dispatch &&
         ta::instance_of(network_->processes[ta::ProcessId(end - 1)]) == ta::instance_of(process))
    --end;
  start_processes(end);
}

void LogProjection::add(ArrayRef<ta::Part> parts, ArrayRef<ta::Observation> observations) {
  if (!acting_)
    acting_ = ta::instance_of(network_->processes[parts.front().process]);
  start_before(parts.front().process);
  for (const ta::Part& part : parts)
    for (const auto& [variable, value] :
         llvm::zip(network_->edges[part.edge].selects, part.selections))
      if (!network_->source_map->selected.contains(variable))
        entry.choices.push_back(value);
  for (const ta::Observation& seen : observations)
    observe(seen);
}

void LogProjection::observe_pool(const ta::Observation& seen, ta::Mark::Kind kind) {
  std::vector<std::string>& pool = pools_[acting_];
  const auto letter = pool.begin() + seen.values.front();
  entry.head = "take " + name(acting_) + " " + *letter;
  entry.is_silent = !model_->drawn_behaviour(model_->instances[acting_].type);
  if (kind == ta::Mark::Kind::Defer)
    entry.details.emplace_back("defer");
  else
    pool.erase(letter);
}

void LogProjection::observe_call(const ta::Observation& seen) {
  const ta::Mark& mark = network_->source_map->marks[seen.mark];
  const InstanceId object = values_->instance(mark.receiver, seen.values[0]);
  const bool is_call = mark.kind == ta::Mark::Kind::Call;
  if (!object || (is_call && seen.values[1] < 0))
    return;
  const ObservedMessage call{.kind = is_call ? ObservedMessage::Kind::Message
                                             : ObservedMessage::Kind::Reply,
                             .subject = mark.element};
  entry.details.push_back((is_call ? "call " : "return ") + name(object) + " " +
                          message(logs::word(*model_, mark.element.as<OperationId>()),
                                  call.types(*model_),
                                  ArrayRef<std::int32_t>(seen.values).drop_front(2)));
}

void LogProjection::observe_send(const ta::Observation& seen) {
  const Model& model = *model_;
  const ta::Mark& mark = network_->source_map->marks[seen.mark];
  const auto signal = mark.element.as<SignalId>();
  const InstanceId receiver = values_->instance(mark.receiver, seen.values.front());
  if (!receiver)
    return;
  const std::string text =
      message(logs::word(model, signal), ObservedMessage{.subject = signal}.types(model),
              ArrayRef(seen.values).drop_front());
  entry.details.push_back("send " + name(receiver) + " " + text);
  if (model.classes[model.instances[receiver].type].behaviour)
    pools_[receiver].push_back(text);
  has_called_ = model.signals[signal].is_call;
}

void LogProjection::observe_answer(const ta::Observation& seen) {
  const auto signal = network_->source_map->marks[seen.mark].element.as<SignalId>();
  if (!signal) // A log has no answer to the environment.
    return;
  ArrayRef<std::int32_t> result = ArrayRef(seen.values).drop_front();
  const TypeId type = model_->signals[signal].result;
  entry.details.push_back(type == Types::nothing ? "answer"
                                                 : "answer " + values_->take(type, result));
}

void LogProjection::observe(const ta::Observation& seen) {
  const Model& model = *model_;
  const ta::Mark& mark = network_->source_map->marks[seen.mark];
  const InstanceId own = ta::instance_of(network_->processes[seen.process]);
  const auto transition = mark.element.as<TransitionId>();
  const VertexId source =
      transition ? model.transitions[transition].source : mark.element.as<VertexId>();
  has_fired_ |= mark.kind == ta::Mark::Kind::Fire;
  if (entry.head.empty() &&
      (mark.kind == ta::Mark::Kind::Fire || mark.kind == ta::Mark::Kind::Lose))
    entry.head =
        (transition ? logs::cause_of(model, transition).str() : "completion") + " " + name(own);
  switch (mark.kind) {
  case ta::Mark::Kind::Fire:
  case ta::Mark::Kind::Enter:
    if (!model.is_hidden(source) && (!transition || model.vertices[source].is_state()))
      add_detail(transition ? "fire" : "enter", own, mark.element);
    break;
  case ta::Mark::Kind::Finish: add_detail("finish", own, mark.element); break;
  case ta::Mark::Kind::Lose: add_detail("lose", own, mark.element); break;
  case ta::Mark::Kind::Take:
  case ta::Mark::Kind::Defer: observe_pool(seen, mark.kind); break;
  case ta::Mark::Kind::Call:
  case ta::Mark::Kind::Return: observe_call(seen); break;
  case ta::Mark::Kind::Discard:
    if (!has_fired_ && entry.head.starts_with("take "))
      entry.details.emplace_back("discard");
    break;
  case ta::Mark::Kind::Activity:
    entry.head = entry.head.empty() ? "activity " + name(own) : entry.head;
    add_detail("do", own, mark.element);
    has_fired_ = true;
    break;
  case ta::Mark::Kind::Stimulus: observe_stimulus(seen); break;
  case ta::Mark::Kind::Hold:
    entry.details.emplace_back("defer");
    pools_[own].push_back(written_input.empty() ? stimulus_ : written_input);
    break;
  case ta::Mark::Kind::Send: observe_send(seen); break;
  case ta::Mark::Kind::Answer: observe_answer(seen); break;
  case ta::Mark::Kind::Resume:
    entry.head = "resume " + name(own);
    --callers_;
    break;
  default: break;
  }
}

void LogProjection::end_step(ArrayRef<std::int32_t> before, ArrayRef<std::int32_t> after) {
  start_processes(network_->processes.size());
  if (has_called_) {
    entry.details.emplace_back("wait");
    ++callers_;
  }
  for (const auto& [storage, text] : values_->changes(before, after))
    if (!model_->attributes[storage->attribute].is_hidden)
      entry.details.push_back("set " + (storage->instance ? name(storage->instance) + "." : "") +
                              logs::attribute_word(*model_, storage->attribute) + " " + text);
}

void LogProjection::end_in_fault() {
  if (entry.head.empty())
    entry.head = "step " + name(acting_);
  entry.details.emplace_back("fault");
}

} // namespace turnout::lifting
