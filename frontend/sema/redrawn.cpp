// B4MSecure's users often draw a class again, under its name, beside the permissions for it. That
// is the same class: the original gets whatever only the copy has, and every reference to it.
#include "frontend/sema/policy_steps.h"

namespace turnout::check {
namespace {

class Redrawing {
public:
  explicit Redrawing(Context& context)
      : context_(context), model_(context.model), draft_(context.draft) {}

  void run() {
    const std::vector<std::pair<ClassId, ClassId>> copies = find_copies();
    if (copies.empty())
      return;
    same_.insert(copies.begin(), copies.end());
    redirect_types();
    for (const auto& [copy, original] : copies)
      merge_class(copy, original);
    redirect_references();
    redirect_constraints();
  }

private:
  /// From the outermost.
  std::vector<PackageId> packages_around(ClassId id) const {
    std::vector<PackageId> all;
    for (PackageId own = model_.classes[id].package; own; own = model_.packages[own].parent)
      all.insert(all.begin(), own);
    return all;
  }

  /// Where the packages of the two part, only that of the copy holds some of the policy.
  bool is_copy_of(ClassId copy, ClassId original) const {
    if (context_.namesakes.contains(copy))
      return model_.classes[original].association && !context_.namesakes.contains(original);
    const std::vector<PackageId> near = packages_around(copy);
    const std::vector<PackageId> far = packages_around(original);
    const auto [own, other] = std::ranges::mismatch(near, far);
    return own != near.end() && with_policy_.contains(*own) &&
           (other == far.end() || !with_policy_.contains(*other));
  }

  std::vector<std::pair<ClassId, ClassId>> find_copies() {
    std::map<Name, std::vector<ClassId>> by_name;
    for (const ClassId id : model_.classes.ids()) {
      const Class& type = model_.classes[id];
      if (is_of_policy(type.kind))
        for (const PackageId package : packages_around(id))
          with_policy_.insert(package);
      else if (has_objects(type.kind) && type.name)
        by_name[type.name].push_back(id);
    }
    std::vector<std::pair<ClassId, ClassId>> copies;
    for (const auto& [name, all] : by_name) {
      std::vector<ClassId> originals;
      llvm::copy_if(all, std::back_inserter(originals), [&, &others = all](ClassId id) {
        return llvm::none_of(others, [&](ClassId other) { return is_copy_of(id, other); });
      });
      for (const ClassId id : all) {
        std::vector<ClassId> found = originals;
        std::erase_if(found, [&](ClassId other) { return !is_copy_of(id, other); });
        if (found.size() == 1)
          copies.emplace_back(id, found.front());
        else if (!found.empty())
          context_.report<Diag::Ambiguous>(id, name, "several classes that it may repeat");
      }
    }
    return copies;
  }

  template <typename I> void redirect(I& id) const {
    if (const auto found = same_.find(id); found != same_.end()) {
      if constexpr (std::is_same_v<I, Element>)
        id = found->second;
      else
        id = found->second.template as<I>();
    }
  }

  void redirect_types() {
    for (AttributeDraft& attribute : draft_.attributes)
      redirect(attribute.type.declared);
    for (OperationDraft& operation : draft_.operations) {
      for (ParameterDraft& parameter : operation.parameters)
        redirect(parameter.type.declared);
      if (operation.result)
        redirect(operation.result->declared);
    }
  }

  void merge_class(ClassId copy, ClassId original) {
    Class& type = model_.classes[copy];
    Class& kept = model_.classes[original];
    for (const AttributeId id : std::vector(type.attributes))
      if (model_.attributes[id].owner)
        merge_attribute(id, original);
    for (const OperationId id : type.operations)
      merge_operation(id, original);
    llvm::append_range(kept.parents, type.parents);
    kept.is_abstract |= type.is_abstract;
    if (!kept.association)
      kept.association = type.association;
    // Handles stay valid, so what is left is an empty data type that no text can name.
    type = {.name = model_.names.join(model_.names[type.name] + " (drawn again)"),
            .pos = type.pos,
            .package = type.package,
            .kind = ClassKind::DataType};
  }

  bool repeats(AttributeId copy, AttributeId original) const {
    const Attribute& own = model_.attributes[copy];
    const Attribute& other = model_.attributes[original];
    if (own.name != other.name || !own.opposite != !other.opposite)
      return false;
    const ClassId target = draft_.attributes[copy].type.declared;
    return !own.opposite ||
           (target && !is_of_policy(model_.classes[target].kind) && own.opposite != original &&
            target == draft_.attributes[original].type.declared &&
            own.association == other.association &&
            model_.attributes[own.opposite].name == model_.attributes[other.opposite].name);
  }

  /// The copy may leave things out.
  static bool contradicts(const AttributeDraft& copy, const AttributeDraft& original) {
    const auto differs = [](const Text& own, const Text& other) {
      return !own.chars.empty() && own.chars != other.chars;
    };
    return (copy.type.declared ? copy.type.declared != original.type.declared
                               : differs(copy.type.spelling, original.type.spelling)) ||
           differs(copy.type.lower, original.type.lower) ||
           differs(copy.type.upper, original.type.upper) ||
           (copy.initial &&
            differs(copy.initial->text, original.initial.value_or(ValueDraft()).text));
  }

  void absorb(AttributeId copy, AttributeId original) {
    if (contradicts(draft_.attributes[copy], draft_.attributes[original]))
      context_.report<Diag::RedrawnOtherwise>(copy, original);
    model_.attributes[original].is_private |= model_.attributes[copy].is_private;
    model_.attributes[original].is_read_only |= model_.attributes[copy].is_read_only;
    same_[copy] = original;
    drop_attribute(context_, copy);
  }

  void merge_attribute(AttributeId id, ClassId owner) {
    std::vector<AttributeId>& all = model_.classes[owner].attributes;
    const auto found = llvm::find_if(all, [&](AttributeId other) { return repeats(id, other); });
    if (found == all.end()) {
      model_.attributes[id].owner = owner;
      all.push_back(id);
      return;
    }
    const AttributeId original = *found;
    if (const AttributeId opposite = model_.attributes[id].opposite)
      absorb(opposite, model_.attributes[original].opposite);
    absorb(id, original);
  }

  void merge_operation(OperationId id, ClassId owner) {
    Operation& copy = model_.operations[id];
    const std::size_t count = draft_.operations[id].parameters.size();
    std::vector<OperationId>& all = model_.classes[owner].operations;
    const auto found = llvm::find_if(all, [&](OperationId other) {
      return model_.operations[other].name == copy.name &&
             (count == 0 || count == draft_.operations[other].parameters.size());
    });
    if (found == all.end()) {
      copy.owner = owner;
      all.push_back(id);
      return;
    }
    Operation& original = model_.operations[*found];
    original.is_private |= copy.is_private;
    original.is_query |= copy.is_query;
    original.is_external |= copy.is_external;
    if (access_rank(copy.access) > access_rank(original.access))
      original.access = copy.access;
    if (auto body = draft_.source_bodies.extract(id))
      draft_.source_bodies.try_emplace(*found, body.mapped());
    same_[id] = *found;
    copy = {copy.name, copy.pos, copy.owner};
    draft_.operations[id] = {};
  }

  void redirect_references() {
    for (Class& type : model_.classes) {
      redirect(type.association);
      for (ClassId parent : std::exchange(type.parents, {})) {
        redirect(parent);
        if (!llvm::is_contained(type.parents, parent))
          type.parents.push_back(parent);
      }
    }
    for (Machine& machine : model_.machines)
      redirect(machine.owner);
    for (OperationId& id : draft_.specifications)
      redirect(id);
    for (EventDraft& event : draft_.events)
      redirect(event.subject);
    for (ObjectDraft& object : draft_.objects) {
      redirect(object.type);
      for (SlotDraft& slot : object.slots)
        redirect(slot.attribute);
    }
    for (auto& reception : draft_.receptions)
      redirect(reception.first);
    for (OperationId& id :
         llvm::concat<OperationId>(context_.marked_signals, context_.plain_signals, draft_.calls))
      redirect(id);
    for (Text& tag : llvm::concat<Text>(context_.pool_tags, context_.stock_tags))
      redirect(tag.element);
  }

  /// One that both drawings have counts once.
  void redirect_constraints() {
    std::set<std::tuple<Element, Part, StringRef>> known;
    for (Text text : std::exchange(draft_.constraints, {})) {
      redirect(text.element);
      if (known.emplace(text.element, text.part, text.chars).second)
        draft_.constraints.push_back(text);
    }
  }

  Context& context_;
  Model& model_;
  Draft& draft_;
  std::set<PackageId> with_policy_; ///< At any depth.
  std::map<Element, Element> same_; ///< From each copy to its original.
};

} // namespace

void drop_attribute(Context& context, AttributeId id) {
  Attribute& attribute = context.model.attributes[id];
  if (attribute.owner)
    std::erase(context.model.classes[attribute.owner].attributes, id);
  attribute = {.name = attribute.name, .pos = attribute.pos, .is_navigable = false};
  context.draft.attributes[id] = {};
}

void merge_redrawn_classes(Context& context) { Redrawing(context).run(); }

} // namespace turnout::check
