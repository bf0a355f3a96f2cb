// RFC 4180.
#pragma once

#include "ir/id.h"

#include <string>

namespace turnout {

/// A spreadsheet must not take a name for a formula.
inline std::string csv_field(StringRef text) {
  const bool is_number = text.ltrim('-').find_first_not_of("0123456789,- ") == StringRef::npos;
  std::string field = !is_number && StringRef("=+-@").contains(text.front()) ? "'" : "";
  for (const char c : text)
    field.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"") == StringRef::npos ? field : '"' + field + '"';
}

} // namespace turnout
