// Builds a recording from the numbers and names of a trace.
#pragma once

#include "frontend/traces/traces.h"

#include <llvm/ADT/StringMap.h>
#include <pugixml.hpp>

namespace turnout::traces {

/// Thrown once an error has been reported.
struct Abandoned {};

class Recorder {
public:
  Recorder(const Sources& sources, FileId file, const ta::Network& network, const ta::Cells& cells,
           Diagnostics& diagnostics);

  StringRef text() const { return sources_.contents(file_); }
  /// For diagnostics: the part of the text that is being read.
  void point_at(StringRef part);
  [[noreturn]] void fail_syntax(const llvm::Twine& what);
  [[noreturn]] void fail_fit(const llvm::Twine& what);
  void warn_of_more();

  /// The first is the initial state. Each later one is a step, with the state that it leads to.
  void begin_state();
  bool has_state() const { return !recording_.states.empty(); }
  /// `is_rounded` if it was printed with six digits.
  void delay(double ticks, bool is_rounded);
  void expect_times() { recording_.is_timed = true; }
  ta::Recording finish();

  // By UPPAAL's numbers.
  void locations(ArrayRef<std::int64_t> numbers);
  void variables(ArrayRef<std::int64_t> values);
  void move(std::int64_t process, std::int64_t edge, ArrayRef<std::int64_t> selections);
  /// Clocks are numbered as in ta::Run::zones.
  void bound(const ta::ClockBound& bound);
  /// The value of a clock after the delays so far, to six digits.
  void reading(std::uint32_t clock, double ticks);
  std::uint32_t clocks() const { return static_cast<std::uint32_t>(cells_.clocks.size()); }

  // By names.
  void location(StringRef process, StringRef name);
  /// A name that the model does not declare is passed over.
  void variable(StringRef name, StringRef value);
  void move(StringRef process, StringRef labels, ArrayRef<std::int64_t> selections);
  std::optional<std::uint32_t> clock(StringRef name) const;

private:
  ta::ProcessId process_named(StringRef name);
  const ta::Template& template_of(ta::ProcessId process) const {
    return network_.templates[network_.processes[process].of];
  }
  ta::Recording::Move& move_of(ta::ProcessId process, ArrayRef<std::int64_t> selections);
  std::int32_t narrowed(std::int64_t value);

  const Sources& sources_;
  FileId file_;
  const ta::Network& network_;
  const ta::Cells& cells_;
  Diagnostics& diagnostics_;
  llvm::StringMap<ta::ProcessId> processes_;
  llvm::StringMap<std::uint32_t> variables_;
  llvm::StringMap<std::uint32_t> clocks_;
  ta::Recording recording_;
  std::uint32_t line_ = 0;
  std::size_t variable_count_ = 0;
};

void read_xtr(Recorder& recorder);
void read_uctr(Recorder& recorder);
void read_text(Recorder& recorder);
void read_xml(Recorder& recorder, pugi::xml_node root);

} // namespace turnout::traces
