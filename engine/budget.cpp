#include "engine/budget.h"

namespace turnout::engine {

const char* describe(Stop stop) {
  switch (stop) {
  case Stop::Timeout: return "the time limit was reached";
  case Stop::Memory: return "the memory limit was reached";
  case Stop::Interrupt: return "it was interrupted";
  case Stop::EndlessLoop: return "a loop in the model's code does not seem to end";
  default: return "there are more states, or later times, than can be counted";
  }
}

void Budget::check() {
  using namespace std::chrono_literals;
  if (interrupt != nullptr && *interrupt)
    give_up(Stop::Interrupt);
  const Clock::time_point now = Clock::now();
  if (now >= deadline || progress.stored > most_states)
    give_up(Stop::Timeout);
  if (is_short_of_memory && now - last_weighing_ >= 10ms) {
    last_weighing_ = now;
    if (is_short_of_memory())
      give_up(Stop::Memory);
  }
  if (on_progress && now - last_report_ >= 250ms) {
    last_report_ = now;
    on_progress();
  }
}

std::optional<Stop> Budget::spent() const {
  if (interrupt != nullptr && *interrupt)
    return Stop::Interrupt;
  return Clock::now() >= deadline ? std::optional(Stop::Timeout) : std::nullopt;
}

Budget Budget::share(std::uint64_t threads) const {
  Budget part;
  part.deadline = deadline;
  part.memory = (memory - used_) / threads;
  part.interrupt = interrupt;
  part.is_short_of_memory = is_short_of_memory;
  return part;
}

void MemoryReservation::add(std::uint64_t bytes) {
  bytes_ += bytes;
  if (std::atomic_ref(budget_.used_).fetch_add(bytes) + bytes > budget_.memory) {
    remove(bytes);
    give_up(Stop::Memory);
  }
}

void MemoryReservation::remove(std::uint64_t bytes) {
  std::atomic_ref(budget_.used_) -= bytes;
  bytes_ -= bytes;
}

} // namespace turnout::engine
