// This file lowers the links that change. A to-many end is an array and a count, and the places
// past the count are blank, so that equal lists make equal states.
#include "ir/lower/translator.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::lower {

Translator::Domain Translator::links_of(ExprId object, AttributeId end) {
  return {0, model_.role_capacity(end) - 1, objects_.attribute(object, end),
          objects_.role_size(object, end)};
}

/// At this end only. A link that is there already is not made again.
void Translator::attach(ExprId object, const step::LinkAction& action, ExprId other) {
  const AttributeId end = action.end;
  const llvm::SaveAndRestore blamed(site_.element, Element(end));
  const auto require_room = [&](ExprId condition) {
    if (action.is_bounded)
      check(condition, Mark::Kind::TooManyLinks);
  };
  if (model_.types[model_.attributes[end].type].kind != TypeKind::Role) {
    const ExprId own = objects_.attribute(object, end);
    require_room(b_.either(b_.equal(own, 0), b_.equal(own, other)));
    emit(b_.assign(own, other));
    return;
  }
  const Domain links = links_of(object, end);
  const ExprId is_known = temporary("is_linked", b_.boolean_type());
  emit(b_.assign(is_known, b_.boolean(false)));
  iterate(links, [&](ExprId item) {
    emit(b_.assign(is_known, b_.either(is_known, b_.equal(item, other))));
  });
  emit(b_.branch(b_.negate(is_known), capture([&] {
                   require_room(b_.binary(Op::LessEqual, links.count, b_.integer(links.high)));
                   emit(b_.assign(b_.index(links.array, links.count), other));
                   emit(b_.count(links.count, Op::Add));
                 })));
}

/// At this end only. The later links move up.
void Translator::detach(ExprId holder, AttributeId end, ExprId lost) {
  const Type shape = model_.types[model_.attributes[end].type];
  if (shape.kind != TypeKind::Role) {
    const ExprId own = objects_.attribute(holder, end);
    emit(b_.branch(b_.equal(own, lost), b_.assign(own, 0)));
    return;
  }
  const Domain links = links_of(holder, end);
  const ExprId kept = temporary("kept", b_.range(0, links.high + 1));
  const ExprId link = temporary("link", objects_.link_type(shape.of));
  emit(b_.assign(kept, 0));
  iterate(links, [&](ExprId item) {
    emit(b_.assign(link, item));
    emit(b_.assign(item, b_.blank(objects_.index_type(shape.of))));
    emit(b_.branch(b_.negate(b_.equal(link, lost)),
                   {b_.assign(b_.index(links.array, kept), link), b_.count(kept, Op::Add)}));
  });
  emit(b_.assign(links.count, kept));
}

void Translator::empty(ExprId object, AttributeId id, AttributeId back) {
  const Attribute& attribute = model_.attributes[id];
  const Type shape = model_.types[attribute.type];
  const ExprId own = objects_.attribute(object, id);
  const auto let_go = [&](ExprId partner) {
    if (back)
      detach(partner, back, object);
  };
  if (shape.kind == TypeKind::Role) {
    const Domain links = links_of(object, id);
    iterate(links, [&](ExprId item) {
      let_go(item);
      emit(b_.assign(item, b_.blank(objects_.index_type(shape.of))));
    });
    emit(b_.assign(links.count, 0));
    return;
  }
  if (back)
    emit(b_.branch(b_.negate(b_.equal(own, 0)), capture([&] { let_go(own); })));
  emit(b_.assign(own, b_.blank(objects_.type(attribute.type))));
}

void Translator::reset(ExprId object, AttributeId id) {
  const Attribute& attribute = model_.attributes[id];
  const ta::TypeId held = objects_.type(attribute.type);
  const ExprId initial = objects_.initialiser(attribute.type, attribute.initial);
  emit(b_.assign(objects_.attribute(object, id),
                 b_.is_scalar(held) ? initial : b_.named_list(held, initial, id)));
}

void Translator::run_link_action(const step::LinkAction& action, ExprId object, ExprId other) {
  using Kind = step::LinkAction::Kind;
  if (action.is_opposite)
    std::swap(object, other);
  switch (action.kind) {
  case Kind::Attach: attach(object, action, other); break;
  case Kind::Detach: detach(object, action.end, other); break;
  case Kind::Empty: empty(object, action.end, action.back); break;
  case Kind::Abandon:
    for (const InstanceId holder : model_.classes[model_.attributes[action.end].owner].instances)
      detach(objects_.link_to(holder), action.end, object);
    break;
  case Kind::Reset: reset(object, action.end); break;
  case Kind::Begin:
  case Kind::End:
    emit(b_.assign(objects_.attribute(object, action.end), b_.boolean(action.kind == Kind::Begin)));
    break;
  }
}

void Translator::change_links(const step::LinkChange& change) {
  ExprId object;
  ExprId other;
  if (change.object)
    object = saved(link(change.object), model_.code[change.object].type);
  if (change.other)
    other = saved(change.needs_other ? link(change.other) : value(change.other), change.other_type);
  const auto run = [&](ArrayRef<step::LinkAction> actions) {
    for (const step::LinkAction& action : actions)
      run_link_action(action, object, other);
  };
  run(change.actions);
  if (change.needs_other)
    run(change.with_other);
  else if (other && !b_.is_false(other))
    emit(b_.branch(b_.negate(b_.equal(other, 0)), capture([&] { run(change.with_other); })));
}

} // namespace turnout::lower
