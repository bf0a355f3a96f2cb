#include "backends/uppaal/captions.h"

#include <algorithm>
#include <array>

namespace turnout::uppaal {
namespace {

struct Box {
  Point corner;
  Point size;

  int right() const { return corner.x + size.x; }
  int bottom() const { return corner.y + size.y; }
};

bool overlap(const Box& a, const Box& b) {
  return a.size.x > 0 && b.size.x > 0 && a.corner.x < b.right() && b.corner.x < a.right() &&
         a.corner.y < b.bottom() && b.corner.y < a.bottom();
}

/// A line misses a box if it lies beside it, or has all four corners on one side.
bool crosses(Point from, Point to, const Box& box) {
  if (box.size.x == 0 || std::max(from.x, to.x) <= box.corner.x ||
      std::min(from.x, to.x) >= box.right() || std::max(from.y, to.y) <= box.corner.y ||
      std::min(from.y, to.y) >= box.bottom())
    return false;
  int sides = 0;
  for (const int x : {box.corner.x, box.right()})
    for (const int y : {box.corner.y, box.bottom()})
      sides +=
          std::int64_t{to.x - from.x} * (y - from.y) > std::int64_t{to.y - from.y} * (x - from.x)
              ? 1
              : -1;
  return std::abs(sides) < 4;
}

/// With anything but the caption of `owner`.
bool collides(const Drawing& drawing, const Box& box, const PlacedLocation* owner) {
  for (const PlacedLocation& location : drawing.locations) {
    const Box circle{{location.centre.x - radius, location.centre.y - radius},
                     {2 * radius, 2 * radius}};
    if (overlap(box, circle) ||
        (&location != owner && (overlap(box, {location.name, location.name_size}) ||
                                overlap(box, {location.details, location.details_size}))))
      return true;
  }
  for (const PlacedEdge& edge : drawing.edges) {
    Point from = drawing.locations[edge.source].centre;
    for (const Point nail : edge.nails)
      if (crosses(std::exchange(from, nail), nail, box))
        return true;
    if (crosses(from, drawing.locations[edge.target].centre, box) ||
        overlap(box, {edge.label, edge.label_size}))
      return true;
  }
  return false;
}

bool caption_collides(const Drawing& drawing, const PlacedLocation& location) {
  return collides(drawing, {location.name, location.name_size}, &location) ||
         collides(drawing, {location.details, location.details_size}, &location);
}

/// Tries the eight directions, further and further out.
void move_caption(const Drawing& drawing, PlacedLocation& location) {
  constexpr std::array<Point, 8> directions{
      {{0, -1}, {0, 1}, {-1, 0}, {1, 0}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
  const Point size{std::max(location.name_size.x, location.details_size.x),
                   location.name_size.y + location.details_size.y};
  for (int distance = radius + 2; distance < 10 * radius; distance += radius / 2) {
    for (const Point direction : directions) {
      const Point corner{
          location.centre.x + (direction.x * distance) + ((direction.x - 1) * size.x / 2),
          location.centre.y + (direction.y * distance) + ((direction.y - 1) * size.y / 2)};
      if (!collides(drawing, {corner, size}, &location)) {
        location.name = corner;
        location.details = {corner.x, corner.y + location.name_size.y};
        return;
      }
    }
  }
}

} // namespace

void free_captions(Drawing& drawing) {
  for (PlacedLocation& location : drawing.locations)
    if (caption_collides(drawing, location))
      move_caption(drawing, location);
}

} // namespace turnout::uppaal
