// A log gives exact times, so each state of the replay has a zone of one point. For each step of
// the log, the network is followed from one rest to the next along every way whose lines are the
// log's so far. The states that are left are those in which the code may be: mostly one.
#include "conformance/log_conformance.h"

#include "conformance/inputs.h"
#include "engine/trace/narration.h"
#include "engine/zone_graph/semantics.h"
#include "ir/explain/log_projection.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::conformance {
namespace {

class LogConformance {
public:
  LogConformance(const Program& program, const Model& model)
      : program_(program), model_(model), subject_{program.network, program.cells, &model},
        decoder_(subject_, true), now_(program.spare_clock()), observed_bounds_(program),
        bounds_(program, observed_bounds_, {.extra = {{now_, 0, 0}}}),
        semantics_(program, bounds_, budget_, ta::time_per_tick) {
    find_unkept();
    for (const Instance& instance : model.instances)
      has_silent_steps_ |= model.classes[instance.type].behaviour &&
                           !model.drawn_behaviour(instance.type) &&
                           llvm::any_of(model.classes[instance.type].signals,
                                        [&](SignalId id) { return model.signals[id].is_sent; });
  }

  ta::Run run(const logs::Log& log) {
    version_ = log.version;
    const Zone zone = semantics_.start();
    points_.push_back(
        {semantics_.vm().state().vec(), zone, lifting::LogProjection(subject_, decoder_)});
    for (const logs::Step& step : log.steps) {
      step_ = step;
      std::erase_if(step_.lines, [&](const logs::Line& line) {
        return line.verb() == "set" && unkept_.contains(line.parts().first.str());
      });
      pass_time();
      if (step.lines.front().verb() != "end")
        take_step();
      ++number_;
    }
    return build_run(points_.front());
  }

private:
  static constexpr std::size_t no_move = SIZE_MAX;

  struct Point {
    std::vector<std::int32_t> state;
    Zone zone;
    lifting::LogProjection projection;
    std::size_t last = no_move;
  };
  struct Made {
    GlobalEdge action;
    ta::Time time = 0;
    std::optional<ta::Fault> fault;
    std::size_t before = no_move;
    /// These are the arguments of an input.
    std::vector<std::optional<std::int32_t>> arguments;
  };
  /// A filter says whether to go on with the step so far; or, if it is over, to keep where it ends.
  using Filter = llvm::function_ref<bool(const lifting::Entry&, bool is_over)>;

  /// What a role may set and nothing reads is not in the network.
  void find_unkept() {
    const auto add = [&](const std::string& object, AttributeId id) {
      if (model_.policy && !model_.attributes[id].is_used)
        unkept_.insert(object + logs::attribute_word(model_, id));
    };
    for (const Instance& instance : model_.instances)
      for (const AttributeId id : model_.classes[instance.type].fields)
        add(logs::word(model_, instance.name) + ".", id);
    for (const AttributeId id : model_.attributes.ids())
      if (model_.attributes[id].is_static)
        add("", id);
  }

  [[noreturn]] void refuse(const std::string& reason, std::size_t line = 0) const {
    throw Deviation{number_, step_.lines[std::min(line, step_.lines.size() - 1)].number, reason};
  }

  /// Returns the points at which the steps from `start` end, or have their faults.
  std::vector<Point> explore(const Point& start, const std::vector<Move>& inputs, Filter filter) {
    std::vector<Point> ends;
    std::vector<Point> open{start};
    std::set<std::tuple<std::vector<std::int32_t>, std::vector<Bound>, std::size_t, std::size_t>>
        seen;
    std::vector<ta::Observation> observations;
    semantics_.restrict_inputs(&inputs);
    while (!open.empty()) {
      const Point point = std::move(open.back());
      open.pop_back();
      semantics_.load(point.state);
      semantics_.vm().observations = &observations;
      semantics_.successors(point.zone, [&](const Firing& firing) {
        if (point.last == start.last && inputs.empty() == program_.is_input(firing.moves))
          return true;
        Point next{{}, {}, point.projection, made_.size()};
        const bool is_over = firing.fault != nullptr || !semantics_.there().is_committed;
        project(firing, observations, start, next.projection);
        if (!filter(next.projection.entry, is_over))
          return true;
        if (firing.fault == nullptr) {
          next.state = semantics_.vm().state().vec();
          semantics_.arrive(firing.zone, next.zone);
        }
        const lifting::Entry& entry = next.projection.entry;
        if (!seen.emplace(next.state, next.zone.bounds().vec(), entry.details.size(),
                          entry.choices.size())
                 .second)
          return true;
        made_.push_back({{firing.moves.begin(), firing.moves.end()},
                         time_,
                         firing.fault != nullptr ? std::optional(*firing.fault) : std::nullopt,
                         point.last,
                         arguments_});
        (is_over ? ends : open).push_back(std::move(next));
        return true;
      });
      semantics_.vm().observations = nullptr;
    }
    return ends;
  }

  void project(const Firing& firing, ArrayRef<ta::Observation> observations, const Point& start,
               lifting::LogProjection& projection) {
    // The network has marks for calls if they are to be drawn, but a log has none.
    std::vector<ta::Observation> observed = observations.vec();
    std::erase_if(observed, [&](const ta::Observation& seen) {
      const ta::Mark::Kind kind = program_.network.source_map->marks[seen.mark].kind;
      return kind == ta::Mark::Kind::Call || kind == ta::Mark::Kind::Return;
    });
    projection.add(step_of(program_, firing.moves, time_).parts, observed);
    if (firing.fault != nullptr)
      projection.end_in_fault();
    else if (!semantics_.there().is_committed)
      projection.end_step(start.state, semantics_.vm().state());
  }

  /// Returns the first lines of the steps that the model can take by itself, as a phrase.
  std::string own_steps(Point point) {
    std::set<std::string> heads;
    point.projection.begin_step();
    explore(point, {}, [&](const lifting::Entry& entry, bool) {
      if (!entry.head.empty() && heads.size() < 4)
        heads.insert("'" + entry.head + "'");
      return entry.head.empty();
    });
    return llvm::join(heads, " or ");
  }

  void pass_time() {
    const std::int64_t ticks = program_.network.ticks_per_second;
    const std::int64_t unit = std::max<std::int64_t>(1000 / ticks, 1);
    const std::int64_t factor = std::max<std::int64_t>(ticks / 1000, 1);
    if (step_.nanoseconds / unit >= unbounded / 4 / factor)
      give_up(Stop::Capacity);
    const ta::Time time = step_.nanoseconds / unit * factor;
    if (step_.nanoseconds % unit != 0 || time < time_)
      refuse(time < time_ ? "its time is before that of the step above"
                          : "its time is finer than the model counts");
    std::vector<Point> later;
    for (Point point : points_) {
      semantics_.load(point.state);
      semantics_.here().elapse(point.zone);
      if (semantics_.here().pin(point.zone, now_, time))
        later.push_back(std::move(point));
    }
    if (later.empty()) {
      Point& point = points_.front();
      semantics_.load(point.state);
      semantics_.here().elapse(point.zone);
      time_ = constant_of(point.zone(semantics_.here().indices[now_], 0));
      semantics_.here().pin(point.zone, now_, time_);
      refuse(fmt::format("time cannot pass {} s without {}",
                         ta::format_time(time_, program_.network.ticks_per_second),
                         number_ == 0 ? "the start" : own_steps(point)));
    }
    points_ = std::move(later);
    time_ = time;
  }

  /// Notes the furthest point at which a way has left the log.
  bool differs(std::size_t line, const std::string& instead) {
    if (line > furthest_)
      instead_.clear();
    if (line >= furthest_ && instead_.size() < 4)
      instead_.insert(instead);
    furthest_ = std::max(line, furthest_);
    return false;
  }

  bool fits(const lifting::Entry& entry, bool is_over) {
    const logs::Line& head = step_.lines.front();
    const bool has_fault = step_.lines.back().verb() == "fault";
    if (!entry.head.empty() && head.verb() != "input" && entry.head != head.text &&
        entry.head != "step " + head.parts().first.str())
      return false;
    // An edge makes its choice beforehand, so the code may have its fault before that.
    const ArrayRef<std::int32_t> made =
        ArrayRef<std::int32_t>(entry.choices)
            .take_front(has_fault ? step_.choices.size() : SIZE_MAX);
    if (made != ArrayRef<std::int32_t>(step_.choices).take_front(made.size())) {
      has_other_choice_ = true;
      return false;
    }
    for (std::size_t i = 0; i < entry.details.size(); ++i)
      if (i + 1 == step_.lines.size() ||
          entry.details[i] !=
              (step_.lines[i + 1].verb() == "fault" ? "fault" : step_.lines[i + 1].text))
        return differs(i + 1,
                       entry.details[i] == "fault" ? "a fault" : "'" + entry.details[i] + "'");
    if (is_over && entry.details.size() + 1 < step_.lines.size())
      return differs(entry.details.size() + 1, "nothing more");
    has_other_choice_ |= is_over && made.size() < step_.choices.size();
    return !is_over || made.size() == step_.choices.size();
  }

  void take_step() {
    const logs::Line& head = step_.lines.front();
    std::vector<Move> inputs;
    if (head.verb() == "input" && !find_input(inputs))
      return;
    furthest_ = 0;
    instead_.clear();
    has_other_choice_ = false;
    std::vector<Point> next;
    for (Point point : points_) {
      semantics_.load(point.state);
      if (number_ == 0 && !semantics_.here().is_committed) {
        point.projection.end_step(point.state, point.state);
        next.assign(fits(point.projection.entry, true) ? 1 : 0, point);
        continue;
      }
      if (number_ > 0)
        point.projection.begin_step();
      point.projection.written_input = message_;
      if (head.verb() != "input" || !inputs.empty())
        for (Point& end : explore(point, inputs, [&](const lifting::Entry& entry, bool is_over) {
               return fits(entry, is_over);
             }))
          keep(std::move(end), next);
    }
    arguments_.clear();
    message_.clear();
    if (next.empty())
      explain();
    points_ = std::move(next);
  }

  void keep(Point point, std::vector<Point>& kept) {
    while (has_silent_steps_ && !point.state.empty()) {
      point.projection.begin_step();
      std::vector<Point> ends = explore(point, {}, [](const lifting::Entry& entry, bool is_over) {
        return entry.is_silent || (entry.head.empty() && !is_over);
      });
      if (ends.empty())
        break;
      point = std::move(ends.front());
    }
    if (llvm::none_of(kept, [&](const Point& other) {
          return other.state == point.state && other.zone.bounds() == point.zone.bounds();
        }))
      kept.push_back(std::move(point));
  }

  /// Returns false if the step is done with, as the input is refused.
  bool find_input(std::vector<Move>& inputs) {
    logs::Input input = logs::read_input(model_, step_.lines.front());
    const bool is_refused =
        step_.lines.size() == 2 && step_.lines.back().text == "refuse" && step_.choices.empty();
    if (!input.problem.empty() && (!is_refused || !input.is_sound))
      refuse("'" + step_.lines.front().text + "': " + input.problem);
    if (!input.problem.empty())
      return false;
    for (auto [parameter, argument] :
         llvm::zip(model_.signals[input.signal].parameters, input.arguments))
      if (argument && model_.types[model_.locals[parameter].type].kind == TypeKind::Reference)
        argument =
            program_.network.source_map->links[InstanceId(static_cast<std::size_t>(*argument))];
    inputs = input_moves(program_, model_, input.receiver, input.signal, input.arguments);
    if (!is_refused) {
      arguments_ = input.arguments;
      message_ = input.message;
      return true;
    }
    // The code that wrote a log of version 1 refused what the model defers. The input is then one
    // that never came.
    const auto is_taken = [&](const lifting::Entry& entry, bool) {
      return version_ > 1 || !llvm::is_contained(entry.details, "defer");
    };
    std::erase_if(points_, [&](Point point) {
      point.projection.begin_step();
      return input.is_exact && !inputs.empty() && !explore(point, inputs, is_taken).empty();
    });
    if (points_.empty())
      refuse("the model does not refuse '" + step_.lines.front().text + "'", 1);
    return false;
  }

  [[noreturn]] void explain() {
    const logs::Line& head = step_.lines.front();
    if (furthest_ > 0)
      refuse(fmt::format("after '{}', the log has {} where the model has {}",
                         step_.lines[furthest_ - 1].text,
                         furthest_ < step_.lines.size() ? "'" + step_.lines[furthest_].text + "'"
                                                        : "nothing more",
                         llvm::join(instead_, " or ")),
             furthest_);
    if (has_other_choice_)
      refuse("the values that it chooses are not those of the model's any(...)");
    const std::string others = own_steps(points_.front());
    const char* const why = head.verb() == "input" ? "is not taken now" : "cannot happen now";
    refuse(fmt::format("'{}' {}; {}", head.text, why,
                       others.empty() ? "the model is idle" : "the model can do " + others));
  }

  /// The network has blanks for the arguments that nothing reads.
  void show_arguments(ta::Step& step, ArrayRef<std::optional<std::int32_t>> arguments) const {
    for (ta::Observation& seen : step.observations) {
      const ta::Mark& mark = program_.network.source_map->marks[seen.mark];
      if (mark.kind != ta::Mark::Kind::Stimulus)
        continue;
      std::size_t at = 1;
      for (const auto& [parameter, argument] :
           llvm::zip(model_.signals[mark.element.as<SignalId>()].parameters, arguments)) {
        const TypeId type = model_.locals[parameter].type;
        if (argument)
          seen.values.at(at) = *argument;
        at += model_.is_usable(type) ? static_cast<std::size_t>(decoder_.size_of(type)) : 0;
      }
    }
  }

  ta::Run build_run(const Point& end) const {
    std::vector<const Made*> moves;
    for (std::size_t id = end.last; id != no_move; id = made_[id].before)
      moves.push_back(&made_[id]);
    std::ranges::reverse(moves);
    RunBuilder run_builder(program_);
    for (const Made* made : moves)
      run_builder.add(made->action, made->time, made->fault ? &*made->fault : nullptr);
    ta::Run run = run_builder.finish(
        time_, !moves.empty() && moves.back()->fault ? ta::Ending::Fault : ta::Ending::Reached);
    for (auto [step, made] : llvm::zip(run.steps, moves))
      show_arguments(step, made->arguments);
    return run;
  }

  const Program& program_;
  const Model& model_;
  Subject subject_;
  lifting::Values decoder_;
  std::uint32_t now_;
  Budget budget_;
  ObservedBounds observed_bounds_;
  LuBounds bounds_;
  Semantics semantics_;
  std::set<std::string> unkept_;
  bool has_silent_steps_ = false;
  int version_ = logs::version;

  std::vector<Point> points_;
  std::vector<Made> made_;
  ta::Time time_ = 0;

  // The following describe the step that is being checked.
  logs::Step step_;
  std::size_t number_ = 0;
  std::vector<std::optional<std::int32_t>> arguments_;
  std::string message_;
  std::size_t furthest_ = 0;
  std::set<std::string> instead_;
  bool has_other_choice_ = false;
};

} // namespace

ta::Run check_log(const Program& program, const Model& model, const logs::Log& log) {
  return LogConformance(program, model).run(log);
}

} // namespace turnout::conformance
