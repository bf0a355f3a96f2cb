#include "backends/sequence/pages.h"

#include <fmt/core.h>

namespace turnout::sequence {

Interaction with_short_notes(Interaction interaction) {
  constexpr std::size_t most_lines = 40;
  for (Event& event : std::exchange(interaction.events, {})) {
    if (event.kind != Event::Kind::Values) {
      interaction.events.push_back(std::move(event));
      continue;
    }
    const std::vector<std::string> lines = std::exchange(event.lines, {});
    for (std::size_t first = 0; first < lines.size(); first += most_lines)
      interaction.events.emplace_back(event).lines =
          ArrayRef(lines).drop_front(first).take_front(most_lines).vec();
  }
  return interaction;
}

std::vector<std::size_t> page_breaks(const Interaction& interaction, ArrayRef<int> heights,
                                     int room) {
  const std::vector<Event>& events = interaction.events;
  std::vector<std::size_t> breaks{0};
  while (breaks.back() < events.size()) {
    const std::size_t first = breaks.back();
    std::size_t end = first + 1;
    std::optional<std::size_t> pause;
    for (int used = heights[first]; end < events.size() && used + heights[end] <= room; ++end) {
      if (events[end].kind == Event::Kind::Delay && used > room * 3 / 4)
        pause = end;
      used += heights[end];
    }
    breaks.push_back(end == events.size() ? end : pause.value_or(end));
  }
  return breaks;
}

std::string page_title(const Interaction& interaction, ArrayRef<std::size_t> breaks,
                       std::size_t page) {
  if (breaks.size() <= 2)
    return interaction.title;
  return fmt::format(
      "{}{}(page {} of {}{})", interaction.title, interaction.title.empty() ? "" : " ", page + 1,
      breaks.size() - 1,
      page == 0 ? "" : ", from " + interaction.time(interaction.events[breaks[page]].time));
}

} // namespace turnout::sequence
