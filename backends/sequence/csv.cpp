// RFC 4180, for a test bench.
#include "backends/csv.h"
#include "backends/sequence/writers.h"

#include <llvm/ADT/StringExtras.h>

#include <array>

namespace turnout::sequence {
namespace {

/// Its kind, sender, receiver, name and values.
std::array<std::string, 5> cells_of(const Interaction& test, const Event& event) {
  const Lifeline& own = test.lifelines[event.lifeline];
  StringRef text = event.text;
  if (event.kind != Event::Kind::Message) {
    const bool is_check = text.consume_front("check now ") || text.consume_front("check ");
    text.consume_front(is_check ? "" : "set ");
    return {is_check ? "check" : "set", "", "", "", text.str()};
  }
  const std::string& receiver = test.lifelines[event.receiver].name;
  if (event.is_reply)
    return {"reply", own.name, receiver, "", text.split(' ').second.str()};
  return {own.is_actor ? "input" : "output", own.name, receiver, event.text,
          llvm::join(event.arguments.value_or(std::vector<std::string>()), ", ")};
}

} // namespace

void write_csv(ArrayRef<Interaction> tests, llvm::raw_ostream& out) {
  out << "test,step,time,kind,from,to,name,values\r\n";
  for (const Interaction& test : tests) {
    std::size_t step = 0;
    for (const Event& event : test.events) {
      if (event.kind == Event::Kind::Delay)
        continue;
      out << csv_field(test.title) << ',' << ++step << ','
          << ta::format_time(event.time, test.ticks_per_second);
      for (const std::string& cell : cells_of(test, event))
        out << ',' << csv_field(cell);
      out << "\r\n";
    }
  }
}

} // namespace turnout::sequence
