#include "ir/lower/embedding.h"

namespace turnout::lower {
namespace {

/// Copies multiply, so larger or deeper data stays behind links.
constexpr std::int64_t most_values = 256;
constexpr int deepest = 8;

class Embedding {
public:
  explicit Embedding(const Model& model) : model_(model), result_(model.classes.size()) {}

  Store<ClassId, bool> run() {
    for (const ClassId id : model_.classes.ids())
      result_[id] = is_candidate(model_.classes[id]);
    if (!llvm::is_contained(result_, true))
      return std::move(result_);
    for (const Class& type : model_.classes)
      for (const ClassId parent : type.parents)
        result_[parent] = false;
    for (const AttributeId id : model_.attributes.ids())
      if (model_.attributes[id].is_navigable && !is_fixed_link(id))
        exclude(model_.attributes[id].type);
    for (const Local& local : model_.locals)
      exclude(local.type);
    exclude_by_code();
    for (const ClassId id : model_.classes.ids())
      result_[id] = result_[id] && size_of(id, 0) <= most_values;
    return std::move(result_);
  }

private:
  bool is_candidate(const Class& type) const {
    const auto is_held = [&](AttributeId id) {
      return model_.is_usable(model_.attributes[id].type);
    };
    const auto is_written = [&](AttributeId id) { return model_.attributes[id].is_written; };
    return type.kind == ClassKind::Class && !type.behaviour && type.parents.empty() &&
           !type.instances.empty() && type.invariants.empty() &&
           llvm::any_of(type.fields, is_held) && llvm::none_of(type.fields, is_written);
  }

  bool is_fixed_link(AttributeId id) const {
    const Attribute& attribute = model_.attributes[id];
    const TypeKind kind = model_.types[attribute.type].kind;
    if (attribute.is_written || attribute.is_static || !attribute.owner ||
        model_.classes[attribute.owner].instances.empty())
      return false;
    return kind == TypeKind::Role ||
           (kind == TypeKind::Reference &&
            llvm::all_of(model_.classes[attribute.owner].instances, [&](InstanceId instance) {
              const ExprId value = model_.initial_value(instance, id);
              return value && model_.code[value].op == Op::Instance;
            }));
  }

  void exclude(TypeId type) {
    while (type && model_.types[type].element)
      type = model_.types[type].element;
    if (type && model_.types[type].of)
      result_[model_.types[type].of] = false;
  }

  void exclude_value(ExprId id) { exclude(id ? model_.code[id].type : TypeId()); }

  void exclude_by_code() {
    for (const Expr& expr : model_.code.exprs()) {
      if (expr.op == Op::Self || expr.op == Op::Call || expr.op == Op::Extent)
        exclude(expr.type);
      if (expr.op != Op::Attribute && expr.op != Op::Index && expr.op != Op::Size)
        exclude_value(expr.lhs);
      exclude_value(expr.rhs);
      // The lists of links in slots ask for no identity.
      const TypeKind kind = model_.types[expr.type].kind;
      if (expr.op != Op::Aggregate || (kind != TypeKind::Role && kind != TypeKind::Reference))
        llvm::for_each(model_.code[expr.arguments], [&](ExprId id) { exclude_value(id); });
    }
    for (const Stmt& stmt : model_.code.stmts()) {
      exclude_value(stmt.target);
      exclude_value(stmt.value);
    }
  }

  /// More than the limit for a class that holds itself.
  std::int64_t size_of(ClassId id, int depth) const {
    std::int64_t size = depth > deepest ? most_values + 1 : 0;
    for (const AttributeId field : model_.classes[id].fields) {
      const Type shape = model_.types[model_.attributes[field].type];
      std::size_t copies = static_cast<std::size_t>(std::max(shape.length, 1));
      for (const InstanceId instance : model_.classes[id].instances)
        if (const ExprId links = model_.initial_value(instance, field);
            links && shape.kind == TypeKind::Role)
          copies = std::max(copies, model_.code[model_.code[links].arguments].size());
      if (size <= most_values)
        size += static_cast<std::int64_t>(copies) *
                (shape.of && result_[shape.of] ? size_of(shape.of, depth + 1) : 1);
    }
    return std::min(size, most_values + 1);
  }

  const Model& model_;
  Store<ClassId, bool> result_;
};

} // namespace

Store<ClassId, bool> embeddable_classes(const Model& model) { return Embedding(model).run(); }

} // namespace turnout::lower
