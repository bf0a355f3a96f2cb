// An input for a model, read from text such as `door open(2) as Guard`, or else drawn at random.
// `Inputs` is the generated list of the model's objects, and of what each of them takes.
#pragma once

#include "choices.h"
#include "text.h"
#include "values.h"

#include <algorithm>
#include <charconv>
#include <string>
#include <string_view>

namespace turnout {

/// Takes the next word from the front of the text. It is empty if a sign or the end comes first.
inline std::string_view take_word(std::string_view& text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n,(){}"));
  text.remove_prefix(word.size());
  return word;
}

/// Whether the sign comes next. It is taken if so.
inline bool take_sign(std::string_view& text, char sign) {
  const std::size_t at = text.find_first_not_of(" \t");
  if (at == std::string_view::npos || text[at] != sign)
    return false;
  text.remove_prefix(at + 1);
  return true;
}

template <typename T> bool parse_number(std::string_view word, T& number) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && end == word.data() + word.size();
}

/// Of seconds, with at most nine decimals.
inline bool parse_time(std::string_view word, Time& time) {
  const std::size_t point = std::min(word.size(), word.find('.'));
  const std::string_view fraction = word.substr(std::min(word.size(), point + 1));
  if (point == 0 || word.front() == '-' || fraction.size() > 9)
    return false;
  std::string digits(word.substr(0, point));
  return parse_number(digits.append(fraction).append(9 - fraction.size(), '0'), time);
}

template <typename Inputs> class Stimulus {
public:
  using System = typename Inputs::System;
  enum class Answer : std::uint8_t { NoSuchObject, NoSuchInput, BadArguments, Refused, Taken };

  /// With `sends`, the signals that only the model may send count as inputs too.
  static Answer give(System& system, std::string_view text, bool sends = false) {
    Stimulus own(system, text);
    const std::string_view object = take_word(own.text_);
    own.name_ = take_word(own.text_);
    own.sends_ = sends;
    Inputs::for_each_object(system, [&](auto& other) {
      if (object != name_of(other))
        return;
      own.answer_ = Answer::NoSuchInput;
      own.arguments_ = own.text_;
      Inputs::offer(other, own);
    });
    return own.answer_;
  }

  static Answer give_any(System& system, Choices& random) {
    Stimulus own(system, "");
    own.random_ = &random;
    const auto offer = [&](auto& object) { Inputs::offer(object, own); };
    Inputs::for_each_object(system, offer);
    if (own.passed_ > 0) {
      own.wanted_ = own.passed_ + random.pick(own.passed_);
      Inputs::for_each_object(system, offer);
    }
    return own.answer_;
  }

  /// False unless the text is one such value.
  template <typename T> static bool parse(System& system, std::string_view text, T& value) {
    Stimulus own(system, text);
    own.take(value);
    return own.is_sound_;
  }

  // For `Inputs::offer`.

  bool sends() const { return sends_; }
  /// If so, its arguments are to be read, and it is to be answered if they are complete.
  bool is(std::string_view name) {
    if (random_ != nullptr)
      return passed_++ == wanted_;
    if (name != name_ || answer_ > Answer::BadArguments)
      return false;
    answer_ = Answer::BadArguments;
    text_ = arguments_;
    has_brackets_ = take_sign(text_, '(');
    is_sound_ = true;
    passed_ = 0;
    return true;
  }
  template <typename T> void read(T& value) {
    if (random_ == nullptr)
      expect(has_brackets_ && (passed_++ == 0 || take_sign(text_, ',')));
    take(value);
  }
  void read(std::int32_t& value, std::int32_t low, std::int32_t high) {
    random_ != nullptr ? static_cast<void>(value = random_->number(low, high)) : read(value);
  }
  template <typename Role, typename User> bool is_complete(Role& role, User& user) {
    if (random_ == nullptr)
      expect((!has_brackets_ || take_sign(text_, ')')) && take_word(text_) == "as");
    has_brackets_ = false;
    take(role);
    if (std::string_view rest = text_; random_ != nullptr || !take_word(rest).empty())
      take(user);
    return is_complete();
  }
  bool is_complete() {
    expect(!has_brackets_ || take_sign(text_, ')'));
    return is_sound_ && text_.find_first_not_of(" \t\r\n") == std::string_view::npos;
  }
  void answer(bool is_taken) { answer_ = is_taken ? Answer::Taken : Answer::Refused; }

private:
  Stimulus(System& system, std::string_view text) : system_(system), text_(text) {}

  void expect(bool holds) { is_sound_ = is_sound_ && holds; }

  /// One of the values that `for_each` gives, with their names.
  template <typename T, typename ForEach> void take_one_of(T& value, const ForEach& for_each) {
    const std::string_view word = take_word(text_);
    std::size_t count = 0;
    for_each([&](std::string_view name, T own) {
      if (random_ != nullptr ? random_->pick(++count) == 0 : name == word && ++count > 0)
        value = own;
    });
    expect(count > 0);
  }

  template <typename T> void take_link(T*& link) {
    take_one_of(link, [&](const auto& visit) {
      if (random_ == nullptr)
        visit("null", nullptr);
      Inputs::for_each_object(system_, [&](auto& object) {
        if constexpr (std::is_convertible_v<decltype(&object), T*>)
          visit(name_of(object), &object);
      });
    });
  }

  template <typename T, std::size_t Capacity> void take(Links<T, Capacity>& links) {
    links = {};
    expect(take_sign(text_, '{'));
    while (is_sound_ && !take_sign(text_, '}')) {
      T* link = nullptr;
      expect(links.size() == 0 || take_sign(text_, ','));
      take_link(link);
      expect(links.push(link));
    }
  }

  template <typename T> void take(T& value) {
    if constexpr (std::is_same_v<T, LeftOut>) {
      take_word(text_);
    } else if constexpr (std::is_same_v<T, bool>) {
      take_one_of(value, [](const auto& visit) {
        visit("false", false);
        visit("true", true);
      });
    } else if constexpr (std::is_integral_v<T>) {
      expect(parse_number(take_word(text_), value));
    } else if constexpr (std::is_enum_v<T>) {
      take_one_of(value, [](const auto& visit) {
        std::size_t number = 0;
        for (const char* name : literals_of(T()))
          visit(name, static_cast<T>(number++));
      });
    } else if constexpr (std::is_pointer_v<T>) {
      take_link(value);
    } else if (random_ == nullptr) {
      char sign = '{';
      const auto take_item = [&](auto& item) {
        expect(take_sign(text_, sign));
        sign = ',';
        take(item);
      };
      if constexpr (is_list<T>)
        for (auto& item : value)
          take_item(item);
      else
        T::visit_fields(value, take_item);
      expect((sign == ',' || take_sign(text_, '{')) && take_sign(text_, '}'));
    }
  }

  System& system_;
  std::string_view text_; ///< What is left to read.
  std::string_view name_;
  std::string_view arguments_;
  Choices* random_ = nullptr;
  std::size_t passed_ = 0; ///< Inputs, if it is random; otherwise arguments.
  std::size_t wanted_ = SIZE_MAX;
  Answer answer_ = Answer::NoSuchObject;
  bool sends_ = false;
  bool has_brackets_ = false;
  bool is_sound_ = true;
};

} // namespace turnout
