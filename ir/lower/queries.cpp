// Queries. States become locations, seconds become ticks, and the states inside a step are left
// out: `E<> p` is `E<> between_steps() && p`, and `A[] p` is `A[] between_steps() imply p`.
#include "ir/expr/decimal.h"
#include "ir/expr/maths.h"
#include "ir/lower/passes.h"
#include "ir/lower/translator.h"
#include "ir/support/limits.h"
#include "ir/ta/network_code.h"
#include "ir/ta/network_values.h"
#include "ir/ta/text/directives.h"

namespace turnout::lower {
namespace {

class Queries {
public:
  Queries(Lowering& lowering, ExprId is_between_steps)
      : lowering_(lowering), model_(lowering.model), network_(lowering.network), b_(lowering.b),
        code_(lowering, {}), processes_(model_.instances.size()), visible_(is_between_steps) {
    for (const ta::ProcessId id : network_.processes.ids())
      if (const InstanceId instance = ta::instance_of(network_.processes[id]))
        processes_[instance].push_back(id);
  }

  void run() {
    for (const Query& query : model_.queries)
      query.formula.is_statistical() ? add_statistical(query) : add(query);
    if (!model_.wants_sanity_checks || model_.is_stochastic)
      return;
    network_.queries.push_back(
        {{QueryKind::Always, b_.equal(b_(b_.no_fault()), 1)},
         "Sanity check: no fault is reachable. UPPAAL stops with an error if one is.",
         "no fault is reachable"});
    network_.queries.push_back({{QueryKind::Always, b_.binary(Op::Imply, deadlock(), finished())},
                                "Sanity check: A[] deadlock imply finished",
                                "A[] deadlock imply finished"});
    network_.queries.push_back({{QueryKind::Divergence},
                                "Sanity check: from every reachable state, time can go on.",
                                ta::directives::divergence});
    add_check_of_waits();
  }

private:
  void add_check_of_waits() {
    if (model_.signal_mode == SignalMode::Queued && !lowering_.calls.may_go_unanswered())
      return;
    Formula formula{QueryKind::AlwaysPossibly};
    for (const ta::ProcessId id : network_.processes.ids())
      if (const ExprId waits = is_at_one_of(id, ta::is_waiting); !b_.is_false(waits))
        formula.terms.push_back(b_.negate(waits));
    if (!formula.terms.empty())
      network_.queries.push_back({formula,
                                  "Sanity check: no sender or caller comes to wait for ever.",
                                  "whoever waits can go on"});
  }

  /// Whether the condition has the value `when_not` wherever there is no deadlock. No state inside
  /// a step is one, so it need not be told apart then.
  bool is_about_deadlock(ExprId id, bool when_not) const {
    const Expr expr = model_.code[id];
    if (expr.op == Op::Not)
      return is_about_deadlock(expr.lhs, !when_not);
    return expr.op == Op::Deadlock && !when_not;
  }

  void add(const Query& query) {
    text_ = &model_.fragments[query.fragment].text;
    code_.set_element(text_->element);
    const Formula& given = query.formula;
    Formula formula{given.kind};
    const bool is_universal =
        given.kind == QueryKind::Always || given.kind == QueryKind::PotentiallyAlways;
    formula.property = given.property ? translate(given.property) : b_.boolean(true);
    if (!given.property || !is_about_deadlock(given.property, is_universal))
      formula.property = b_.binary(is_universal ? Op::Imply : Op::And, visible_, formula.property);
    for (const ExprId term : given.terms)
      formula.terms.push_back(given.kind == QueryKind::LeadsTo ? b_.both(visible_, translate(term))
                                                               : translate(term));
    if (!is_temporal(given.kind) && b_.known(formula.property) == 1)
      formula.property = {};
    std::string comment = text_->chars.str();
    if (model_.is_abstraction)
      comment += "\nThe verdict is about the abstraction that --abstract made.";
    network_.queries.push_back({.formula = formula,
                                .comment = network_.arena.copy(comment),
                                .text = network_.arena.copy(text_->chars),

                                .premise = ta::add_premise(network_.code, formula)});
  }

  ExprId rounded_up(ExprId real) {
    const Expr expr = network_.code[real];
    const double number =
        expr.op == Op::Double ? real_value(network_.names[expr.id<Name>()]).value() : INFINITY;
    return number <= INT32_MAX ? b_.integer(static_cast<std::int32_t>(std::ceil(number)))
                               : b_.maths("fint", b_.maths("ceil", real));
  }

  /// A bound, a number of runs or a threshold: an integer, if it plainly is one.
  ExprId amount(ExprId id) {
    if (!id)
      return id;
    const auto decimal = Decimal::of(model_.code[id]);
    return decimal && decimal->places == 0 ? b_.integer(decimal->digits)
           : is_special(id)                ? refuse("a state in a bound")
                                           : code_.real(id);
  }

  /// UPPAAL takes only a literal as a number of runs or a threshold, and the latter with a point.
  ExprId literal(ExprId id, bool is_whole) {
    const auto number = id ? ta::initial_value(network_, id) : std::nullopt;
    if (!number)
      return id;
    b_.fix(id);
    return is_whole && *number == std::trunc(*number) && std::abs(*number) <= INT32_MAX
               ? b_.integer(static_cast<std::int32_t>(*number))
               : b_.real(*number);
  }

  void add_statistical(const Query& query) {
    text_ = &model_.fragments[query.fragment].text;
    code_.set_element(text_->element);
    const StringRef text = network_.arena.copy(text_->chars);
    if (!model_.is_stochastic) {
      network_.queries.push_back(
          {.formula = {query.formula.kind}, .text = text, .refusal = "a statistical query here"});
      return;
    }
    Formula formula = query.formula;
    for (Sampling& sampling : formula.samplings) {
      sampling.duration = amount(sampling.duration);
      // A bound is read once, at the start. UPPAAL lets no variable stand there.
      if (!ta::computed_value(network_, sampling.duration))
        sampling.duration = literal(sampling.duration, true);
      sampling.runs = literal(amount(sampling.runs), true);
      if (ta::kind_of(network_, sampling.duration) == ta::TypeKind::Real) {
        sampling.whole_duration = rounded_up(sampling.duration);
        sampling.is_in_time = b_.binary(Op::LessEqual, time(), sampling.duration);
      }
      if (sampling.property)
        sampling.property = b_.binary(sampling.is_always ? Op::Imply : Op::And, visible_,
                                      translate(sampling.property));
    }
    formula.threshold = literal(amount(formula.threshold), formula.kind == QueryKind::Simulation);
    for (ExprId& term : formula.terms)
      term = translate(term);
    if (!formula.terms.empty() && !b_.known(visible_))
      formula.property = visible_;
    network_.queries.push_back({formula, text, text});
  }

  ExprId deadlock() { return network_.code.add(Expr{.op = Op::Deadlock}); }

  ExprId time() {
    if (!time_) {
      b_.heading("The time since the start.");
      time_ = b_.global({.name = b_.name("time"),
                         .type = network_.types.add({.kind = ta::TypeKind::Clock}),
                         .origin = {{}, Purpose::Timer}});
    }
    return b_(time_);
  }

  ExprId is_at_one_of(ta::ProcessId process, llvm::function_ref<bool(const ta::Location&)> test) {
    Exprs places;
    for (const LocationId id : network_.templates[network_.processes[process].of].locations)
      if (test(network_.locations[id]))
        places.push_back(network_.code.add(
            Expr{.op = Op::AtLocation, .value = payload(process), .lhs = b_.integer(payload(id))}));
    return b_.join(Op::Or, places);
  }

  /// Whether the process is at a visible location whose state passes the test.
  ExprId is_at(ta::ProcessId process, llvm::function_ref<bool(VertexId)> test) {
    return is_at_one_of(process, [&](const ta::Location& location) {
      return (location.kind == ta::LocationKind::Ordinary ||
              location.origin.purpose == Purpose::Waiting) &&
             location.active && test(ta::active_state(location));
    });
  }

  /// An object that does not exist has nothing left to do.
  ExprId is_done(const ta::RegionVariable& variable) {
    const Class& type = model_.classes[model_.instances[variable.instance].type];
    const ExprId link = lowering_.objects.link_to(variable.instance);
    return b_.either(type.has_lifecycle
                         ? b_.negate(lowering_.objects.attribute(link, type.existence))
                         : b_.boolean(false),
                     lowering_.regions.is_done(variable.region, link));
  }

  ExprId finished() {
    Exprs parts;
    for (const ta::RegionVariable& variable : network_.source_map->region_variables)
      if (!model_.regions[variable.region].state &&
          !model_.machines[model_.regions[variable.region].machine].is_hidden)
        parts.push_back(is_done(variable));
    for (const ta::ProcessId id : network_.processes.ids())
      if (const auto machine =
              network_.templates[network_.processes[id].of].origin.element.as<MachineId>();
          machine && !lowering_.regions.is_nested(machine) && !model_.machines[machine].is_hidden)
        parts.push_back(is_at(id, [&](VertexId v) {
          return model_.vertices[v].kind == VertexKind::Final && !model_.parent(v);
        }));
    return b_.join(Op::And, parts);
  }

  /// Locations are read where the state has them, since those follow an edge that someone moves.
  ExprId in_nested_state(InstanceId instance, VertexId state) {
    for (const ta::ProcessId process : processes_[instance]) {
      const Element lane = network_.templates[network_.processes[process].of].origin.element;
      if (llvm::none_of(model_.nesting(state), [&](VertexId level) {
            return Element(model_.vertices[level].region) == lane;
          }))
        continue;
      bool has_others = false;
      const ExprId at = is_at_one_of(process, [&](const ta::Location& location) {
        const auto own = location.origin.element.as<VertexId>();
        const bool is_leaf = location.kind == ta::LocationKind::Ordinary;
        has_others |= is_leaf && !(own && model_.vertices[own].is_state()) &&
                      location.origin.purpose == Purpose::Itself;
        return is_leaf && own && (own == state || model_.encloses(state, own));
      });
      if (!b_.is_false(at) && !has_others)
        return at;
    }
    return lowering_.regions.is_in(state, lowering_.objects.link_to(instance));
  }

  ExprId in_state(const Expr& expr) {
    const ExprId object = code_.pure(expr.lhs);
    const ClassId type = model_.machines[model_.machine_of(expr.id<VertexId>())].owner;
    Exprs cases;
    for (const InstanceId instance : lowering_.objects.running(type)) {
      const ExprId is_it = b_.equal(object, lowering_.objects.link_to(instance));
      if (b_.is_false(is_it))
        continue;
      if (lowering_.regions.is_nested(model_.machine_of(expr.id<VertexId>()))) {
        cases.push_back(b_.both(is_it, in_nested_state(instance, expr.id<VertexId>())));
        continue;
      }
      for (const ta::ProcessId process : processes_[instance])
        cases.push_back(b_.both(is_it, is_at(process, [&](VertexId v) {
                                  return v == expr.id<VertexId>() ||
                                         model_.encloses(expr.id<VertexId>(), v);
                                })));
    }
    // An empty link is a fault here as anywhere.
    const ExprId zero = b_.integer(0);
    const bool is_linked = b_.known(object).value_or(0) != 0 || model_.is_linked(expr.lhs);
    return b_.both(is_linked ? b_.boolean(true)
                             : b_.equal(lowering_.arithmetic.within(zero, object), zero),
                   b_.join(Op::Or, cases));
  }

  /// Locations and clocks cannot be reached through a variable, so the quantifier is written out.
  ExprId unroll(const Expr& expr) {
    const bool is_all = expr.op == Op::Forall;
    const std::optional<Translator::Domain> domain = code_.pure_domain(expr.lhs);
    if (!domain)
      return refuse("a quantifier about states or time, over a link that may be empty");
    unrolled_ += std::int64_t{domain->high} - domain->low + 1;
    if (unrolled_ > limits::choices) {
      lowering_.reporter.report<Diag::TooManyChoices>(*text_, "more", limits::choices);
      return b_.boolean(is_all);
    }
    Exprs parts;
    for (std::int64_t i = domain->low; i <= domain->high && unrolled_ <= limits::choices; ++i) {
      const ExprId position = b_.integer(static_cast<std::int32_t>(i));
      const ExprId is_member = code_.includes(*domain, position);
      if (b_.is_false(is_member))
        continue;
      code_.bind(expr.id<LocalId>(), code_.element(*domain, position));
      parts.push_back(b_.binary(is_all ? Op::Imply : Op::And, is_member, translate(expr.rhs)));
    }
    return b_.join(is_all ? Op::And : Op::Or, parts);
  }

  ExprId refuse(StringRef what) {
    lowering_.reporter.report<Diag::Unsupported>(*text_, what, "state it with and, or and not");
    return b_.boolean(false);
  }

  ExprId ticks(ExprId seconds) {
    return is_special(seconds) ? refuse("a state in a bound on time")
                               : code_.ticks(seconds, *text_);
  }

  bool is_special(ExprId root) const {
    return model_.code.contains(root, [](ExprId, const Expr& e) {
      return e.op == Op::InState || e.type == Types::clock || e.op == Op::Deadlock ||
             e.op == Op::Finished;
    });
  }

  ExprId translate(ExprId id) {
    if (!is_special(id))
      return code_.pure(id);
    const Expr expr = model_.code[id];
    const ArrayRef<ExprId> parts = model_.code[expr.arguments];
    if (expr.op == Op::Attribute && expr.type == Types::clock && !is_special(expr.lhs))
      return code_.clock(id);
    switch (expr.op) {
    case Op::Time: return time();
    case Op::Deadlock: return deadlock();
    case Op::Finished: return finished();
    case Op::InState: return is_special(expr.lhs) ? refuse("a state in an index") : in_state(expr);
    case Op::Forall:
    case Op::Exists: return is_special(expr.lhs) ? refuse("a state in an index") : unroll(expr);
    case Op::Maths: {
      Exprs arguments;
      for (const ExprId part : parts)
        arguments.push_back(translate(part));
      return b_.maths(maths_function(expr.value).name, arguments);
    }
    case Op::Conditional: {
      const ExprId test = translate(parts[0]);
      const ExprId first = translate(parts[1]);
      return b_.conditional(test, first, translate(parts[2]));
    }
    default: break;
    }
    if (expr.op == Op::Absolute)
      return lowering_.arithmetic.absolute(translate(expr.lhs));
    if (is_unary(expr.op))
      return b_.unary(expr.op, translate(expr.lhs));
    if (!is_binary(expr.op) && !is_function(expr.op))
      return refuse("a state in an index or an argument");
    const ExprId left =
        model_.code[expr.rhs].type == Types::clock ? ticks(expr.lhs) : translate(expr.lhs);
    const ExprId right =
        model_.code[expr.lhs].type == Types::clock ? ticks(expr.rhs) : translate(expr.rhs);
    if (is_comparison(expr.op) || is_logical(expr.op) || expr.type == Types::real)
      return b_.binary(expr.op, left, right);
    return lowering_.arithmetic.apply(expr.op, left, range_of(model_, expr.lhs), right,
                                      range_of(model_, expr.rhs));
  }

  Lowering& lowering_;
  const Model& model_;
  ta::Network& network_;
  Builder& b_;
  Translator code_;
  Store<InstanceId, SmallVector<ta::ProcessId, 2>> processes_;
  const Text* text_ = nullptr;
  ExprId visible_;
  VariableId time_;
  std::int64_t unrolled_ = 0;
};

} // namespace

void lower_queries(Lowering& lowering, ExprId is_between_steps) {
  Queries(lowering, is_between_steps).run();
}

} // namespace turnout::lower
