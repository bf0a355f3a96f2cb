// Values and times as a log spells them. Nothing here buffers or allocates.
#pragma once

#include "basics.h"

#include <cstring>
#include <type_traits>

namespace turnout {

/// Where text goes: a file, a serial line, a ring in memory.
class Writer {
public:
  virtual void write(const char* text, std::size_t size) = 0;

  Writer& operator<<(const char* text) {
    write(text, std::strlen(text));
    return *this;
  }

protected:
  ~Writer() = default;
};

/// An argument of a type that the generated code does not keep.
struct LeftOut {};

/// With at least `width` digits.
inline void print_number(Writer& out, std::int64_t number, std::size_t width = 1) {
  std::array<char, 20> digits{};
  std::size_t count = 0;
  if (number < 0)
    out << "-";
  for (; number != 0 || count < width; number /= 10)
    digits[digits.size() - ++count] =
        static_cast<char>('0' + (number < 0 ? -(number % 10) : number % 10));
  out.write(digits.data() + (digits.size() - count), count);
}

/// In seconds, with no more digits than it needs.
inline void print_time(Writer& out, Time time) {
  print_number(out, time / second);
  Time fraction = time % second;
  if (fraction == 0)
    return;
  std::size_t width = 9;
  for (; fraction % 10 == 0; fraction /= 10)
    --width;
  print_number(out << ".", fraction, width);
}

// A generated enumeration has a function `literals_of`, and a data type has `visit_fields`.
template <typename T> constexpr bool is_literal(T value) {
  return static_cast<std::int64_t>(value) >= 0 &&
         static_cast<std::int64_t>(value) < static_cast<std::int64_t>(literals_of(value).size());
}
template <typename T> const char* literal_of(T value) {
  static constexpr auto names = literals_of(T());
  return is_literal(value) ? names[static_cast<std::size_t>(value)] : "?";
}

template <typename T, typename = void> inline constexpr bool is_list = false;
template <typename T> inline constexpr bool is_list<T, std::void_t<decltype(T().begin())>> = true;

template <typename T> void print(Writer& out, const T& value) {
  if constexpr (std::is_same_v<T, LeftOut>) {
    out << "_";
  } else if constexpr (std::is_same_v<T, bool>) {
    out << (value ? "true" : "false");
  } else if constexpr (std::is_integral_v<T>) {
    print_number(out, value);
  } else if constexpr (std::is_enum_v<T>) {
    out << literal_of(value);
  } else if constexpr (std::is_pointer_v<T>) {
    const Object* object = value;
    out << (object != nullptr ? name_of(*object) : "null");
  } else {
    const char* separator = "";
    const auto print_item = [&](const auto& item) {
      print(out << separator, item);
      separator = ", ";
    };
    out << "{";
    if constexpr (is_list<T>)
      for (const auto& item : value)
        print_item(item);
    else
      T::visit_fields(value, print_item);
    out << "}";
  }
}

} // namespace turnout
