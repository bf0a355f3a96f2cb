// An operation with a postcondition and no body makes any change that meets it, to the places that
// it names. This pass gives it such a body. For `post: n == n@pre + 1 && level > level@pre`:
//
//     old_n = n; old_level = level;
//     if (old_n + 1 <= 9) { n = old_n + 1; satisfy {level}: n == old_n + 1 && level > old_level }
//
// A place that an equation gives a value is *solved*, and needs no search. The others are *free*.
// The contract is checked as that of any operation, so where no change meets it, that is the fault.
#include "frontend/elaborate/solutions.h"
#include "frontend/sema/passes.h"
#include "frontend/sema/prose.h"
#include "frontend/sema/uses.h"
#include "ir/support/limits.h"

#include <fmt/core.h>

namespace turnout::check {
namespace {

constexpr StringRef keep_or_write =
    "put @pre on what is to stay as it is, or give the operation a constraint 'body: ...'";

bool holds_any_link(const Model& model, TypeId type) {
  while (model.types[type].element)
    type = model.types[type].element;
  return is_among(model.types[type].kind, TypeKind::Reference, TypeKind::Role);
}

bool has_active_objects(const Model& model, ClassId type) {
  return model.classes[type].behaviour ||
         llvm::any_of(model.classes[type].instances, [&](InstanceId id) {
           return static_cast<bool>(model.classes[model.instances[id].type].behaviour);
         });
}

class Specifier {
public:
  Specifier(Context& context, OperationId id)
      : context_(context), model_(context.model), code_(model_.code), make_(model_),
        solutions_(model_), id_(id), operation_(model_.operations[id]) {}

  void run() {
    if (operation_.result != Types::nothing)
      places_.push_back(result_ = solutions_.declare("outcome", operation_.result, {}, body_));
    for (const FragmentId clause : operation_.postconditions)
      add_conjuncts(restated(clause));
    for (const ExprId conjunct : conjuncts_)
      find_places(conjunct, false);
    drop_followed_links();
    if (places_.empty())
      return;
    free_ = places_;
    llvm::for_each(places_, [&](ExprId place) { check_path(place); });
    while (llvm::any_of(conjuncts_, [&](ExprId conjunct) { return solve(conjunct); }))
      ;
    check_free_places();
    if (!is_refused_)
      body_.append(changes());
    if (result_)
      body_.push_back(make_.statement(StmtKind::Return, {}, result_));
    operation_.body =
        add_derived(model_, {.pos = operation_.pos, .element = id_, .part = Part::Body},
                    solutions_.only_if({}, body_));
    if (!is_refused_)
      operation_.specification = context_.options.is_for_b ? Specification() : specification();
  }

private:
  void refuse(const std::string& what, StringRef way_out = keep_or_write) {
    if (!std::exchange(is_refused_, true))
      context_.report<Diag::Unsupported>(model_.fragments[operation_.postconditions.front()].text,
                                         "a postcondition without a body that " + what, way_out);
  }
  std::string quoted(ExprId place) const {
    return place == result_ ? "the result" : "'" + solutions_.name_of(place) + "'";
  }

  bool is_bound(const Expr& expr) const {
    return expr.op == Op::Local && model_.locals[expr.id<LocalId>()].kind == LocalKind::Bound;
  }

  /// Tells whether the expression reads the variable of a quantifier around it.
  bool is_open(ExprId root) const {
    return code_.contains(root, [&](ExprId, const Expr& local) {
      return is_bound(local) && !code_.contains(root, [&](ExprId, const Expr& own) {
        return is_among(own.op, Op::Forall, Op::Exists) && own.value == local.value;
      });
    });
  }

  /// Gives the expression as it is on entry. Below a quantifier, its closed parts are kept.
  ExprId on_entry(ExprId id) {
    if (!id)
      return id;
    Expr expr = code_[id];
    if (is_among(expr.op, Op::Int, Op::Bool, Op::Real, Op::Literal, Op::Self, Op::Extent) ||
        model_.types[expr.type].kind == TypeKind::Role || expr.type == Types::null)
      return id;
    if (!is_open(id))
      return kept(id);
    if (expr.op == Op::Attribute)
      read_on_entry_.insert(expr.id<AttributeId>());
    SmallVector<ExprId, 4> items;
    for (const ExprId item : code_[expr.arguments])
      items.push_back(on_entry(item));
    expr.arguments = code_.add_list(items);
    expr.lhs = on_entry(expr.lhs);
    expr.rhs = on_entry(expr.rhs);
    return code_.add(expr);
  }

  ExprId kept(ExprId value) {
    for (const auto& [known, copy] : copies_)
      if (code_.same(known, value))
        return copy;
    const ExprId is_defined = solutions_.is_defined(value);
    const ExprId copy = solutions_.declare("old_" + solutions_.name_of(value), code_[value].type,
                                           is_defined ? ExprId() : value, body_);
    if (is_defined)
      body_.push_back(solutions_.only_if(is_defined, make_.assign(copy, value)));
    return copies_.emplace_back(value, copy).second;
  }

  /// Gives the clause, which may be inherited, in terms of this body's own locals.
  ExprId restated(FragmentId clause) {
    const Operation& stating =
        model_.operations[model_.fragments[clause].text.element.as<OperationId>()];
    const ExprId own = make_.rewritten(model_.fragments[clause].value, [&](const Expr& expr) {
      if (expr.op != Op::Local)
        return ExprId();
      for (const auto& [stated, parameter] : llvm::zip(stating.parameters, operation_.parameters))
        if (stated == expr.id<LocalId>())
          return make_.local(parameter);
      return expr.id<LocalId>() == stating.result_local ? result_ : ExprId();
    });
    return make_.rewritten(own, [&](const Expr& expr) {
      return expr.op == Op::AtPre ? on_entry(without_at_pre(expr.lhs)) : ExprId();
    });
  }

  ExprId without_at_pre(ExprId id) {
    return make_.rewritten(id, [&](const Expr& expr) {
      return expr.op == Op::AtPre ? without_at_pre(expr.lhs) : ExprId();
    });
  }

  void add_conjuncts(ExprId id) {
    const Expr expr = code_[id];
    if (expr.op != Op::And) {
      conjuncts_.push_back(id);
      return;
    }
    add_conjuncts(expr.lhs);
    add_conjuncts(expr.rhs);
  }

  /// An operation that overrides a query is one too.
  bool is_query() const {
    return operation_.is_query || llvm::any_of(model_.operations, [&](const Operation& general) {
             return general.is_query && llvm::is_contained(general.overriders, id_);
           });
  }

  /// Tells whether a body could assign the attribute or the local.
  bool may_change(const Expr& expr) const {
    if (expr.op == Op::Local)
      return model_.locals[expr.id<LocalId>()].kind == LocalKind::OutParameter;
    if (expr.op != Op::Attribute || is_query())
      return false;
    const Attribute& attribute = model_.attributes[expr.id<AttributeId>()];
    return !attribute.is_read_only && !context_.facts[expr.id<AttributeId>()].is_constant &&
           attribute.type != Types::clock && !model_.classes[attribute.owner].is_implicit &&
           (!expr.lhs || code_[expr.lhs].op == Op::Self ||
            !has_active_objects(model_, model_.types[code_[expr.lhs].type].of));
  }

  static bool is_listed(const Code& code, ArrayRef<ExprId> all, ExprId id) {
    return llvm::any_of(all, [&](ExprId other) { return code.same(other, id); });
  }

  /// A link `is_followed` if it only leads to the object that the condition is about.
  void find_places(ExprId id, bool is_followed) {
    if (!id)
      return;
    const Expr expr = code_[id];
    if (may_change(expr)) {
      auto& all = is_followed && holds_any_link(model_, expr.type) ? followed_ : places_;
      if (!is_listed(code_, all, id))
        all.push_back(id);
    }
    const auto compares_item = [&](ExprId, const Expr& own) {
      const auto is_item = [&](ExprId side) {
        return code_[side].op == Op::Local && code_[side].value == expr.value;
      };
      return is_comparison(own.op) && (is_item(own.lhs) || is_item(own.rhs));
    };
    find_places(expr.lhs, is_among(expr.op, Op::Attribute, Op::Call, Op::InState) ||
                              (is_among(expr.op, Op::Index, Op::Field) && is_followed) ||
                              (is_among(expr.op, Op::Forall, Op::Exists) &&
                               !code_.contains(expr.rhs, compares_item)));
    find_places(expr.rhs, false);
    for (const ExprId argument : code_[expr.arguments])
      find_places(argument, expr.op == Op::Call);
  }

  /// In `next == null || next.n > 0`, the link stays as it is.
  void drop_followed_links() {
    for (const ExprId conjunct : conjuncts_)
      if (const Expr equation = code_[conjunct]; equation.op == Op::Equal)
        for (const ExprId side : {equation.lhs, equation.rhs})
          if (is_listed(code_, followed_, side))
            refuse("both sets and follows the link " + quoted(side));
    llvm::erase_if(places_, [&](ExprId place) { return is_listed(code_, followed_, place); });
  }

  /// Tells whether the value may depend on one of the places, whichever object has it.
  bool depends_on(ExprId value, ArrayRef<ExprId> places) const {
    return code_.contains(value, [&](ExprId, const Expr& expr) {
      return llvm::any_of(places, [&](ExprId id) {
        const Expr place = code_[id];
        if (place.op == Op::Local)
          return expr.op == Op::Local && expr.value == place.value;
        return expr.op == Op::Call ||
               (expr.op == Op::Attribute &&
                (expr.value == place.value ||
                 expr.id<AttributeId>() == model_.attributes[place.id<AttributeId>()].opposite));
      });
    });
  }

  void check_path(ExprId place) {
    const Expr expr = code_[place];
    if (expr.op != Op::Attribute)
      return;
    const auto id = expr.id<AttributeId>();
    if (is_open(expr.lhs) || read_on_entry_.contains(id))
      refuse("names " + quoted(place) + " of each object of a quantifier");
    else if (depends_on(expr.lhs, places_))
      refuse("names " + quoted(place) + " of an object that depends on what changes");
    else if (model_.keeps_way_back(id) && has_active_objects(model_, model_.types[expr.type].of))
      refuse("names " + quoted(place) + ", whose opposite end is an active object's");
  }

  bool can_take(ExprId place, ExprId value) const {
    const Type wanted = model_.types[code_[place].type];
    const Type given = model_.types[code_[value].type];
    if (wanted.kind == TypeKind::Reference)
      return given.kind == TypeKind::Null || model_.is_a(given.of, wanted.of);
    return wanted.kind == given.kind && wanted.kind != TypeKind::Role;
  }

  bool solve(ExprId place, ExprId value) {
    if (!is_listed(code_, free_, place) || !can_take(place, value) || depends_on(value, free_))
      return false;
    llvm::erase_if(free_, [&](ExprId other) { return code_.same(other, place); });
    const ExprId is_possible =
        make_.both(make_.both(solutions_.is_defined(place), solutions_.is_defined(value)),
                   solutions_.fits(value, code_[place].type));
    solved_.emplace_back(is_possible, make_.assign(place, value));
    return true;
  }

  bool solve(ExprId conjunct) {
    const Expr expr = code_[conjunct];
    if (expr.op == Op::Equal)
      return solve(expr.lhs, expr.rhs) || solve(expr.rhs, expr.lhs);
    return solve(expr.op == Op::Not ? expr.lhs : conjunct, make_.truth(expr.op != Op::Not));
  }

  void check_free_places() {
    double count = 1;
    std::string names;
    for (const ExprId place : free_) {
      const TypeId type = code_[place].type;
      const bool is_text = model_.types[type].kind == TypeKind::Opaque && !model_.item_type(type);
      if (model_.types[type].kind == TypeKind::Role)
        refuse("says what links " + quoted(place) + " has, but not which change",
               "give the operation a constraint 'body: ...' with add or remove, or write "
               "role.size()@pre");
      else if (solutions_.count(type) == 0 && !(is_text && context_.options.is_for_b))
        refuse("leaves " + quoted(place) + " open, whose values cannot be tried one by one",
               "give it a value with '==', put @pre on it if it is to stay as it is, or give the "
               "operation a constraint 'body: ...'");
      count *= solutions_.count(type);
      names += (names.empty() ? "" : ", ") + quoted(place);
    }
    constexpr std::ptrdiff_t most_linked = 6;
    if (context_.options.is_for_b && llvm::count_if(free_, [&](ExprId place) {
                                       return static_cast<bool>(solutions_.is_defined(place));
                                     }) > most_linked)
      refuse(
          fmt::format("leaves more than {} attributes of linked objects open, in B", most_linked));
    if (count > static_cast<double>(limits::choices) && !context_.options.is_for_b)
      refuse(fmt::format("leaves more than {} values open, for {}", limits::choices, names),
             "narrow the types, as in int[0,10], give values with '==', put @pre on what is to "
             "stay as it is, or mark the operation {query} if it changes nothing");
  }

  /// B does not check the postcondition once more after the body, so there the body has the fault.
  StmtId failing_unless(ExprId condition) {
    return context_.options.is_for_b ? make_.statement(StmtKind::Assert, {}, condition)
                                     : solutions_.only_if({}, {});
  }

  /// Gives the code that sets the solved places as long as it can, and then the free ones.
  Solutions::Stmts changes() {
    Solutions::Stmts rest{satisfy(free_, 0)};
    for (const auto& [is_possible, assignment] : llvm::reverse(solved_)) {
      rest.insert(rest.begin(), assignment);
      rest = {solutions_.only_if(is_possible, rest, failing_unless(make_.truth(false)))};
    }
    return rest;
  }

  /// B cannot skip a place, so there it has a case for each object that may be missing, from the
  /// place `first` on.
  StmtId satisfy(ArrayRef<ExprId> places, std::size_t first) {
    for (std::size_t i = first; context_.options.is_for_b && i < places.size(); ++i) {
      const ExprId is_there = solutions_.is_defined(places[i]);
      const auto goes_with_it = [&](ExprId other) {
        return code_[other].lhs && code_.same(code_[other].lhs, code_[places[i]].lhs);
      };
      if (!is_there || llvm::any_of(places.take_front(i), goes_with_it))
        continue;
      std::vector<ExprId> others = places.vec();
      std::erase_if(others, goes_with_it);
      const StmtId with = satisfy(places, i + 1);
      return solutions_.only_if(is_there, with, satisfy(others, i));
    }
    ExprId condition;
    for (const ExprId conjunct : conjuncts_)
      condition = make_.both(condition, make_.both(solutions_.is_defined(conjunct), conjunct));
    if (places.empty())
      return failing_unless(condition);
    return code_.add(Stmt{
        .kind = StmtKind::Satisfy,
        .target = code_.add(
            Expr{.op = Op::Aggregate, .arguments = code_.add_list(places), .type = Types::nothing}),
        .value = condition,
        .body = context_.options.is_for_b ? BlockId()
                                          : code_.add_block(solutions_.search(places, condition))});
  }

  Specification specification() {
    Specification made;
    Solutions::Stmts fetch;
    Solutions::Stmts store;
    std::vector<ExprId> chosen;
    ExprId returned;
    for (const ExprId place : places_) {
      const bool is_result = place == result_;
      const ExprId is_there = solutions_.is_defined(place);
      const ExprId output =
          solutions_.declare(is_result ? "new_result" : "new_" + solutions_.name_of(place),
                             code_[place].type, is_result || is_there ? ExprId() : place, fetch);
      made.outputs.push_back(code_[output].id<LocalId>());
      if (is_there)
        fetch.push_back(solutions_.only_if(is_there, make_.assign(output, place)));
      if (is_result)
        returned = output;
      else
        store.push_back(solutions_.only_if(is_there, make_.assign(place, output)));
      if (llvm::is_contained(free_, place))
        chosen.push_back(output);
    }
    store.push_back(make_.statement(StmtKind::Return, {}, returned));
    made.fetch = code_.add_block(fetch);
    made.store = code_.add_block(store);
    made.choices = solutions_.choices_for(chosen);
    return made;
  }

  Context& context_;
  Model& model_;
  Code& code_;
  CodeMaker make_;
  Solutions solutions_;
  OperationId id_;
  Operation& operation_;
  Solutions::Stmts body_;
  ExprId result_;
  std::vector<ExprId> conjuncts_;
  std::vector<std::pair<ExprId, ExprId>> copies_; ///< Each value that `@pre` reads has a local.
  std::set<AttributeId> read_on_entry_;           ///< `@pre` reads these, and they have no copy.
  std::vector<ExprId> places_;
  std::vector<ExprId> followed_;
  std::vector<ExprId> free_;
  std::vector<std::pair<ExprId, StmtId>> solved_; ///< Each assignment has its condition, if any.
  bool is_refused_ = false;
};

/// An operation that nothing runs needs no meaning, and makes no attribute change.
std::set<OperationId> operations_that_run(const Context& context) {
  const Model& model = context.model;
  std::set<OperationId> found;
  const auto add = [&](const Use& call) {
    for (const OperationId id : bodies_run_by(model, call))
      found.insert(id);
  };
  const auto add_call = [&](OperationId id) {
    if (id)
      add({.kind = Use::Kind::Call, .subject = id.index()});
  };
  for (const Fragment& fragment : model.fragments)
    for (const UseId id : fragment.uses)
      if (model.uses[id].is_call())
        add(model.uses[id]);
  for (const OperationId id : model.operations.ids()) {
    if (context.options.is_for_b)
      found.insert(id);
    if (model.operations[id].is_external || (model.policy && !model.policy->grants_of(id).empty()))
      add_call(id);
  }
  if (model.scenario)
    for (const Scenario::Line& line : model.scenario->lines)
      add_call(line.subject.as<OperationId>());
  return found;
}

} // namespace

void define_specified_operations(Context& context) {
  const Model& model = context.model;
  if (llvm::all_of(model.operations,
                   [](const Operation& own) { return own.body || own.postconditions.empty(); }))
    return;
  for (const OperationId id : operations_that_run(context)) {
    const Operation& operation = model.operations[id];
    const auto is_typed = [&](FragmentId clause) {
      const ExprId value = model.fragments[clause].value;
      return value && !model.code.contains(value, [](ExprId, const Expr& expr) {
        return expr.op == Op::Invalid || expr.type == Types::error;
      });
    };
    if (is_specified(context, id) && llvm::all_of(operation.postconditions, is_typed) &&
        (operation.result == Types::nothing || model.is_usable(operation.result)))
      Specifier(context, id).run();
  }
}

} // namespace turnout::check
