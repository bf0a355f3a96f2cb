// The machines as a careful programmer would write them, on the runtime's own pool.
#include "rivals.h"
#include "turnout/pools.h"

#include <cstdlib>

namespace bench {
namespace {

enum class Signal : std::uint8_t { Load, Go, Halt };
struct Event {
  Signal signal;
  std::uint8_t n;
};

class Flat {
public:
  void dispatch(Event event) {
    switch (event.signal) {
    case Signal::Load: load(event.n); break;
    case Signal::Go: go(); break;
    case Signal::Halt: halt(); break;
    }
  }

  Data data;

private:
  enum class State : std::uint8_t { Idle, Ready, Moving, Held };

  void load(int n) {
    if (state_ == State::Moving) {
      data.add(n);
    } else if (state_ == State::Idle && n > 0) {
      data.add(n);
      state_ = State::Ready;
    }
  }
  void go() {
    switch (state_) {
    case State::Held: data.add(3); [[fallthrough]];
    case State::Ready:
      state_ = State::Moving;
      data.tally(1);
      break;
    default: break;
    }
  }
  void halt() {
    switch (state_) {
    case State::Held: data.add(3); [[fallthrough]];
    case State::Ready: state_ = State::Idle; break;
    case State::Moving: state_ = State::Held; break;
    default: break;
    }
  }

  State state_ = State::Idle;
};

class Nested {
public:
  void dispatch(Event event) {
    switch (event.signal) {
    case Signal::Load: load(event.n); break;
    case Signal::Go: go(); break;
    case Signal::Halt: halt(); break;
    }
  }

  Data data;

private:
  /// The first region's innermost state says which are around it.
  enum class State : std::uint8_t { Idle, Still, Slow, Fast };

  void load(int n) {
    if (state_ == State::Idle) {
      if (n > 0) {
        data.add(n);
        data.tally(2);
        state_ = State::Still;
        is_heavy_ = false;
      }
    } else if (!is_heavy_ && n > 1) {
      data.add(n);
      is_heavy_ = true;
    }
  }
  void go() {
    is_heavy_ = false;
    if (state_ == State::Still) {
      state_ = State::Slow;
    } else if (state_ == State::Slow) {
      state_ = State::Fast;
      data.tally(1);
    }
  }
  void halt() {
    switch (state_) {
    case State::Fast: state_ = State::Slow; break;
    case State::Slow:
      data.add(3);
      state_ = State::Still;
      break;
    default: state_ = State::Idle;
    }
  }

  State state_ = State::Idle;
  bool is_heavy_ = false;
};

template <typename Machine> class Queued {
public:
  void load(int n) { push({Signal::Load, static_cast<std::uint8_t>(n)}); }
  void go() { push({Signal::Go, 0}); }
  void halt() { push({Signal::Halt, 0}); }

  // Neither is inlined, or the compiler could work out a whole burst beforehand.
  [[gnu::noinline]] void fill(int n) { send_burst(*this, n); }
  [[gnu::noinline]] void drain() {
    while (pool_.has_next())
      machine.dispatch(pool_.take());
  }

  Machine machine;

private:
  void push(Event event) {
    if (pool_.size() >= burst_size)
      std::abort();
    pool_.push(event);
  }

  turnout::Pool<Event, burst_size> pool_;
};

template <typename Machine> Result run(long bursts) {
  Queued<Machine> queued;
  for (long round = 0; round < bursts; ++round) {
    queued.fill(argument(round));
    queued.drain();
  }
  return {queued.machine.data.sum, queued.machine.data.count, sizeof(queued)};
}

} // namespace

Result flat_switch(long bursts) { return run<Flat>(bursts); }
Result nested_switch(long bursts) { return run<Nested>(bursts); }

} // namespace bench
