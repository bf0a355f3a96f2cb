// The machines in Boost.MSM, on its faster queue: a ring of fixed size.
#include "rivals.h"

#include <boost/msm/back/queue_container_circular.hpp>
#include <boost/msm/back/state_machine.hpp>
#include <boost/msm/front/functor_row.hpp>
#include <boost/msm/front/state_machine_def.hpp>

// The library looks its names up, and makes the definitions itself.
// NOLINTBEGIN(readability-identifier-naming, bugprone-crtp-constructor-accessibility)
namespace bench {
namespace {

namespace front = boost::msm::front;
using boost::mpl::vector;
using front::none;
using front::Row;

struct Load {
  int n;
};
struct Go {};
struct Halt {};

/// Inner machines have no way to the outer one's data.
Data data;

template <int Least> struct Above {
  template <typename... Rest> bool operator()(const Load& load, Rest&... /*rest*/) const {
    return load.n > Least;
  }
};
struct Add {
  template <typename... Rest> void operator()(const Load& load, Rest&... /*rest*/) const {
    data.add(load.n);
  }
};

template <int Tally, int Addition, typename Base> struct Acting : Base {
  template <typename Event, typename Fsm> void on_entry(const Event& /*event*/, Fsm& /*fsm*/) {
    if constexpr (Tally > 0)
      data.tally(Tally);
  }
  template <typename Event, typename Fsm> void on_exit(const Event& /*event*/, Fsm& /*fsm*/) {
    if constexpr (Addition > 0)
      data.add(Addition);
  }
};

template <typename Self> struct Definition : front::state_machine_def<Self> {
  using no_exception_thrown = int;
  template <typename Fsm, typename Event>
  void no_transition(const Event& /*event*/, Fsm& /*fsm*/, int /*state*/) {}
};

struct Idle : front::state<> {};
struct Ready : front::state<> {};
struct Running : Acting<1, 0, front::state<>> {};
struct Held : Acting<0, 3, front::state<>> {};
struct Flat : Definition<Flat> {
  using initial_state = Idle;
  struct transition_table
      : vector<Row<Idle, Load, Ready, Add, Above<0>>, Row<Ready, Go, Running>,
               Row<Ready, Halt, Idle>, Row<Running, Load, none, Add>, Row<Running, Halt, Held>,
               Row<Held, Go, Running>, Row<Held, Halt, Idle>> {};
};

struct Slow : front::state<> {};
struct Fast : Acting<1, 0, front::state<>> {};
struct MovingDefinition : Acting<0, 3, Definition<MovingDefinition>> {
  using no_message_queue = int;
  using initial_state = Slow;
  struct transition_table : vector<Row<Slow, Go, Fast>, Row<Fast, Halt, Slow>> {};
};
using Moving = boost::msm::back::state_machine<MovingDefinition>;

struct Still : front::state<> {};
struct Light : front::state<> {};
struct Heavy : front::state<> {};
struct OnDefinition : Acting<2, 0, Definition<OnDefinition>> {
  using no_message_queue = int;
  using initial_state = vector<Still, Light>;
  struct transition_table : vector<Row<Still, Go, Moving>, Row<Moving, Halt, Still>,
                                   Row<Light, Load, Heavy, Add, Above<1>>, Row<Heavy, Go, Light>> {
  };
};
using On = boost::msm::back::state_machine<OnDefinition>;

struct Nested : Definition<Nested> {
  using initial_state = Idle;
  struct transition_table : vector<Row<Idle, Load, On, Add, Above<0>>, Row<On, Halt, Idle>> {};
};

template <typename Top> struct Queued {
  void load(int n) { machine.enqueue_event(Load{n}); }
  void go() { machine.enqueue_event(Go()); }
  void halt() { machine.enqueue_event(Halt()); }

  boost::msm::back::state_machine<Top, boost::msm::back::queue_container_circular> machine;
};

template <typename Top> Result run(long bursts) {
  data = {};
  Queued<Top> queued;
  auto& queue = queued.machine.get_message_queue();
  queue.set_capacity(burst_size);
  queued.machine.start();
  for (long round = 0; round < bursts; ++round) {
    send_burst(queued, argument(round));
    queued.machine.execute_queued_events();
  }
  return {data.sum, data.count,
          sizeof(queued) + sizeof(data) + (burst_size * sizeof(queue.front()))};
}

} // namespace

Result flat_msm(long bursts) { return run<Flat>(bursts); }
Result nested_msm(long bursts) { return run<Nested>(bursts); }

} // namespace bench
// NOLINTEND(readability-identifier-naming, bugprone-crtp-constructor-accessibility)
