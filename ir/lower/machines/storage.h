// The storage holds the variables of a step: its agenda, candidates, latches, completions and
// activities, and the event in hand. They belong to the step's template. If it has several, they
// are global, and each instance has its own.
#pragma once

#include "ir/lower/lowering.h"

namespace turnout::lower {

class Storage {
public:
  /// `name` is what the names of global variables begin with.
  Storage(Lowering& lowering, const step::Step& step, std::string name, bool is_shared);

  /// The variables are made as they are first used, by the template of `site`.
  struct Site {
    TemplateId owning_template;
    ExprId self;
  };

  ExprId todo(Site site);
  /// Labels are numbered from 1, the ordered ones first.
  ExprId number(step::LabelId label, Site site);
  std::int32_t ordered_labels() const { return ordered_labels_; }
  ta::TypeId label_type();
  ExprId enabled(Site site);
  /// Gives a table of the first or the last positions of the candidates' scopes.
  ExprId scopes(Site site, bool of_last);
  ta::TypeId position_type();
  ExprId latch(step::LatchId id, Site site);
  /// This flag is set while the step waits and the change may yet be noticed.
  ExprId is_watched(step::ChangeId id, Site site);
  ExprId is_noticed(step::ChangeId id, Site site);
  ExprId completions(Site site);
  ExprId activity(VertexId state, Site site);
  /// Gives the argument of an event that several regions share.
  ExprId argument(LocalId parameter, Site site);
  /// This flag is set while one of several templates is in the midst of an entry.
  ExprId is_acting(Site site);
  ExprId channel(Site site);
  /// Blanks the latches and the event in hand.
  Stmts tidy(Site site);

private:
  ExprId get(VariableId& known, Site site, const llvm::Twine& name, ta::TypeId type,
             Element element = {});
  VariableId declare(Site site, ta::Variable variable);

  Lowering& lowering_;
  const Model& model_;
  Builder& b_;
  const step::Step& step_;
  std::string name_;
  bool is_shared_;
  bool has_heading_ = false;
  std::int32_t ordered_labels_ = 0;
  Store<step::LabelId, std::int32_t> label_numbers_;
  Store<step::LabelId, VariableId> labels_;
  Store<step::LatchId, VariableId> latches_;
  Store<step::ChangeId, VariableId> watched_;
  Store<step::ChangeId, VariableId> noticed_;
  std::map<VertexId, VariableId> activities_;
  std::map<LocalId, VariableId> arguments_;
  std::array<VariableId, 2> scopes_;
  VariableId todo_;
  VariableId enabled_;
  VariableId completions_;
  VariableId is_acting_;
  VariableId channel_;
};

} // namespace turnout::lower
