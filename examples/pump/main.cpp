// Runs the pump's controller by the real clock, on a board that is only pretended.
#include "model/System.h"
#include "turnout/log.h"
#include "turnout/real_time.h"

#include <cstdio>
#include <cstdlib>
#include <thread>

namespace {

class Board final : public model::Hooks {
public:
  // A sensor. The water falls while the motor runs, and rises otherwise.
  bool Gauge_read(model::Gauge& /*gauge*/, std::int32_t& value) override {
    water_ += is_pumping_ ? -3 : 2;
    value = water_;
    return true;
  }

  // A signal out.
  void Motor_run(model::Motor& /*motor*/, bool is_on) override {
    is_pumping_ = is_on;
    std::fputs(is_on ? "motor on\n" : "motor off\n", stderr);
  }

  // An operation without a body.
  void Controller_soundAlarm(model::Controller& /*controller*/) override {
    std::fputs("alarm\n", stderr);
  }

  // Go to a safe state, and do not return.
  void on_fault(const turnout::Fault& fault) override {
    std::fprintf(stderr, "fault in %s; motor off\n", fault.where);
    std::fflush(stdout);
    std::_Exit(1);
  }

private:
  std::int32_t water_ = 4;
  bool is_pumping_ = false;
};

class Console final : public turnout::Writer {
public:
  void write(const char* text, std::size_t size) override { std::fwrite(text, 1, size, stdout); }
};

} // namespace

int main() {
  Board board;
  model::System system(board);
  Console console;
  turnout::Log log(system, console);
  system.start();

  // A signal in, from the thread that runs the model.
  system.controller.switchOn();
  system.run_until(500 * turnout::millisecond);

  // From another thread, it is posted.
  turnout::RealTime clock(system);
  std::thread button([&] {
    while (!clock.post([&] { system.controller.switchOff(); }))
      std::this_thread::yield();
    while (!clock.post([&] { clock.stop(); }))
      std::this_thread::yield();
  });
  clock.run_until(turnout::never);
  button.join();

  log.end();
  return system.controller.in(model::Controller::State::Off) ? 0 : 1;
}
