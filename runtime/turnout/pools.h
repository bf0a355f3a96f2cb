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
  /// Inputs are counted apart from the model's own events.
  std::size_t size() const { return size_ - inputs_; }
  std::size_t inputs() const { return inputs_; }
  void push(const Event& event) { entries_[size_++] = {event, State(), false}; }
  /// Adds an input that the state defers.
  void hold(const Event& event, State state) {
    entries_[size_++] = {event, state, true};
    ++inputs_;
    pass_deferred();
  }
  const Event& next() const { return entries_[next_].event; }

  Event take() {
    const Event event = next();
    inputs_ -= entries_[next_].is_input ? 1U : 0U;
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
    release_if([&](const Entry& entry) { return entry.holder == state; });
  }
  template <typename Signal> void release(State state, Signal signal) {
    release_if(
        [&](const Entry& entry) { return entry.holder == state && entry.event.signal == signal; });
  }

private:
  struct Entry {
    Event event;
    State holder;
    bool is_input;
  };

  template <typename Test> void release_if(const Test& test) {
    for (Entry& entry : entries_)
      if (test(entry))
        entry.holder = State();
    next_ = 0;
    pass_deferred();
  }

  void pass_deferred() {
    while (next_ < size_ && entries_[next_].holder != State())
      ++next_;
  }

  std::array<Entry, Capacity> entries_{};
  std::size_t size_ = 0;
  std::size_t inputs_ = 0;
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
  State next() const { return states_[0]; }

private:
  std::array<State, Capacity> states_{};
};

/// The parts of a step that are yet to run. Each has its slot, and the first slot goes first.
template <typename Part, std::size_t Slots> class Agenda {
public:
  void put(std::size_t slot, Part part) { parts_[slot] = part; }
  void wipe(std::size_t first, std::size_t end) {
    for (; first < end; ++first)
      parts_[first] = Part();
  }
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
