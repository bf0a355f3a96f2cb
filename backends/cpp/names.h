// What the model's elements are called in C++. The user's names come first, and keep their spelling
// unless C++ or the runtime has a use for it; what is generated takes the names that are left.
#pragma once

#include "backends/cpp/scope.h"
#include "ir/uml/model.h"

#include <set>

namespace turnout::cpp {

/// The names that code outside a class's machines needs.
struct ChartNames {
  std::string type; ///< Of the enumeration.
  std::string none;
  std::string done;
};

class Spellings {
public:
  explicit Spellings(const Model& model);
  Spellings(const Spellings&) = delete;
  Spellings& operator=(const Spellings&) = delete;

  /// Whether the class is one of C++, with objects.
  bool has_objects(ClassId type) const;
  /// Where a member of the class goes: there, or with no handle into the system.
  ClassId host(ClassId owner) const { return has_objects(owner) ? owner : ClassId(); }
  bool is_kept(AttributeId id) const;
  /// A static attribute that is a constant of its class. Other static ones are in the system.
  bool is_constant(AttributeId id) const;
  bool is_kept(OperationId id) const;
  /// Whether a hidden machine takes it, in place of a call.
  bool is_call(SignalId id) const { return calls_.contains(id); }

  /// For what is generated in a class, or in the system.
  std::string fresh(ClassId host, StringRef wanted) {
    Scope beside(&locals_);
    return Scope::claim(wanted, {&generated(host), &beside});
  }
  /// All names that the class has so far.
  const Scope& all_of(ClassId host) const { return *generated_[host]; }
  /// What the user's locals in a function there must avoid. No generated member has their names.
  const Scope& around_locals(ClassId host) const { return host ? *members_[host] : system_; }

  Store<ClassId, std::string> types;
  Store<ClassId, std::string> files;
  Store<ClassId, std::vector<std::string>> literals;
  Store<ClassId, ChartNames> charts;
  Store<InstanceId, std::string> instances;
  Store<AttributeId, std::string> data;
  Store<AttributeId, std::string> readers;
  Store<OperationId, std::string> operations;
  Store<OperationId, std::string> entries; ///< Of those that are called from outside.
  Store<SignalId, std::string> signals;
  /// The model sends a signal by this function. It is another one if the signal is an input too.
  Store<SignalId, std::string> senders;
  Store<VertexId, std::string> states;
  Store<RegionId, std::string> regions; ///< Without the `_` of their variables.
  Store<RegionId, std::string> variables;

private:
  Scope& generated(ClassId host) { return host ? *generated_[host] : *generated_system_; }
  std::vector<Scope*> scopes_of(ArrayRef<ClassId> owners, bool with_readers,
                                bool is_inherited = true);
  void name_types();
  void name_attribute(AttributeId id);
  void name_operations();
  void name_group(ArrayRef<OperationId> group, const std::set<OperationId>& called);
  void name_signals();
  void name_senders();
  Store<SignalId, std::vector<ClassId>> receivers() const;
  void name_chart(ClassId type);
  void name_regions(ClassId type, ArrayRef<RegionId> within, const std::string& outer);

  const Model& model_;
  Scope global_;
  Scope locals_;
  Scope system_{&global_};
  Store<ClassId, std::unique_ptr<Scope>> members_;
  Store<ClassId, std::unique_ptr<Scope>> with_readers_; ///< A local may hide a reader.
  Store<ClassId, std::unique_ptr<Scope>> generated_;
  std::unique_ptr<Scope> generated_system_;
  Store<ClassId, std::vector<ClassId>> heirs_; ///< Itself included.
  std::set<SignalId> calls_;
  std::map<std::pair<ClassId, std::string>, std::pair<std::string, std::set<std::size_t>>>
      overloads_;
};

} // namespace turnout::cpp
