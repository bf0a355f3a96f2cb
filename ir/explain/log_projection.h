// The log projection puts the steps of a network in the words of a log. Generated code must write
// just these lines.
#pragma once

#include "ir/explain/values.h"

namespace turnout::lifting {

/// One step of the model, however many edges it takes, as far as it has come.
struct Entry {
  /// The head is the entry's first line. It is empty until that is known, and `step OBJECT` for a
  /// fault in a guard.
  std::string head;
  std::vector<std::string> details;
  std::vector<std::int32_t> choices;
  /// An object without a drawn machine drops a signal. Code does that at once, in no step.
  bool is_silent = false;
};

/// A projection starts with the entry of the start. A copy goes on by itself.
class LogProjection {
public:
  /// `values` must spell names as words.
  LogProjection(const Subject& subject, const Values& values);

  void begin_step();
  void add(ArrayRef<ta::Part> parts, ArrayRef<ta::Observation> observations);
  /// `before` and `after` are the states of the network around the step.
  void end_step(ArrayRef<std::int32_t> before, ArrayRef<std::int32_t> after);
  void end_in_fault();

  /// Tells whether some object waits for the answer to a call.
  bool has_callers() const { return callers_ > 0; }

  /// The network has blanks for the arguments that nothing reads. If the step's input is deferred,
  /// it is later taken under this text, if there is one.
  std::string written_input;
  Entry entry;

private:
  void observe(const ta::Observation& seen);
  void observe_pool(const ta::Observation& seen, ta::Mark::Kind kind);
  void observe_call(const ta::Observation& seen);
  void add_detail(const char* verb, InstanceId object, Element element);
  void observe_stimulus(const ta::Observation& seen);
  void observe_send(const ta::Observation& seen);
  void observe_answer(const ta::Observation& seen);
  void start_before(ta::ProcessId acting);
  void start_processes(std::size_t end);
  std::string name(InstanceId id) const;
  std::string message(const std::string& word, ArrayRef<TypeId> types,
                      ArrayRef<std::int32_t> scalars) const;

  const Model* model_;
  const ta::Network* network_;
  const Values* values_;
  std::map<InstanceId, std::vector<std::string>> pools_;
  std::size_t started_ = 0; ///< This many processes have started.
  std::string stimulus_;    ///< This is the last input, without its receiver and its role.
  std::size_t callers_ = 0;
  bool has_called_ = false;
  InstanceId acting_;
  bool has_fired_ = false;
};

/// An input that a scenario expects to be refused, before that step of its run.
struct Refused {
  std::size_t step = 0;
  ta::Time time = 0;
  std::size_t line = 0;
};

/// Writes a scenario's run for runtime/turnout/follower.h. `values` has one item for each `any` of
/// the scenario.
std::string as_guide(const Subject& subject, const ta::Run& run, ArrayRef<Refused> refusals,
                     ArrayRef<std::int32_t> values, bool ends_at_rest);

} // namespace turnout::lifting
