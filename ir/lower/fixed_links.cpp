// Two starts, or two parts of a step, get one order if they cannot affect each other. That may be
// so only because their links lead to different objects. Whoever changes such a link in the file
// would then lose runs in silence, so the start checks it.
#include "ir/lower/passes.h"
#include "ir/lower/translator.h"

namespace turnout::lower {

void fix_links_of(Lowering& lowering, const step::Step& step, step::Options options) {
  if (step.followed_links.empty())
    return;
  options.follows_links = false;
  Diagnostics said_before;
  const auto rough = step::build_step(lowering.model, lowering.charts, step.machines, options,
                                      Reporter(lowering.model, said_before));
  const auto free_labels = [](const step::Step& own) {
    return llvm::count_if(own.labels, std::mem_fn(&step::Label::is_free));
  };
  if (rough->handlers.size() != step.handlers.size() || free_labels(*rough) != free_labels(step))
    lowering.fixed_links.insert(step.followed_links.begin(), step.followed_links.end());
}

void define_check_of_links(Lowering& lowering) {
  const Model& model = lowering.model;
  Builder& b = lowering.b;
  Objects& objects = lowering.objects;
  ta::Function header{.name = b.name("check_links"),
                      .origin = {{}, Purpose::Check},
                      .comment = "What may happen in any order was worked out for these links. "
                                 "Change them in the UML model."};
  header.locals = {b.check_variable("link_is_as_compiled", {})};
  Stmts body;
  for (const auto& [instance, end] : lowering.fixed_links) {
    const Type shape = model.types[model.attributes[end].type];
    if (objects.is_embedded(shape.of) || !is_among(shape.kind, TypeKind::Reference, TypeKind::Role))
      continue;
    const ExprId place = objects.attribute(objects.link_to(instance), end);
    const ExprId value = model.initial_value(instance, end);
    Exprs same;
    if (shape.kind == TypeKind::Reference) {
      same.push_back(b.equal(place, objects.initialiser(model.attributes[end].type, value)));
    } else {
      for (const ExprId item : value ? model.code[model.code[value].arguments] : ArrayRef<ExprId>())
        same.push_back(b.equal(b.index(place, b.integer(static_cast<std::int32_t>(same.size()))),
                               objects.link_to(model.code[item].id<InstanceId>())));
      same.push_back(b.equal(objects.role_size(objects.link_to(instance), end),
                             static_cast<std::int32_t>(same.size())));
    }
    body.push_back(
        b.check(header.locals.front(), b.join(Op::And, same), {Mark::Kind::ChangedLink, end}));
  }
  if (!body.empty())
    lowering.check_links = b.define(header, body);
}

} // namespace turnout::lower
