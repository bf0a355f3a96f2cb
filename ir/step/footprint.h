// A footprint is what a piece of code reads and writes. Two pieces commute unless one writes what
// the other reads or writes (Bernstein's conditions), and then their order need not be searched.
#pragma once

#include "ir/step/invariants.h"

#include <compare>

namespace turnout::step {

/// A resource is something that objects have.
struct Resource {
  enum class Kind : std::uint8_t {
    Attribute,
    Pool,        ///< The pool of an object that runs the machines of the class `subject`.
    Region,      ///< The active state of the region.
    Join,        ///< Which regions wait at the vertex.
    Answer,      ///< The result of the call in hand.
    Lifeline,    ///< A scenario sees the order of all messages of a step.
    Completions, ///< The queue of completions.
  };

  Kind kind = Kind::Attribute;
  std::uint32_t subject = 0;

  auto operator<=>(const Resource&) const = default;
};

/// A holder is the index of an instance, or one of these.
using Holder = std::uint32_t;
inline constexpr Holder any_holder = UINT32_MAX;
/// It stands for `self` in code that several instances run, and holds what is static.
inline constexpr Holder own_holder = UINT32_MAX - 1;

struct Touch {
  Resource resource;
  Holder holder = any_holder;
  bool writes = false;

  auto operator<=>(const Touch&) const = default;
};

struct Footprint {
  std::set<Touch> touches;
  /// It commutes with nothing: it waits, and lets others see the step half done, or it creates or
  /// destroys an object.
  bool is_universal = false;

  void merge(const Footprint& other);
  bool conflicts_with(const Footprint& other) const;
};

class Footprints {
public:
  /// Unless it `follows_links`, a link may lead to any object.
  Footprints(const Model& model, bool follows_links)
      : model_(model), follows_links_(follows_links) {}

  const std::set<std::pair<InstanceId, AttributeId>>& followed_links() const { return followed_; }

  /// Adds what the fragment, which may be none, touches when `self` runs it.
  void add(FragmentId fragment, Holder self, Footprint& out);
  void add(ExprId expr, Holder self, Footprint& out);

private:
  using Holders = SmallVector<Holder, 2>;

  void add(BlockId body, Holder self, Footprint& out);
  void add(const Stmt& stmt, Holder self, Footprint& out);
  void add_call(const Expr& call, Holder self, Footprint& out);
  void add_send(ExprId receiver, Holder self, Footprint& out) const;
  void touch(const Expr& attribute, Holder self, bool writes, Footprint& out) const;
  void write(ExprId place, Holder self, Footprint& out) const;
  const Footprint& of(OperationId id, Holder self);
  Holders holders(ExprId object, Holder self) const;

  const Model& model_;
  bool follows_links_;
  mutable std::set<std::pair<InstanceId, AttributeId>> followed_;
  ReturnChecks return_checks_{model_};
  std::map<std::pair<OperationId, Holder>, Footprint> operations_;
};

/// A contention holds the footprints of branches that run side by side.
class Contention {
public:
  void add(std::uint32_t branch, const Footprint& footprint);
  /// Tells whether the footprint conflicts with one of another branch.
  bool contests(std::uint32_t branch, const Footprint& footprint) const;

private:
  /// One or two of the branches that do something, which is enough to tell if another does.
  class Branches {
  public:
    void add(std::uint32_t branch);
    bool has_other(std::uint32_t branch) const {
      return are_several_ || (first_ && *first_ != branch);
    }

  private:
    std::optional<std::uint32_t> first_;
    bool are_several_ = false;
  };

  std::map<Touch, Branches> by_holder_;
  std::map<std::pair<Resource, bool>, Branches> by_resource_;
  Branches all_;
  Branches universal_;
};

} // namespace turnout::step
