// A long diagram is split into pages, each of which has the heads of the lifelines.
#pragma once

#include "ir/explain/interaction.h"

namespace turnout::sequence {

/// No page is higher, in pixels. PlantUML crops a picture at 4,096.
inline constexpr int page_height = 4000;

/// Splits each note of values that could be higher than a page.
Interaction with_short_notes(Interaction interaction);

/// Gives the first event of each page, and then the number of events. `heights` has the height of
/// each event, and a page has `room` for so much. A page begins where time passes, if that is near.
std::vector<std::size_t> page_breaks(const Interaction& interaction, ArrayRef<int> heights,
                                     int room);

/// A page's title looks like `Run (page 2 of 5, from 30 s)`. Pages count from 0.
std::string page_title(const Interaction& interaction, ArrayRef<std::size_t> breaks,
                       std::size_t page);

} // namespace turnout::sequence
