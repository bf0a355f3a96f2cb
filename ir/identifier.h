// Any name, as one that a programming language takes.
#pragma once

#include "ir/id.h"

#include <string>

namespace turnout {

inline constexpr std::size_t longest_name = 200;

bool is_word_character(char c);
/// Latin letters lose their accents, and any other character becomes `_`.
std::string identifier(StringRef text);

} // namespace turnout
