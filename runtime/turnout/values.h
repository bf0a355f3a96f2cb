// The values of the action language that C++ has no type for, and its quantifiers.
#pragma once

#include "basics.h"

#include <initializer_list>
#include <type_traits>

namespace turnout {

/// A to-many role: at most `Capacity` links, in the order in which they were made.
template <typename T, std::size_t Capacity> class Links {
public:
  Links() = default;
  Links(std::initializer_list<T*> links) {
    for (T* link : links)
      push(link);
  }

  std::int32_t size() const { return static_cast<std::int32_t>(size_); }
  T* operator[](std::size_t index) const { return items_[index]; }
  T* const* begin() const { return items_.data(); }
  T* const* end() const { return items_.data() + size_; }
  bool operator==(const Links& other) const { return items_ == other.items_; }

  /// False if there is no room.
  bool push(T* link) {
    if (size_ == Capacity)
      return false;
    items_[size_++] = link;
    return true;
  }
  void remove(const Object* link) {
    const Links before = *this;
    *this = {};
    for (T* item : before)
      if (item != link)
        push(item);
  }

private:
  std::array<T*, Capacity> items_{};
  std::size_t size_ = 0;
};

/// Whether two links, of any classes, lead to one object or to none.
inline bool same(const Object* left, const Object* right) { return left == right; }

/// Takes a link out of one end of an association.
template <typename T> void detach(T*& end, const Object* link) {
  if (same(end, link))
    end = nullptr;
}
template <typename T, std::size_t Capacity>
void detach(Links<T, Capacity>& end, const Object* link) {
  end.remove(link);
}

constexpr std::int32_t minimum(std::int32_t a, std::int32_t b) { return a < b ? a : b; }
constexpr std::int32_t maximum(std::int32_t a, std::int32_t b) { return a < b ? b : a; }
/// Keeps the compiler from warning of a comparison that the operand's type decides.
template <typename T> constexpr std::int32_t value_of(T value) {
  return static_cast<std::int32_t>(value);
}

/// The numbers or literals from `low` to `high`.
template <typename T> class Between {
public:
  struct Iterator {
    std::int64_t at;
    T operator*() const { return static_cast<T>(at); }
    void operator++() { ++at; }
    bool operator!=(Iterator other) const { return at != other.at; }
  };

  constexpr Between(std::int32_t low, std::int32_t high) : low_(low), high_(high) {}
  Iterator begin() const { return {low_}; }
  Iterator end() const { return {high_ + 1}; }

private:
  std::int64_t low_;
  std::int64_t high_;
};

template <typename Values, typename Test> bool exists(const Values& values, const Test& test) {
  auto at = values.begin();
  while (at != values.end() && !test(*at))
    ++at;
  return at != values.end();
}
template <typename Values, typename Test> bool forall(const Values& values, const Test& test) {
  return !exists(values, [&](const auto& value) { return !test(value); });
}

/// The values that one attribute has now, in all objects of its class.
template <typename Owner, typename Value, std::size_t Count> class Earlier {
public:
  Earlier(const std::array<Owner*, Count>& objects, Value Owner::* attribute)
      : objects_(objects), attribute_(attribute) {
    for (std::size_t i = 0; i != Count; ++i)
      values_[i] = objects[i]->*attribute;
  }

  const Value& of(const Owner* object) const {
    std::size_t i = 0;
    while (i != Count && objects_[i] != object)
      ++i;
    return values_[i];
  }
  void restore() const {
    for (std::size_t i = 0; i != Count; ++i)
      objects_[i]->*attribute_ = values_[i];
  }

private:
  const std::array<Owner*, Count>& objects_;
  Value Owner::* attribute_;
  std::array<Value, Count + 1> values_{};
};

} // namespace turnout
