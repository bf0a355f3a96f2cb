// The code that wrote a log of version 1 ran a do behaviour to its end, right after its state's
// entry behaviour. For such a log, this pass joins the two, where otherwise an activity would be
// made.
#include "frontend/sema/passes.h"
#include "frontend/sema/uses.h"

namespace turnout::check {
namespace {

/// Gives the statements with `sequel` before each `return`.
std::vector<StmtId> before_returns(Code& code, BlockId block, ArrayRef<StmtId> sequel) {
  std::vector<StmtId> made;
  for (const StmtId id : code[block].vec()) {
    Stmt stmt = code[id];
    if (stmt.kind == StmtKind::Return)
      llvm::append_range(made, sequel);
    for (BlockId* inner : {&stmt.body, &stmt.otherwise})
      if (*inner)
        *inner = code.add_block(before_returns(code, *inner, sequel));
    made.push_back(code.add(stmt));
  }
  return made;
}

bool awaits(const Code& code, BlockId block) {
  return llvm::any_of(code[block], [&](StmtId id) {
    const Stmt stmt = code[id];
    return stmt.kind == StmtKind::Await || awaits(code, stmt.body) || awaits(code, stmt.otherwise);
  });
}

} // namespace

void join_activities_to_entries(Context& context) {
  Model& model = context.model;
  bool differs = !context.draft.calls.empty();
  for (Vertex& state : model.vertices) {
    // No such code had a `wait` or an `accept`.
    if (!state.activity || awaits(model.code, model.fragments[state.activity].body))
      continue;
    differs = true;
    const FragmentId activity = std::exchange(state.activity, {});
    const Fragment first = model.fragments[state.entry ? state.entry : activity];
    const std::vector<StmtId> sequel = model.code[model.fragments[activity].body].vec();
    std::vector<StmtId> all =
        before_returns(model.code, state.entry ? first.body : BlockId(), sequel);
    llvm::append_range(all, sequel);
    state.entry = add_derived(model, first.text, all);
  }
  if (differs)
    context.diagnostics.about_file<Diag::OldLog>("");
}

} // namespace turnout::check
