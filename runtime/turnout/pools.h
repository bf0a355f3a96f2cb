// What waits for an object's next steps: its signals, and its completions; and within a step, its
// agenda.
#pragma once

#include "basics.h"

namespace turnout {

/// First in, first out.
template <typename Event, std::size_t Capacity> class Pool {
public:
  bool has_next() const { return first_ != end_; }
  std::size_t size() const { return end_ - first_; }
  /// There must be room.
  void push(const Event& event) { events_[end_++ % places] = event; }
  Event take() { return events_[first_++ % places]; }

private:
  static constexpr std::size_t power_of_two(std::size_t least) {
    return least <= 1 ? 1 : 2 * power_of_two((least + 1) / 2);
  }
  static constexpr std::size_t places = power_of_two(Capacity);

  std::array<Event, places> events_{};
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

/// A deferred event keeps its place, and is passed over until its state is left.
template <typename Event, std::size_t Capacity, typename State> class DeferringPool {
public:
  bool has_next() const { return next_ < size_; }
  std::size_t size() const { return size_; }
  void push(const Event& event) { entries_[size_++] = {event, State()}; }
  const Event& next() const { return entries_[next_].event; }

  Event take() {
    const Event event = next();
    for (std::size_t i = next_; i + 1 < Capacity && i + 1 < size_; ++i)
      entries_[i] = entries_[i + 1];
    --size_;
    pass_deferred();
    return event;
  }
  void defer(State state) {
    entries_[next_].holder = state;
    pass_deferred();
  }
  void release(State state) {
    for (Entry& entry : entries_)
      if (entry.holder == state)
        entry.holder = State();
    next_ = 0;
    pass_deferred();
  }

private:
  struct Entry {
    Event event;
    State holder;
  };

  void pass_deferred() {
    while (next_ < size_ && entries_[next_].holder != State())
      ++next_;
  }

  std::array<Entry, Capacity> entries_{};
  std::size_t size_ = 0;
  std::size_t next_ = 0;
};

/// The states whose completions are pending, oldest first.
template <typename State, std::size_t Capacity> class Completions {
public:
  bool has_next() const { return states_[0] != State(); }
  void raise(State state) {
    std::size_t i = 0;
    while (i + 1 < Capacity && states_[i] != State())
      ++i;
    states_[i] = state;
  }
  void drop(State state) {
    bool is_found = false;
    for (std::size_t i = 0; i < Capacity; ++i) {
      is_found = is_found || states_[i] == state;
      if (is_found)
        states_[i] = i + 1 < Capacity ? states_[i + 1] : State();
    }
  }
  State take() {
    const State state = states_[0];
    drop(state);
    return state;
  }

private:
  std::array<State, Capacity> states_{};
};

/// The parts of a step that are yet to run. Each has its slot, and the first slot goes first.
template <typename Part, std::size_t Slots> class Agenda {
public:
  void put(std::size_t slot, Part part) { parts_[slot] = part; }
  void wipe(std::size_t slot) { parts_[slot] = Part(); }
  Part take() {
    for (Part& slot : parts_) {
      if (const Part part = slot; part != Part()) {
        slot = Part();
        return part;
      }
    }
    return Part();
  }

private:
  std::array<Part, Slots> parts_{};
};

} // namespace turnout
