// A pool's bars, which keep inputs from overtaking deferred events. ir/step/inputs.h has the rule.
#include "ir/lower/pool.h"
#include "ir/step/inputs.h"

namespace turnout::lower {

std::vector<VertexId> Pool::deferrers_of_input(SignalId input) const {
  const Model& model = lowering_.model;
  // An input that waits in the pool has its true place. A counterexample does not show that place.
  const bool may_have_waited =
      !model.keeps_deferred_inputs || (model.scenario && model.scenario->is_replay);
  const auto known = may_have_waited ? deferrers_.find(input) : deferrers_.end();
  return known == deferrers_.end() ? std::vector<VertexId>() : known->second;
}

/// Each handle is a place in `fields`.
void Pool::declare_bars(SmallVectorImpl<ta::Field>& fields) {
  const Model& model = lowering_.model;
  if (model.inputs != Inputs::Any)
    return;
  std::vector<VertexId> holders;
  for (const auto& [id, states] : deferrers_)
    if (holds(id))
      llvm::append_range(holders, states);
  for (const InstanceId instance : instances_) {
    for (const SignalId id : model.classes[model.instances[instance].type].signals) {
      const std::vector<VertexId> own = deferrers_of_input(id);
      if (!model.signals[id].is_input() || bars_.contains(own) ||
          !step::may_be_barred(model, own, holders))
        continue;
      bars_[own] = {FieldId(fields.size()), step::may_be_barred_late(model, own, holders)};
      const StringRef name = own.empty() ? "inputs" : lowering_.spelled(model.signals[id].name);
      fields.push_back(
          {b_.name("barred_to_" + name), b_.range(0, places()), {type_, Purpose::Pool}});
    }
  }
}

/// Tells whether the oldest `count` events are now to be barred. A flat machine that has no
/// variable is in the state `owner`.
ExprId Pool::lacks_bar(ArrayRef<VertexId> deferrers, ExprId self, ExprId count, ExprId owner) {
  Regions& regions = lowering_.regions;
  Exprs parts{b_.binary(Op::Less, field(self, bars_.at(deferrers.vec()).count), count)};
  for (const VertexId state : deferrers)
    parts.push_back(b_.negate(regions.has_variable(lowering_.model.vertices[state].region)
                                  ? regions.is_in(state, self)
                                  : b_.equal(owner, regions.number(state))));
  return b_.join(Op::And, parts);
}

Stmts Pool::raise_bars(ExprId self, ExprId count, bool is_late, ExprId owner) {
  Stmts all;
  for (const auto& [deferrers, bar] : bars_)
    if (bar.may_be_late || !is_late)
      all.push_back(b_.branch(lacks_bar(deferrers, self, count, owner),
                              b_.assign(field(self, bar.count), count)));
  return all;
}

StmtId Pool::bar_late(ExprId self, ExprId count) {
  if (!bar_) {
    Method bar = method("bar", "No input that is not deferred now can overtake the oldest events.");
    bar.header.parameters.push_back(b_.variable({b_.name("count"), b_.range(0, places())}));
    bar_ = b_.define(bar.header, raise_bars(bar.self, b_(bar.header.parameters.back()), true));
  }
  return invocation(bar_, self, count);
}

ExprId Pool::lets_ahead(ExprId self, SignalId input) {
  const auto known = bars_.find(deferrers_of_input(input));
  return known == bars_.end()
             ? b_.boolean(true)
             : b_.binary(Op::LessEqual, field(self, known->second.count), field(self, head_));
}

Stmts Pool::admit(ExprId self, SignalId input) {
  const auto known = bars_.find(deferrers_of_input(input));
  if (known == bars_.end() || llvm::none_of(bars_, [&](const auto& other) {
        return other.second.may_be_late && other.first != known->first;
      }))
    return {};
  return {bar_late(self, field(self, known->second.count))};
}

ExprId Pool::has_bars_due(ExprId self) {
  Exprs cases;
  for (const auto& [deferrers, bar] : bars_)
    if (bar.may_be_late)
      cases.push_back(lacks_bar(deferrers, self, field(self, size_)));
  return cases.empty() ? b_.boolean(false) : b_.both(is_empty(self), b_.join(Op::Or, cases));
}

StmtId Pool::bar_all(ExprId self) { return bar_late(self, field(self, size_)); }

} // namespace turnout::lower
