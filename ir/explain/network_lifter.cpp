// A lifeline is a process, a message a synchronisation, and a state a location.
#include "ir/explain/locations.h"
#include "ir/explain/trace_lifter.h"
#include "ir/explain/values.h"
#include "ir/ta/network_code.h"
#include "ir/ta/text/printer.h"

namespace turnout::lifting {
namespace {

class NetworkLifter final : public TraceLifter {
public:
  using TraceLifter::TraceLifter;

private:
  std::string name_of(ta::ProcessId process) const {
    return network_.names[network_.process_name(process)].str();
  }

  std::string value_of(std::uint32_t cell) const {
    return cell_text(network_, cells_[cell], values_[cell]);
  }

  std::string title_of(ta::ProcessId process, ta::LocationId id) const {
    return location_title(network_, process, id);
  }

  /// A location without a name is not drawn if it is committed, or if that would say nothing new.
  void add_state(ta::ProcessId process, bool is_initial) {
    const bool has_name = is_named(network_, location(process));
    if (!has_name && network_.locations[location(process)].kind == ta::LocationKind::Committed)
      return;
    const std::string title = one_line(title_of(process, location(process)));
    if (const std::string before = std::exchange(shown_[process], title);
        !has_name && before == title)
      return;
    add({.kind = Event::Kind::State,
         .lifeline = process.index(),
         .text = title,
         .is_initial = is_initial});
  }

  void begin() override {
    for (const ta::ProcessId id : network_.processes.ids()) {
      const std::string type =
          one_line(network_.names[network_.templates[network_.processes[id].of].name]);
      result_.lifelines.push_back(
          {one_line(name_of(id)), StringRef(name_of(id)).split('(').first == type ? "" : type});
      add_state(id, true);
    }
  }

  void step(const ta::Step& taken) override {
    const std::size_t sender = taken.parts.front().process.index();
    const std::string channel = taken.channel ? one_line(cells_.name(*taken.channel, false)) : "";
    if (taken.channel && taken.parts.size() == 1)
      add_note(Event::Kind::Remark, sender, channel + "!, which nobody hears");
    for (const ta::Part& part :
         ArrayRef<ta::Part>(taken.parts).drop_front(taken.channel ? 1 : taken.parts.size()))
      add({.kind = Event::Kind::Message,
           .lifeline = sender,
           .text = channel,
           .receiver = part.process.index()});
    for (const ta::Part& part : taken.parts) {
      std::vector<std::string> lines;
      bool has_moved = false;
      for (const ta::Assignment& change : taken.changes) {
        const ta::Cell& cell = cells_[change.cell];
        has_moved |= !cell.type && cell.process == part.process;
        // A global is shown beside the process that began the step.
        if (cell.type && (cell.process ? cell.process.index() : sender) == part.process.index())
          lines.push_back(cells_.name(change.cell, false) + " = " + value_of(change.cell));
      }
      const bool has_fault =
          run_.ending == ta::Ending::Fault && &taken == &run_.steps.back() && run_.fault.process;
      if (has_moved || (!taken.channel && lines.empty() && !has_fault))
        add_state(part.process, false);
      add_values(part.process.index(), std::move(lines));
    }
  }

  bool settle(bool /*must*/) override { return true; }

  std::string describe_cell(std::uint32_t cell) const override {
    if (cells_[cell].type)
      return cells_.name(cell) + " = " + value_of(cell);
    return name_of(cells_[cell].process) + " is in " +
           title_of(cells_[cell].process, location(cells_[cell].process));
  }

  std::vector<std::string> describe_fault(const ta::Fault& fault) const override {
    return describe_network_fault(fault);
  }

  std::map<ta::ProcessId, std::string> shown_; ///< Each has the title that was drawn last.
};

} // namespace

std::vector<std::string> TraceLifter::describe_network_fault(const ta::Fault& fault) const {
  ta::Printer printer(network_);
  const ExprId shown =
      fault.kind == ta::Fault::Kind::Index ? network_.code[fault.expr].lhs : fault.expr;
  const std::string place = fault.cell ? cells_.name(*fault.cell)
                            : shown    ? printer.expression(shown).str()
                            : fault.variable
                                ? network_.names[network_.variables[fault.variable].name].str()
                                : "the result";
  std::string where = fault.process
                          ? network_.names[network_.process_name(fault.process)].str() + ": "
                          : "the query";
  if (fault.edge)
    where += location_title(network_, fault.process, network_.edges[fault.edge].source) + " -> " +
             location_title(network_, fault.process, network_.edges[fault.edge].target) +
             (fault.is_in_guard ? ", guard" : "");
  else if (fault.process)
    where += location_title(network_, fault.process, location(fault.process)) + ", invariant";
  if (!fault.calls.empty())
    where += ", function " + network_.names[network_.functions[fault.calls.front()].name].str();
  return {"Fault at " + result_.time(run_.end) + ": " + plain_fault(fault, place), "in " + where};
}

std::unique_ptr<TraceLifter> network_lifter(const Subject& subject, const ta::Run& run) {
  return std::make_unique<NetworkLifter>(subject, run);
}

} // namespace turnout::lifting
