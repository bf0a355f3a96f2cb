// A guide is the run that matches a scenario, as a log for the compiled code to follow.
#include "ir/explain/log_projection.h"
#include "ir/uml/log.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::lifting {
namespace {

class GuideWriter {
public:
  GuideWriter(const Subject& subject, const ta::Run& run, ArrayRef<std::int32_t> values)
      : model_(*subject.model), network_(subject.network), run_(run), ranges_(values),
        decoder_(subject, true), projection_(subject, decoder_), before_(run.initial),
        state_(run.initial) {}

  std::string write(ArrayRef<Refused> refusals, bool ends_at_rest) {
    if (!is_in_step())
      end_step(0);
    for (std::size_t i = 0; i <= run_.steps.size(); ++i) {
      for (; !refusals.empty() && refusals.front().step == i; refusals = refusals.drop_front())
        add_refusal(refusals.front());
      if (i == run_.steps.size())
        break;
      const ta::Step& step = run_.steps[i];
      projection_.add(step.parts, step.observations);
      for (const ta::Assignment& change : step.changes)
        state_[change.cell] = change.value;
      if (i + 1 == run_.steps.size() && run_.ending == ta::Ending::Fault)
        return end_in_fault(step.time);
      if (!is_in_step())
        end_step(step.time);
    }
    // Code cannot stop while a caller waits, so such a step is left out, as one that is not over
    // is.
    if (projection_.has_callers() || projection_.entry.head.starts_with("resume "))
      text_.resize(settled_);
    else if (!is_in_step())
      add_line(run_.end, ends_at_rest ? "rest" : "end");
    return text_;
  }

private:
  bool is_in_step() const {
    const auto is_committed = [&](std::int32_t location) {
      return network_.locations[ta::LocationId(static_cast<std::size_t>(location))].kind ==
             ta::LocationKind::Committed;
    };
    return llvm::any_of(ArrayRef<std::int32_t>(state_).take_front(network_.processes.size()),
                        is_committed);
  }

  void add_line(ta::Time time, const std::string& head) {
    text_ += ta::format_time(time, network_.ticks_per_second) + " " + head + "\n";
  }

  void add_entry(ta::Time time) {
    add_line(time, projection_.entry.head);
    for (const std::int32_t choice : projection_.entry.choices)
      text_ += fmt::format("  choose {}\n", choice);
    for (const std::string& detail : projection_.entry.details)
      text_ += "  " + detail + "\n";
  }

  void end_step(ta::Time time) {
    if (!projection_.has_callers() && !projection_.entry.head.starts_with("resume "))
      settled_ = text_.size();
    projection_.end_step(std::exchange(before_, state_), state_);
    if (!projection_.entry.is_silent)
      add_entry(time);
    projection_.begin_step();
  }

  // The code has no part in a `set` that fails.
  std::string end_in_fault(ta::Time time) {
    const bool is_set = projection_.entry.head == "scenario" && projection_.entry.details.empty();
    projection_.end_in_fault();
    is_set ? add_line(time, "end") : add_entry(time);
    return text_;
  }

  /// Once for each role that the actor has.
  void add_refusal(const Refused& refused) {
    const Scenario::Line& line = model_.scenario.value().lines[refused.line];
    const auto signal = line.subject.as<SignalId>();
    const auto operation = line.subject.as<OperationId>();
    const std::size_t count =
        (signal ? model_.signals[signal].parameters : model_.operations[operation].parameters)
            .size();
    std::vector<std::string> arguments;
    for (const Scenario::Argument& argument :
         ArrayRef<Scenario::Argument>(line.arguments).take_front(count))
      arguments.push_back(text_of(argument));
    const std::string input = fmt::format(
        "input {} {}({})", logs::word(model_, model_.instances[line.to].name),
        signal ? logs::word(model_, signal)
               : logs::word(model_, line.input ? model_.called_by(line.input) : operation),
        llvm::join(arguments, ", "));
    const bool has_actor =
        line.actor && (line.lacks_role || !logs::roles_for(model_, line.input).empty());
    if (!has_actor)
      add_line(refused.time, input + "\n  refuse");
    for (const ClassId role : has_actor ? model_.policy.value().roles : std::vector<ClassId>()) {
      const auto word = [&](ClassId id) {
        return " " + logs::word(model_, model_.classes[id].name);
      };
      const bool is_user = model_.classes[line.actor].kind == ClassKind::User;
      if (is_user ? model_.holds_role(line.actor, role) : role == line.actor)
        add_line(refused.time,
                 input + " as" + word(role) + (is_user ? word(line.actor) : "") + "\n  refuse");
    }
  }

  std::string text_of(const Scenario::Argument& argument) const {
    const Type shape = model_.types[argument.type];
    if (!model_.is_usable(argument.type))
      return "_";
    if (argument.range || (!argument.value && shape.kind == TypeKind::Int))
      return std::to_string(argument.range ? ranges_[*argument.range] : shape.low);
    if (!argument.value && shape.kind == TypeKind::Reference &&
        !model_.classes[shape.of].instances.empty())
      return logs::word(model_, model_.instances[model_.classes[shape.of].instances.front()].name);
    std::vector<std::int32_t> scalars;
    decoder_.flatten(argument.type, argument.value, scalars);
    ArrayRef<std::int32_t> rest = scalars;
    return decoder_.take(argument.type, rest);
  }

  const Model& model_;
  const ta::Network& network_;
  const ta::Run& run_;
  ArrayRef<std::int32_t> ranges_;
  Values decoder_;
  LogProjection projection_;
  std::vector<std::int32_t> before_;
  std::vector<std::int32_t> state_;
  std::string text_;
  std::size_t settled_ = 0; ///< The last step that began while no caller waited starts here.
};

} // namespace

std::string as_guide(const Subject& subject, const ta::Run& run, ArrayRef<Refused> refusals,
                     ArrayRef<std::int32_t> values, bool ends_at_rest) {
  return GuideWriter(subject, run, values).write(refusals, ends_at_rest);
}

} // namespace turnout::lifting
