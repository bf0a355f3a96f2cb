// A model is checked once for searches and once for B, so an element has two handles. This finds
// what the machines have for each thing that a run speaks of.
#pragma once

#include "backends/b/steps.h"
#include "ir/explain/checkpoints.h"

namespace turnout::b {

class Counterparts {
public:
  /// An operation of `Functional` with arguments, by the names of its parameters. An argument that
  /// the run does not keep is missing.
  struct Call {
    const Step* step = nullptr;
    std::vector<std::pair<std::string, Term>> arguments;
  };
  /// A user, and the one role of the session.
  using Caller = std::pair<Term, Term>;

  /// The `subject` is that of the run.
  Counterparts(Translation& whole, ArrayRef<Step> steps, const Subject& subject);

  /// It is empty for an object that B does not have.
  Term object(InstanceId id) const;
  bool has_machines(InstanceId id) const;
  TransitionId transition(TransitionId id) const;
  VertexId state(VertexId id) const;
  /// Gives the operations that may stand for the stimulus.
  std::vector<Call> calls(const lifting::ObservedMessage& stimulus);
  /// Gives those who may have sent it. The likeliest come first.
  std::vector<Caller> callers(const lifting::ObservedMessage& stimulus);
  /// Gives what the checkpoint says of the variables: attributes, links, states and pools.
  Terms facts(const lifting::Checkpoint& point);

private:
  template <typename I, typename Items> I same(I id, const Items& items) const;
  /// Takes one value from the front of `scalars`. It is empty for no link, or for what B keeps in
  /// another shape.
  Term take(TypeId searched, TypeId type, ArrayRef<std::int32_t>& scalars);
  Term take_parts(TypeId searched, TypeId type, ArrayRef<std::int32_t>& scalars);
  void add_caller(ArrayRef<std::string> names, const lifting::ObservedMessage& stimulus,
                  Call& made);
  Call call_of(const Step& step, const lifting::ObservedMessage& stimulus);
  Term fact_of(const ta::AttributeStorage& storage, std::uint32_t cell,
               ArrayRef<std::int32_t> values);
  void add_machine_facts(const lifting::Checkpoint& point, const std::set<InstanceId>& absent,
                         Terms& facts) const;

  Translation& whole_;
  const Model& model_;
  ArrayRef<Step> steps_;
  const Subject& subject_;
  const Model& searched_;
  lifting::Values decoder_;
  std::map<InstanceId, InstanceId> instances_;
  mutable std::map<Element, Element> known_;
};

} // namespace turnout::b
