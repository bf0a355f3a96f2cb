// The model's data lives in records of the network.
//
// The instances of classes that are related by generalisation form a family, numbered from 1; a
// link is such a number, or 0 for none. Each class has a record of its own attributes: one global
// record if its family has one instance, and otherwise an array of them.
//
// Constant data whose identity nothing asks for is embedded instead: a link to it is its record.
#pragma once

#include "ir/lower/builder.h"

namespace turnout::lower {

class Objects {
public:
  Objects(const Model& model, Builder& builder);

  ta::TypeId type(TypeId id);
  /// Gives a constant of the model, or its absence, as an initialiser.
  ExprId initialiser(TypeId type, ExprId constant);
  ExprId literal(ClassId enumeration, std::int32_t number);

  std::size_t family(ClassId type) const { return family_of_[type]; }
  std::int32_t family_size(ClassId type) const;
  /// Tells whether a link to the class says nothing but that it is there.
  bool is_lone(ClassId type) const { return family_size(type) <= 1 && !is_embedded(type); }
  bool is_embedded(ClassId type) const { return embedded_[type]; }
  ta::TypeId index_type(ClassId type) const { return families_[family(type)].index; }
  ta::TypeId link_type(ClassId type) const { return families_[family(type)].link; }
  ExprId link_to(InstanceId instance) const { return links_[instance]; }
  /// Gives the instance that a constant link leads to, if any.
  InstanceId instance_at(ClassId type, ExprId link) const;
  /// The link must not be empty.
  ExprId is_one_of(ExprId link, ArrayRef<InstanceId> instances);
  /// Gives the instances that run the machines of the class.
  SmallVector<InstanceId, 2> running(ClassId type) const;

  /// For a to-many end, this gives the array of its links.
  ExprId attribute(ExprId link, AttributeId id);
  /// Gives all records of the class, and an attribute in a copy of them.
  VariableId records(ClassId type) const { return variables_[type]; }
  ExprId attribute_in(ExprId records, ExprId link, AttributeId id);
  ExprId role_size(ExprId link, AttributeId role);
  /// Gives the size of a to-many end, if that is the same for all instances at all times.
  std::optional<std::int32_t> fixed_size(AttributeId role) const;
  FieldId data_field(ClassId type, AttributeId id);

  // A function or a template of a class takes the instance first, unless the class is lone.
  /// Adds that parameter, and gives the link by which the code reaches its instance.
  ExprId add_self(SmallVectorImpl<VariableId>& parameters, ClassId type);
  /// Gives the arguments of a call for the instance `link`.
  Exprs with_self(ClassId type, ExprId link, ArrayRef<ExprId> arguments = {}) const;
  /// Gives the link to the code's own instance, from the parameter if there is one.
  ExprId self(VariableId parameter) { return parameter ? b_(parameter) : b_.integer(1); }

  /// Gives the type of one `element` for each instance, and the item for one of them.
  ta::TypeId per_instance(ClassId type, ta::TypeId element);
  ExprId at(VariableId variable, ClassId type, ExprId link);

private:
  struct Family {
    ClassId root;
    std::vector<InstanceId> members;
    ta::TypeId index;
    ta::TypeId link;
  };

  StringRef spelled(Name name) const { return model_.names[name]; }
  void find_families();
  void declare_family(Family& family);
  void declare_flowing(AttributeId id);
  void declare_static(AttributeId id);
  void add_fields(AttributeId id, SmallVectorImpl<ta::Field>& fields);
  void declare_class(ClassId id);
  void declare_embedded_in(ClassId id);
  void declare_records(ClassId id, ta::TypeId record, ArrayRef<AttributeId> attributes);
  ExprId record_initialiser(InstanceId instance, ArrayRef<AttributeId> attributes);
  ta::TypeId enumeration(ClassId id);
  ta::TypeId data_type(ClassId id);
  ArrayRef<ExprId> items(ExprId constant) const;

  const Model& model_;
  Builder& b_;
  Store<ClassId, bool> embedded_;
  Store<ClassId, bool> is_declared_;
  std::vector<Family> families_;
  Store<ClassId, std::size_t> family_of_;
  Store<InstanceId, ExprId> links_;
  Store<TypeId, ta::TypeId> types_;
  Store<ClassId, ta::TypeId> value_types_;
  /// A class's records, or an enumeration's first literal.
  Store<ClassId, VariableId> variables_;
  Store<AttributeId, FieldId> fields_;     ///< A to-many end's count follows its array.
  Store<AttributeId, VariableId> statics_; ///< Clocks, and reals that have rates, are here too.
};

} // namespace turnout::lower
