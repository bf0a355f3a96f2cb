// This file writes the model's guards and behaviours as functions, and prints the step's
// conditions.
#include "backends/cpp/body.h"
#include "backends/cpp/chart.h"
#include "ir/uml/describe.h"
#include "ir/uml/expression_text.h"
#include <stdexcept>

namespace turnout::cpp {
namespace {

using Asks = step::Condition::Kind;

const char* prefix_for(Part part) {
  switch (part) {
  case Part::Guard: return "guard_";
  case Part::Entry: return "entry_";
  case Part::Exit: return "exit_";
  case Part::Effect: return "effect_";
  default: return "do_";
  }
}

std::vector<std::string> without_blanks(ArrayRef<std::string> names) {
  std::vector<std::string> kept;
  llvm::copy_if(names, std::back_inserter(kept), [](StringRef own) { return !own.empty(); });
  return kept;
}

} // namespace

/// A parameter that code cannot use has an empty name.
void Chart::open_parameters(SignalId id) {
  locals_ = std::make_unique<Scope>(&unit_.names.around_locals(type_));
  parameters_.clear();
  read_.clear();
  for (const LocalId parameter : model_.signals[id].parameters) {
    const Local& local = model_.locals[parameter];
    parameters_.push_back(model_.is_usable(local.type) ? locals_->fresh(model_.names[local.name])
                                                       : "");
  }
}

std::vector<std::string> Chart::close_parameters(SignalId id) {
  std::vector<std::string> declared;
  for (const auto& [parameter, name] : llvm::zip(model_.signals[id].parameters, parameters_))
    if (!name.empty())
      declared.push_back(fmt::format("{}{} {}", read_.contains(name) ? "" : "[[maybe_unused]] ",
                                     unit_.wide_type(model_.locals[parameter].type), name));
  parameters_.clear();
  return declared;
}

/// Gives a name for each parameter that the function has, for a call that passes them all on.
std::vector<std::string> Chart::pass_parameters() {
  read_.insert(parameters_.begin(), parameters_.end());
  return without_blanks(parameters_);
}

std::map<LocalId, std::string> Chart::arguments_of(TriggerId trigger) const {
  std::map<LocalId, std::string> found;
  for (const auto& [local, name] : llvm::zip(model_.triggers[trigger].arguments, parameters_))
    found[local] = name;
  return found;
}

const Chart::Code& Chart::function_for(FragmentId id) {
  Code& made = functions_[id];
  if (!made.name.empty())
    return made;
  const Fragment& fragment = model_.fragments[id];
  const std::string where = describe(model_, fragment.text.element, fragment.text.part);
  Body code(unit_, type_, where);
  if (fragment.result && fragment.result != Types::nothing) {
    code.result = fragment.result;
    std::string& holder = results_[fragment.result];
    code.answer = holder = holder.empty() ? fresh("result_") : holder;
  }
  fragment.value ? code.out.add("return {};", code.value(fragment.value).text)
                 : static_cast<void>(code.block(fragment.body));
  made = {fresh(prefix_for(fragment.text.part) + title(fragment.text.element)), code.arguments()};
  Function function{.name = made.name,
                    .result = fragment.value ? "bool" : "void",
                    .body = code.finish(),
                    .comment = where + ": " + fragment.text.chars.str(),
                    .before = "inline"};
  for (const LocalId local : made.arguments)
    function.parameters.push_back(
        code.parameter(local, unit_.wide_type(model_.locals[local].type)));
  unit_.define(type_, function);
  return made;
}

/// Gives a call of the guard or the behaviour. An argument that is not at hand has been kept.
std::string Chart::invoke(FragmentId id, const std::map<LocalId, std::string>& at_hand) {
  const Code& function = function_for(id);
  std::vector<std::string> arguments;
  for (const LocalId local : function.arguments) {
    arguments.push_back(at_hand.contains(local) ? at_hand.at(local) : kept(local));
    read_.insert(arguments.back());
  }
  return function.name + "(" + listed(arguments) + ")";
}

const std::string& Chart::kept(LocalId argument) {
  std::string& name = kept_[argument];
  if (name.empty())
    name = fresh("given_" + model_.names[model_.locals[argument].name].str() + "_");
  return name;
}

/// Gives a call that reads the condition of a `when`, or a test of an activity.
std::string Chart::holds(const step::Condition& own) {
  const auto expr = own.id<ExprId>();
  std::string& name = tests_[expr];
  if (name.empty()) {
    const std::string where =
        describe(model_, own.element, own.vertex() ? Part::Activity : Part::Trigger);
    Body code(unit_, type_, where);
    code.out.add("return {};", code.value(expr).text);
    name = fresh("condition_" + title(own.element));
    define(name, code.finish(), where + ": " + expression_text(model_, expr), "bool");
  }
  return name + "()";
}

/// Prints a condition that is a call or a flag.
std::string Chart::question(const step::Condition& own) {
  switch (own.kind) {
  case Asks::Guard:
    return invoke(model_.transitions[own.element.as<TransitionId>()].guard,
                  own.trigger ? arguments_of(own.trigger) : bound_);
  case Asks::Holds: return holds(own);
  case Asks::Predicate:
    return predicates_[own.id<step::PredicateId>()] + "(" + listed(pass_parameters()) + ")";
  case Asks::Latch: return latches_[own.id<step::LatchId>()];
  case Asks::Enabled: return fmt::format("{}.is_enabled({})", contest_, own.first);
  // The runtime's agenda, contest and queue of completions pick the handlers that ask the rest.
  default: throw std::logic_error("a condition of the step has no form in C++");
  }
}

/// The text binds at least as tightly as `&&`.
std::string Chart::condition(step::ConditionId id, bool is_negated) {
  const step::Condition& own = step_->conditions[id];
  const auto constant = [&](bool value) { return value != is_negated ? "true" : "false"; };
  const auto equals = [&](const std::string& left, const std::string& right) {
    return left + (is_negated ? " != " : " == ") + right;
  };
  switch (own.kind) {
  case Asks::True:
  case Asks::False: return constant(own.kind == Asks::True);
  case Asks::Not: return condition(own.parts.front(), !is_negated);
  case Asks::And:
  case Asks::Or: {
    std::vector<std::string> parts;
    for (const step::ConditionId part : own.parts)
      parts.push_back(condition(part, is_negated));
    return (own.kind == Asks::And) != is_negated ? all_of(parts) : any_of(parts);
  }
  case Asks::In:
    if (own.id<VertexId>() == known_active_)
      return constant(true);
    return equals(unit_.names.variables[own.region()], state(own.id<VertexId>()));
  case Asks::Done:
    return equals(unit_.names.variables[own.region()], names_.type + "::" + names_.done);
  case Asks::Remembers: return equals(histories_.at(own.region()), state(own.id<VertexId>()));
  case Asks::ActivityAt: return equals(activities_.at(own.vertex()), std::to_string(own.first));
  case Asks::NoCompletion:
    if (knows_no_completion_)
      return constant(true);
    return (is_negated ? "" : "!") + completions_ + ".has_next()";
  default: return (is_negated ? "!" : "") + question(own);
  }
}

bool Chart::are_equal(step::ConditionId first, step::ConditionId second) const {
  const step::Condition& a = step_->conditions[first];
  const step::Condition& b = step_->conditions[second];
  return a.kind == b.kind && a.element == b.element && a.first == b.first && a.last == b.last &&
         a.trigger == b.trigger &&
         std::ranges::equal(a.parts, b.parts, [&](step::ConditionId x, step::ConditionId y) {
           return are_equal(x, y);
         });
}

/// Tells whether their forms show that the two never hold together.
bool Chart::excludes(step::ConditionId first, step::ConditionId second) const {
  const step::Condition& a = step_->conditions[first];
  const step::Condition& b = step_->conditions[second];
  if ((a.kind == Asks::Not && are_equal(a.parts.front(), second)) ||
      (b.kind == Asks::Not && are_equal(b.parts.front(), first)))
    return true;
  if (a.kind == Asks::And &&
      llvm::any_of(a.parts, [&](step::ConditionId part) { return excludes(part, second); }))
    return true;
  if (b.kind == Asks::And)
    return llvm::any_of(b.parts, [&](step::ConditionId part) { return excludes(first, part); });
  return a.kind == Asks::Remembers && b.kind == a.kind && a.element == b.element &&
         a.first != b.first;
}

void Chart::write_predicates() {
  for (const step::Predicate& predicate : step_->predicates) {
    constexpr std::array verbs{"takes_", "refuses_", "lets_in_"};
    const std::string name = fresh(verbs.at(static_cast<std::size_t>(predicate.kind)) +
                                   unit_.names.signals[predicate.signal] +
                                   (predicate.within ? "_inside_" + title(predicate.within) : ""));
    open_parameters(predicate.signal);
    const Lines body("return " + condition(predicate.condition) + ";");
    unit_.define(type_, {name, "bool", close_parameters(predicate.signal), body, "", "inline"});
    predicates_.add(name);
  }
}

} // namespace turnout::cpp
