// The primitives of a step are its agenda, its candidates and its queue of completions. What takes
// a loop is a function of the template, made when it is first needed.
#pragma once

#include "ir/lower/machines/storage.h"

namespace turnout::lower {

class Primitives {
public:
  Primitives(Lowering& lowering, const step::Step& step, Storage& storage, Storage::Site site)
      : lowering_(lowering), b_(lowering.b), step_(step), storage_(storage), site_(site) {}

  ExprId is_next(step::LabelId label);
  ExprId is_posted(step::LabelId label);
  ExprId is_idle(std::uint32_t first, std::uint32_t last);
  StmtId post(step::LabelId label);
  Stmts wipe(std::uint32_t first, std::uint32_t last);

  ExprId is_enabled(step::CandidateId id) { return enabled(count(id.index())); }
  ExprId none_before(std::uint32_t position, std::uint32_t candidates);
  StmtId rule_out(std::uint32_t position);

  ExprId has_no_completion() { return b_.equal(completion(0), 0); }
  ExprId has_completed(VertexId state) { return b_.equal(completion(0), number(state)); }
  StmtId raise(VertexId state);
  StmtId drop(VertexId state);
  Stmts drop_all();

private:
  ExprId count(std::uint32_t number) { return b_.integer(static_cast<std::int32_t>(number)); }
  ExprId number(VertexId state) { return lowering_.regions.number(state); }
  ExprId slot(ExprId position);
  ExprId enabled(ExprId position) { return b_.index(storage_.enabled(site_), position); }
  ExprId completion(std::int32_t position);
  VariableId counter(StringRef name, std::size_t most);
  ta::Function over_slots(StringRef name);
  ta::Function over_completions(StringRef name);
  FunctionId define(ta::Function header, ArrayRef<StmtId> body);

  Lowering& lowering_;
  Builder& b_;
  const step::Step& step_;
  Storage& storage_;
  Storage::Site site_;
  FunctionId next_;
  FunctionId is_idle_;
  FunctionId wipe_;
  FunctionId none_before_;
  FunctionId rule_out_;
  FunctionId raise_;
  FunctionId drop_;
};

} // namespace turnout::lower
