// Region variables hold the active states of machines. Each region has a global variable, which
// holds the number of its active state, or of the join at which it waits; `DONE`; or 0 while it is
// not active. A flat machine has one only if something but its own template reads its state.
//
// A machine counts as nested unless all its states can be locations, none has an activity, and all
// its guards are free of clocks. With pools, the machines of a class are nested if one of them is,
// or if they are several and the class calls or is called.
#pragma once

#include "ir/lower/builder.h"
#include "ir/statechart/chart.h"

namespace turnout::lower {

struct Lowering;

class Regions {
public:
  explicit Regions(Lowering& lowering) : lowering_(lowering) {}

  void declare();

  bool is_nested(MachineId machine) const { return is_nested_[machine]; }
  /// Tells whether several flat machines of the class share their steps.
  bool is_shared(ClassId type) const;
  bool has_variable(RegionId region) const { return static_cast<bool>(actives_[region]); }
  /// Tells whether code other than a query has `in(State)` for a state of the class.
  bool is_tested(ClassId type) const;
  /// Tells whether the machines of the class call an active object.
  bool has_calls(ClassId type) const { return has_calls_[type]; }
  /// The flat machine is in the state from the outset.
  void start_in(VertexId state);
  /// A label is for names: `Locked`, or `Open_Locked` if the machine has another.
  std::string label(Element vertex_or_region) const;
  /// A number is a named constant. The vertices of a class's machines are numbered from 1 to
  /// `count`.
  ExprId number(VertexId vertex);
  std::int32_t count(ClassId type) const { return counts_[type]; }
  /// This value marks a region that is done without a final state, or whose instance has
  /// terminated.
  ExprId done();

  std::int32_t value_of(VertexId vertex) const;
  /// Gives no vertex for a region that is not active, or done.
  VertexId vertex_of(RegionId region, std::int32_t value) const;
  VariableId variable(RegionId region) const { return actives_[region]; }
  VariableId history_variable(RegionId region) const { return histories_[region]; }
  /// The machine's locations have taken the place of its variables, so it counts as flat from now
  /// on. The numbers of its states go too, unless they are used.
  void retire(MachineId machine, llvm::function_ref<bool(VariableId)> is_used);

  // `link` says which instance is meant.
  ExprId active(RegionId region, ExprId link) { return at(actives_[region], region, link); }
  ExprId history(RegionId region, ExprId link) { return at(histories_[region], region, link); }
  ExprId is_in(VertexId state, ExprId link);
  ExprId is_done(RegionId region, ExprId link);

private:
  void survey_code();
  bool is_flat(const Machine& machine) const;
  void declare_region(RegionId id, ArrayRef<VertexId> waiting_points);
  ExprId at(VariableId variable, RegionId region, ExprId link);

  Lowering& lowering_;
  Store<MachineId, bool> is_nested_;
  Store<MachineId, bool> is_tested_;
  Store<ClassId, bool> has_calls_;
  Store<MachineId, std::int64_t> offsets_; ///< A vertex's index less its number.
  Store<ClassId, std::int32_t> counts_;
  Store<VertexId, VariableId> numbers_;
  Store<RegionId, VariableId> actives_;
  Store<RegionId, VariableId> histories_;
  llvm::DenseMap<std::uint64_t, int> namesakes_; ///< The key is the pair of machine and name.
  VariableId done_;
};

} // namespace turnout::lower
