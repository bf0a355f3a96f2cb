// The actions that change links. The runtime has `attach` and `detach`, for one end.
#include "backends/cpp/body.h"
#include "ir/uml/describe.h"

namespace turnout::cpp {

void Body::empty(const std::string& object, AttributeId id, AttributeId back) {
  const Attribute& attribute = model_.attributes[id];
  const Type shape = model_.types[attribute.type];
  const std::string own = written(object, id);
  if (back) {
    const std::string partner = fresh("partner");
    const Lines letting_go =
        capture([&] { out.add("turnout::detach({}, {});", written(partner, back), object); });
    // With an association of a class with itself, the list may change meanwhile.
    out.block(shape.kind == TypeKind::Role
                  ? fmt::format("for ({}* {} : {})", unit_.name(shape.of), partner,
                                saved({own}, attribute.type, "links").text)
                  : fmt::format("if ({}* const {} = {})", unit_.name(shape.of), partner, own),
              letting_go);
  }
  out.add("{} = {};", own, unit_.blank(attribute.type));
}

void Body::abandon(const std::string& object, AttributeId end) {
  const ClassId owner = model_.attributes[end].owner;
  const std::string holder = fresh("holder");
  out.block(fmt::format("for ({}* {} : {})", unit_.name(owner), holder, extent(owner)),
            capture([&] { out.add("turnout::detach({}, {});", written(holder, end), object); }));
}

void Body::write_link_action(const step::LinkAction& action, std::string object,
                             std::string other) {
  using Kind = step::LinkAction::Kind;
  const Attribute& attribute = model_.attributes[action.end];
  if (action.is_opposite)
    std::swap(object, other);
  switch (action.kind) {
  case Kind::Attach:
    out.add("{}attach({}, {}, {});", here(), written(object, action.end), other,
            literal(describe(model_, action.end)));
    break;
  case Kind::Detach: out.add("turnout::detach({}, {});", written(object, action.end), other); break;
  case Kind::Empty: empty(object, action.end, action.back); break;
  case Kind::Abandon: abandon(object, action.end); break;
  case Kind::Reset:
    out.add("{} = {};", written(object, action.end),
            unit_.constant(attribute.type, attribute.initial, system()));
    break;
  case Kind::Begin:
  case Kind::End:
    out.add("{} = {};", written(object, action.end), action.kind == Kind::Begin);
    break;
  }
}

void Body::change_links(const step::LinkChange& change) {
  const std::string object = change.object ? pinned_link(change.object) : "";
  const std::string other =
      change.other ? saved(value(change.other, true), change.other_type, "other").text : "";
  const auto write = [&](ArrayRef<step::LinkAction> actions) {
    for (const step::LinkAction& action : actions)
      write_link_action(action, object, other);
  };
  if (change.needs_other)
    out.add("{}follow({}, \"the link to add\");", here(), other);
  write(change.actions);
  if (change.other)
    out.only_if(change.needs_other ? "true" : other + " != nullptr",
                capture([&] { write(change.with_other); }));
}

} // namespace turnout::cpp
