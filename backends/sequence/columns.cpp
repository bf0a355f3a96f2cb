#include "backends/sequence/columns.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::sequence {

Paragraph paragraph_of(const Interaction& interaction, const Event& event) {
  return {interaction.full_label(event), 280};
}

bool shares_row(const Interaction& interaction, std::size_t at) {
  const std::vector<Event>& events = interaction.events;
  return at > 0 && at < events.size() && events[at].kind == Event::Kind::Values &&
         events[at - 1].kind == Event::Kind::State &&
         events[at - 1].lifeline == events[at].lifeline && !events[at - 1].is_initial;
}

// Each lifeline stands as far left as the texts that end at it allow.
Columns::Columns(const Interaction& interaction) {
  constexpr int gap = 12;
  const std::size_t count = interaction.lifelines.size();
  std::vector<int> reach_left(count);
  std::vector<int> reach_right(count);
  std::vector<std::map<std::size_t, int>> spans(count);
  std::vector<int> half_tops; // What stands side by side: heads, and initial states.
  for (const Lifeline& lifeline : interaction.lifelines) {
    head_widths.push_back(std::max(Paragraph(lifeline.name, INT16_MAX, true).width,
                                   Paragraph(": " + lifeline.type, INT16_MAX).width) +
                          16);
    half_tops.push_back(head_widths.back() / 2);
  }
  for (std::size_t at = 0; at < interaction.events.size(); ++at) {
    const Event& event = interaction.events[at];
    const std::size_t own = event.lifeline;
    left =
        std::max(left, Paragraph(interaction.time(event.time), INT16_MAX, true).width + (2 * gap));
    if (event.spans_all())
      continue;
    const Paragraph text = paragraph_of(interaction, event);
    if (event.kind == Event::Kind::Message && event.receiver != own) {
      int& span = spans[std::max(own, event.receiver)][std::min(own, event.receiver)];
      span = std::max(span, text.width + (2 * gap));
    } else if (event.kind == Event::Kind::Message || event.kind == Event::Kind::Values) {
      const int start = shares_row(interaction, at)
                            ? half_box(paragraph_of(interaction, interaction.events[at - 1]))
                            : 0;
      reach_right[own] = std::max(
          reach_right[own], start + text.width + (event.kind == Event::Kind::Message ? 36 : 8));
    } else {
      reach_left[own] = std::max(reach_left[own], half_box(text));
      reach_right[own] = std::max(reach_right[own], half_box(text));
      half_tops[own] = std::max(half_tops[own], event.is_initial ? half_box(text) : 0);
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    int centre =
        i == 0 ? left + gap + std::max(half_tops[0], reach_left[0])
               : centres.back() + (gap / 2) +
                     std::max({half_tops[i - 1] + half_tops[i], reach_left[i], reach_right[i - 1]});
    for (const auto& [from, span] : spans[i])
      centre = std::max(centre, centres[from] + span);
    centres.push_back(centre);
  }
  right =
      std::max(left + 420, centres.back() + std::max(half_tops.back(), reach_right.back()) + gap);
}

} // namespace turnout::sequence
