#include "ir/run.h"

namespace turnout::ta {

std::string format_time(Time time, std::int32_t ticks_per_unit) {
  const Time unit = time_per_tick * ticks_per_unit;
  const std::string fraction = std::to_string(unit + (time % unit)).substr(1);
  const StringRef digits = StringRef(fraction).rtrim('0');
  return std::to_string(time / unit) + (digits.empty() ? "" : "." + digits.str());
}

} // namespace turnout::ta
