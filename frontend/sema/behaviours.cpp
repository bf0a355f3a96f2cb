// This pass checks guards, effects and the behaviours of states, with the signals' arguments that
// each may see.
#include "frontend/sema/clocks.h"
#include "frontend/sema/passes.h"
#include "frontend/sema/prose.h"
#include "frontend/sema/typer.h"
#include "ir/uml/expression_text.h"

namespace turnout::check {
namespace {

bool has_word(StringRef text, StringRef word) {
  std::vector<language::Token> tokens;
  language::tokenise(text, false, tokens);
  return llvm::any_of(
      tokens, [&](const language::Token& token) { return token.in(text).trim('"') == word; });
}

class Behaviours {
public:
  Behaviours(Context& context, const Machine& machine)
      : context_(context), model_(context.model), machine_(machine) {}

  void run() {
    const CauseFinder finder(model_, machine_);
    for (const TransitionId id : machine_.transitions) {
      const Causes causes = finder.of_transition(id);
      check_guard(id, {machine_.owner, {}, causes});
      check_behaviour(model_.transitions[id].effect, causes);
    }
    for (const VertexId id : prose_branches_)
      trust_start(id);
    for (const VertexId id : machine_.vertices) {
      const Vertex& vertex = model_.vertices[id];
      check_behaviour(vertex.entry, finder.of_entry(id));
      check_behaviour(vertex.activity, finder.of_entry(id));
      check_behaviour(vertex.exit, finder.of_exit(id));
      if (has_alternatives(id))
        check_branches(id);
    }
  }

private:
  void check_behaviour(FragmentId id, ArrayRef<Cause> causes) {
    if (!id)
      return;
    const std::size_t mark = context_.diagnostics.size();
    bind_parameters(id, causes);
    if (context_.diagnostics.size() > mark &&
        !assume_since(context_, mark, "the parameter is ignored"))
      return;
    if (model_.fragments[id].text.part != Part::Activity && common_result(model_, causes))
      for (const Cause& cause : causes)
        context_.answers[id].push_back(cause.call);
    if (const Scope scope{machine_.owner, {}, causes}; !check_code(context_, id, scope))
      read_among_prose(context_, id, scope);
    note_result(context_, id);
  }

  /// A behaviour's own parameters get the event's arguments by position (PSSM 8.5.10). Those that
  /// it uses become locals at the start of its text, so that an export needs no parameters.
  void bind_parameters(FragmentId id, ArrayRef<Cause> causes) {
    const std::vector<Name> parameters = context_.draft.parameters.lookup(id.index());
    Text& text = model_.fragments[id].text;
    std::string locals;
    for (std::size_t i = 0; i < parameters.size() && !causes.empty(); ++i) {
      const StringRef name = model_.names[parameters[i]];
      if (!has_word(text.chars, name))
        continue;
      const auto* const other = llvm::find_if(causes, [&](const Cause& cause) {
        return i >= cause.arguments.size() || cause.arguments[i] != causes.front().arguments[i];
      });
      if (other != causes.end()) {
        context_.report<Diag::UnboundParameter>(text, name, describe(model_, *other));
        continue;
      }
      const LocalId argument = causes.front().arguments[i];
      if (model_.locals[argument].name != parameters[i] ||
          !llvm::is_contained(common_arguments(context_, machine_.owner, causes), argument))
        locals += "auto " + name_text(name) + " = event." +
                  name_text(model_.names[model_.locals[argument].name]) + "; ";
    }
    if (!locals.empty())
      text.chars = model_.arena.copy(locals + text.chars.str());
  }

  /// Whether exactly one of the pseudostate's transitions is taken.
  bool has_alternatives(VertexId id) const {
    const Vertex& vertex = model_.vertices[id];
    return vertex.is_branch() || vertex.kind == VertexKind::Join ||
           (vertex.is_point() && !model_.is_forking_point(id));
  }

  bool names_clock(StringRef prose) const {
    return llvm::any_of(model_.attributes, [&](const Attribute& attribute) {
      return attribute.type == Types::clock && has_word(prose, model_.names[attribute.name]);
    });
  }

  /// A guard is `else`, `weight(w)`, a condition, or prose that may be true or false.
  void check_guard(TransitionId id, const Scope& scope) {
    Transition& transition = model_.transitions[id];
    const FragmentId guard = transition.guard;
    if (!guard)
      return;
    // People type the brackets that the diagram shows.
    Text& written = model_.fragments[guard].text;
    if (written.chars.startswith("[") && written.chars.endswith("]"))
      written.chars = written.chars.drop_front().drop_back().trim();
    if (written.chars.equals_insensitive("else") && !has_alternatives(transition.source)) {
      context_.report<Diag::Misplaced>(written, "[else]", "a branch of a choice or a junction")
          .assumption = "it may be true or false";
      model_.fragments[guard].value = unknown();
    } else if (written.chars.equals_insensitive("else")) {
      transition.is_else = true;
      transition.guard = {};
    } else if (!check_fragment(context_, guard, [&](const Text& text) {
                 type_guard(transition, guard, text, scope);
               })) {
      model_.fragments[guard].value = unknown();
      if (transition.weight)
        transition.guard = std::exchange(transition.weight, {});
      prose_branches_.push_back(transition.source);
      transition.is_timed = names_clock(model_.fragments[guard].text.chars);
    }
    transition.is_timed |= model_.reads_clock(model_.fragments[guard].value);
    if (transition.weight && !model_.vertices[transition.source].is_branch())
      context_.report<Diag::Misplaced>(model_.fragments[guard].text, "a weight",
                                       "a branch of a choice or a junction");
  }

  ExprId unknown() { return model_.code.add(Expr{.op = Op::Unknown, .type = Types::boolean}); }

  /// A junction at the machine's start would be a fault if all its prose were false. A choice is
  /// trusted, and is the same there unless an effect comes first.
  void trust_start(VertexId id) {
    const auto is_bare_start = [&](const Transition& transition) {
      return model_.vertices[transition.source].kind == VertexKind::Initial &&
             (!transition.effect || is_all_prose(model_, transition.effect));
    };
    if (model_.vertices[id].kind != VertexKind::Junction || model_.parent(id))
      return;
    for (const TransitionId entering : machine_.transitions)
      if (model_.transitions[entering].target == id && !is_bare_start(model_.transitions[entering]))
        return;
    model_.vertices[id].kind = VertexKind::Choice;
  }

  void type_guard(Transition& transition, FragmentId guard, const Text& text, const Scope& scope) {
    const ExprId root = context_.parser.expression(text);
    if (!root)
      return;
    const Code& syntax = context_.parser.syntax();
    const Expr node = syntax[root];
    Typer typer(context_, context_.parser, text, scope);
    const bool is_weight = node.op == Op::Call && context_.parser.name_at(node.lhs) == "weight" &&
                           syntax[node.arguments].size() == 1;
    if (is_weight)
      typer.take_chances();
    const ExprId value =
        is_weight ? typer.quantity(syntax[node.arguments][0]) : typer.condition(root);
    model_.fragments[guard].value = value;
    if (is_weight ? model_.reads_clock(value) : !is_well_placed(model_.code, value))
      context_.report<Diag::BadClock>(text,
                                      "comparisons of clocks are joined only by and, or and not");
    if (is_weight && model_.code[value].op != Op::Invalid) {
      transition.weight = guard;
      transition.guard = {};
    }
  }

  void check_branches(VertexId id) {
    const auto& outgoing = model_.vertices[id].outgoing;
    const auto count = [&](auto Transition::* member) {
      return static_cast<std::size_t>(llvm::count_if(outgoing, [&](TransitionId branch) {
        return static_cast<bool>(model_.transitions[branch].*member);
      }));
    };
    const std::size_t elses = count(&Transition::is_else);
    const std::size_t weights = count(&Transition::weight);
    if (elses > 1)
      context_.report<Diag::BadVertex>(id, "at most one branch is [else]");
    else if (weights > 0 && weights < outgoing.size())
      context_.report<Diag::BadVertex>(id, "either every branch has a weight, or none has");
    else if (elses == 1 && count(&Transition::guard) + 1 < outgoing.size())
      repair_else(id);
  }

  void repair_else(VertexId id) {
    context_.report<Diag::BadVertex>(id, "beside [else], every branch needs a guard").assumption =
        "[else] may always be taken";
    for (const TransitionId branch : model_.vertices[id].outgoing)
      model_.transitions[branch].is_else = false;
  }

  Context& context_;
  Model& model_;
  const Machine& machine_;
  std::vector<VertexId> prose_branches_;
};

} // namespace

void check_behaviours(Context& context) {
  for (const Machine& machine : context.model.machines)
    Behaviours(context, machine).run();
}

} // namespace turnout::check
