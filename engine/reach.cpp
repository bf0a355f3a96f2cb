// The verdict comes from a breadth-first search that drops every covered node, which is fastest.
// Dropping one that still waits can hide a shorter path, so if that has happened and there is a
// path to show, a second search keeps those nodes. A goal too deep for either is often easy to hit
// at random, so a large search is interrupted by a few random walks.
#include "engine/reach.h"

#include "engine/predicate.h"
#include "engine/probe.h"

namespace turnout::engine {
namespace {

/// In zones offered to the store: about a second's work.
constexpr std::uint64_t patience = 1000000;

class Search {
public:
  Search(Context& context, const Goal& goal, const ReachOptions& options, Cover cover)
      : context_(context), goal_(goal), options_(options), cover_(cover),
        is_late_(goal.predicate.has(Predicate::Kind::Deadlock)),
        seeks_fault_(options.seeks_fault || (goal.is_empty && !goal.may_fault)),
        space_(context, precision_for(goal)), semantics_(space_.semantics()),
        taken_(context.program.network.marks.size()) {}

  /// Nothing if it has not ended within so much work.
  std::optional<Reach> run(std::uint64_t most_work) {
    Zone zone = space_.start();
    enter(semantics_.here(), zone, {});
    std::uint64_t next_probe =
        options_.insists_on_shortest || seeks_fault_ || cover_ == Cover::Shallow ? UINT64_MAX
                                                                                 : patience;
    while (!is_over() && space_.next(zone)) {
      if (is_late_)
        test(semantics_.here(), zone, space_.current());
      if (!is_over())
        semantics_.successors(zone, [&](const Firing& firing) { return follow(firing); });
      if (!is_over() && space_.work() > most_work)
        return std::nullopt;
      if (!is_over() && space_.work() > next_probe) {
        try_probe((patience / 8) + (next_probe / 32));
        next_probe *= 2;
      }
    }
    result_.states = space_.stored();
    if (!is_over())
      result_.taken = std::move(taken_);
    return std::move(result_);
  }

  std::uint64_t work() const { return space_.work(); }
  bool was_probed() const { return was_probed_; }

private:
  bool is_over() const {
    return result_.outcome == Reach::Outcome::Found ||
           (seeks_fault_ && result_.outcome != Reach::Outcome::Nothing);
  }

  void note(Reach::Outcome outcome, std::uint32_t node) {
    result_ = {outcome, space_.path_to(node), space_.is_shallowest()};
  }

  void try_probe(std::uint64_t steps) {
    if (auto path = probe(context_, goal_, options_.seed + space_.work(), steps)) {
      result_ = {Reach::Outcome::Found, std::move(*path), false};
      was_probed_ = true;
    }
  }

  bool follow(const Firing& firing) {
    if (firing.fault == nullptr) {
      for (const ta::MarkId mark : semantics_.machine().passed)
        taken_[mark.index()] = true;
      semantics_.arrive(firing.zone, arrived_);
      enter(semantics_.there(), arrived_, firing.moves);
    } else if (result_.outcome == Reach::Outcome::Nothing) {
      note(Reach::Outcome::FaultyStep, space_.current());
      result_.path.emplace_back(firing.moves.begin(), firing.moves.end());
    }
    return !is_over();
  }

  void enter(const Situation& situation, Zone& zone, ArrayRef<Move> action) {
    situation.elapse(zone);
    space_.abstract(situation, zone, [&](const Zone& abstracted) {
      const Space::Added added = space_.add(abstracted, action, cover_);
      if (added.is_new && !is_late_ && !is_over())
        test(situation, abstracted, added.node);
    });
  }

  void test(const Situation& situation, const Zone& zone, std::uint32_t node) {
    if (!goal_.may_fault && (seeks_fault_ || fails_on_data(semantics_.machine(), goal_)))
      return;
    const Verdicts verdicts = judge(semantics_, situation, goal_.predicate, zone);
    if (!verdicts.yes.empty() && !seeks_fault_)
      note(Reach::Outcome::Found, node);
    else if (!verdicts.faulty.empty() && result_.outcome == Reach::Outcome::Nothing)
      note(Reach::Outcome::FaultyGoal, node);
  }

  Context& context_;
  const Goal& goal_;
  const ReachOptions& options_;
  Cover cover_;
  bool is_late_; ///< The goal is tested when a node is expanded, not when it is found.
  bool seeks_fault_;
  bool was_probed_ = false;
  Space space_;
  Semantics& semantics_;
  std::vector<bool> taken_;
  Zone arrived_;
  Reach result_;
};

} // namespace

Precision precision_for(const Goal& goal) {
  return {.is_two_sided = goal.predicate.has(Predicate::Kind::Deadlock), .goals = {&goal}};
}

Reach reach(Context& context, const Goal& goal, const ReachOptions& options) {
  std::uint64_t work = 0;
  bool was_probed = false;
  Reach first = context.settle([&] {
    Search search(context, goal, options, Cover::Included);
    Reach result = *search.run(UINT64_MAX);
    work = search.work();
    was_probed = search.was_probed();
    return result;
  });
  if (first.is_shortest || was_probed || !options.wants_path)
    return first;
  ReachOptions again = options;
  again.seeks_fault |= first.outcome != Reach::Outcome::Found;
  try {
    const std::uint64_t most_work =
        options.insists_on_shortest ? UINT64_MAX : (4 * work) + patience;
    if (auto second = context.settle(
            [&] { return Search(context, goal, again, Cover::Shallow).run(most_work); }))
      return {second->outcome, std::move(second->path), true, first.states, std::move(first.taken)};
  } catch (const Stop&) {
    return first; // The verdict stands.
  }
  return first;
}

} // namespace turnout::engine
