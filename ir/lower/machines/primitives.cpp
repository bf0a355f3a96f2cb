#include "ir/lower/machines/primitives.h"

namespace turnout::lower {
namespace {

constexpr std::uint32_t most_slots_spelled_out = 2;

} // namespace

VariableId Primitives::counter(StringRef name, std::size_t most) {
  return b_.variable({b_.name(name), b_.range(0, static_cast<std::int32_t>(most))});
}

FunctionId Primitives::define(ta::Function header, ArrayRef<StmtId> body) {
  header.origin = {{}, Purpose::Dispatch};
  return b_.define(std::move(header), body, site_.owning_template);
}

ExprId Primitives::slot(ExprId position) {
  return step_.slots > 1 ? b_.index(storage_.todo(site_), position) : storage_.todo(site_);
}

ExprId Primitives::is_next(step::LabelId label) {
  const ExprId wanted = label ? storage_.number(label, site_) : count(0);
  const bool has_free = std::cmp_less(storage_.ordered_labels(), step_.labels.size());
  if (step_.slots == 1 && (label || !has_free))
    return b_.equal(slot({}), wanted);
  if (!next_) {
    const ta::Function header{.name = b_.name("next"),
                              .result = storage_.label_type(),
                              .locals = {counter("i", step_.slots)},
                              .comment = "The part of the step that must run next, or 0."};
    const ExprId i = b_(header.locals[0]);
    ExprId is_ordered = b_.negate(b_.equal(slot(i), 0));
    if (has_free)
      is_ordered = b_.both(
          is_ordered, b_.binary(Op::LessEqual, slot(i), b_.integer(storage_.ordered_labels())));
    next_ = define(header,
                   {b_.loop(b_.binary(Op::Less, i, count(step_.slots)),
                            {b_.branch(is_ordered, b_.give_back(slot(i))), b_.count(i, Op::Add)}),
                    b_.give_back(count(0))});
  }
  return b_.equal(b_.call(next_, {}), wanted);
}

ExprId Primitives::is_posted(step::LabelId label) {
  return b_.equal(slot(count(step_.labels[label].slot)), storage_.number(label, site_));
}

StmtId Primitives::post(step::LabelId label) {
  return b_.assign(slot(count(step_.labels[label].slot)), storage_.number(label, site_));
}

ta::Function Primitives::over_slots(StringRef name) {
  return {.name = b_.name(name),
          .parameters = {counter("i", step_.slots), counter("end", step_.slots)}};
}

ExprId Primitives::is_idle(std::uint32_t first, std::uint32_t last) {
  if (last - first <= most_slots_spelled_out) {
    Exprs parts;
    for (; first < last; ++first)
      parts.push_back(b_.equal(slot(count(first)), 0));
    return b_.join(Op::And, parts);
  }
  if (!is_idle_) {
    ta::Function header = over_slots("is_idle");
    header.result = b_.boolean_type();
    header.comment = "Whether these places of todo are empty.";
    const ExprId i = b_(header.parameters[0]);
    const ExprId end = b_(header.parameters[1]);
    is_idle_ = define(header, {b_.loop(b_.both(b_.binary(Op::Less, i, end), b_.equal(slot(i), 0)),
                                       b_.count(i, Op::Add)),
                               b_.give_back(b_.equal(i, end))});
  }
  return b_.call(is_idle_, {count(first), count(last)});
}

Stmts Primitives::wipe(std::uint32_t first, std::uint32_t last) {
  if (last - first <= most_slots_spelled_out) {
    Stmts all;
    for (; first < last; ++first)
      all.push_back(b_.assign(slot(count(first)), 0));
    return all;
  }
  if (!wipe_) {
    const ta::Function header = over_slots("give_up");
    const ExprId i = b_(header.parameters[0]);
    wipe_ = define(header, b_.loop(b_.binary(Op::Less, i, b_(header.parameters[1])),
                                   {b_.assign(slot(i), 0), b_.count(i, Op::Add)}));
  }
  return {b_.evaluate(b_.call(wipe_, {count(first), count(last)}))};
}

// Going backwards, it meets an enabled one at once for all but the first that is enabled.
ExprId Primitives::none_before(std::uint32_t position, std::uint32_t candidates) {
  if (!none_before_) {
    const ta::Function header{
        .name = b_.name("none_before"),
        .result = b_.boolean_type(),
        .parameters = {b_.variable({b_.name("position"), storage_.position_type()}),
                       counter("i", step_.candidates.size())},
        .comment = "The scope of a transition is the range of states that it leaves. "
                   "Transitions are chosen in the order of their scopes. This asks the first i."};
    const ExprId i = b_(header.parameters[1]);
    const ExprId is_before =
        b_.binary(Op::Less, b_.index(storage_.scopes(site_, true), i), b_(header.parameters[0]));
    none_before_ = define(
        header, {b_.loop(b_.binary(Op::Greater, i, count(0)),
                         {b_.count(i, Op::Subtract), b_.branch(b_.both(enabled(i), is_before),
                                                               b_.give_back(b_.boolean(false)))}),
                 b_.give_back(b_.boolean(true))});
  }
  return b_.call(none_before_, {count(position), count(candidates)});
}

StmtId Primitives::rule_out(std::uint32_t position) {
  if (!rule_out_) {
    const ta::Function header{
        .name = b_.name("rule_out"),
        .parameters = {b_.variable({b_.name("position"), storage_.position_type()})},
        .locals = {counter("i", step_.candidates.size())},
        .comment = "Disables the transitions whose scopes conflict with one that ends here."};
    const ExprId i = b_(header.locals[0]);
    const ExprId conflicts = b_.binary(Op::LessEqual, b_.index(storage_.scopes(site_, false), i),
                                       b_(header.parameters[0]));
    const ExprId all = count(static_cast<std::uint32_t>(step_.candidates.size()));
    rule_out_ =
        define(header, b_.loop(b_.binary(Op::Less, i, all),
                               {b_.branch(conflicts, b_.assign(enabled(i), b_.boolean(false))),
                                b_.count(i, Op::Add)}));
  }
  return b_.evaluate(b_.call(rule_out_, count(position)));
}

ExprId Primitives::completion(std::int32_t position) {
  const ExprId queue = storage_.completions(site_);
  return step_.most_completions > 1 ? b_.index(queue, b_.integer(position)) : queue;
}

ta::Function Primitives::over_completions(StringRef name) {
  const auto states = static_cast<std::size_t>(lowering_.regions.count(step_.tree.type));
  return {.name = b_.name(name),
          .parameters = {counter("which", states)},
          .locals = {counter("i", static_cast<std::size_t>(step_.most_completions))}};
}

StmtId Primitives::raise(VertexId state) {
  if (step_.most_completions == 1)
    return b_.assign(completion(0), number(state));
  if (!raise_) {
    const ta::Function header = over_completions("raise_completion");
    const ExprId i = b_(header.locals[0]);
    const ExprId own = b_.index(storage_.completions(site_), i);
    raise_ = define(header, {b_.loop(b_.negate(b_.equal(own, 0)), b_.count(i, Op::Add)),
                             b_.assign(own, b_(header.parameters[0]))});
  }
  return b_.evaluate(b_.call(raise_, number(state)));
}

// With one place, whatever is pending is the state's own, or is inside it and gone with it.
StmtId Primitives::drop(VertexId state) {
  if (step_.most_completions == 1)
    return b_.assign(completion(0), 0);
  if (!drop_) {
    const ta::Function header = over_completions("drop_completion");
    const ExprId queue = storage_.completions(site_);
    const ExprId size = b_.integer(step_.most_completions);
    const ExprId i = b_(header.locals[0]);
    const ExprId own = b_.index(queue, i);
    const ExprId is_inside = b_.binary(Op::Less, i, size);
    const ExprId following = b_.binary(Op::Add, i, b_.integer(1));
    const ExprId moved = b_.conditional(b_.binary(Op::Less, following, size),
                                        b_.index(queue, following), b_.integer(0));
    drop_ = define(header,
                   {b_.loop(b_.both(is_inside, b_.negate(b_.equal(own, b_(header.parameters[0])))),
                            b_.count(i, Op::Add)),
                    b_.loop(is_inside, {b_.assign(own, moved), b_.count(i, Op::Add)})});
  }
  return b_.evaluate(b_.call(drop_, number(state)));
}

Stmts Primitives::drop_all() {
  Stmts all;
  for (std::int32_t i = 0; i < step_.most_completions; ++i)
    all.push_back(b_.assign(completion(i), 0));
  return all;
}

} // namespace turnout::lower
