#include "engine/search/record.h"

#include <cstring>

namespace turnout::engine {
namespace {

/// Of the finite bounds, or a little more.
Bound magnitude_of(const Zone& zone) {
  Bound bits = 0;
  for (const Bound bound : zone.bounds())
    bits |= bound ^ (bound >> 63U);
  return bits & ~unbounded;
}

template <typename Number>
constexpr Bound no_bound = std::min<Bound>(std::numeric_limits<Number>::max(), unbounded);

template <typename Number> void put_bounds(const Zone& zone, std::vector<std::uint32_t>& words) {
  const std::size_t first = words.size();
  words.resize(first + (((zone.bounds().size() * sizeof(Number)) + 3) / 4));
  auto* next = reinterpret_cast<std::byte*>(&words[first]);
  for (const Bound bound : zone.bounds()) {
    const auto number = static_cast<Number>(std::min(bound, no_bound<Number>));
    std::memcpy(next, &number, sizeof number);
    next += sizeof number;
  }
}

template <typename Number>
void get_bounds(const std::uint32_t* words, std::uint32_t size, Zone& zone) {
  const auto* next = reinterpret_cast<const std::byte*>(words);
  for (Bound& bound : llvm::MutableArrayRef(zone.overwrite(size), std::size_t{size} * size)) {
    Number number = 0;
    std::memcpy(&number, next, sizeof number);
    next += sizeof number;
    bound = number == no_bound<Number> ? unbounded : number;
  }
}

} // namespace

bool Record::is_small(const Zone& zone) { return magnitude_of(zone) < INT16_MAX; }

void Record::append(Trail trail, std::uint32_t depth, ArrayRef<std::uint32_t> key, const Zone& zone,
                    std::vector<std::uint32_t>& words) {
  const Bound most = magnitude_of(zone);
  const std::uint32_t width = most < INT16_MAX ? 0 : most < INT32_MAX ? 1 : 2;
  words.insert(words.end(), {trail.parent, trail.steps, (zone.size() * 4) + width, depth});
  llvm::append_range(words, key);
  constexpr std::array writers{put_bounds<std::int16_t>, put_bounds<std::int32_t>,
                               put_bounds<Bound>};
  writers.at(width)(zone, words);
}

void Record::load(Zone& zone) const {
  constexpr std::array readers{get_bounds<std::int16_t>, get_bounds<std::int32_t>,
                               get_bounds<Bound>};
  readers.at(words_[2] % 4)(words_ + head + key_words_, words_[2] / 4, zone);
}

} // namespace turnout::engine
