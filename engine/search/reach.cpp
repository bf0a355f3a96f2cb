// The verdict comes from a search that takes every short cut. Some of them can hide a shorter path,
// so if one was taken and there is a path to show, a second search keeps to the order of depth. A
// goal too deep for either is often easy to hit at random, so a large search is interrupted by a
// few random walks.
#include "engine/search/reach.h"

#include "engine/search/parallel_bfs.h"
#include "engine/search/random_walks.h"

namespace turnout::engine {
namespace {

/// To reach so many zones takes under a second.
constexpr std::uint64_t base_work = 1000000;

struct Attempt {
  /// This is empty if the search has not ended within the work allowed.
  std::optional<Reach> result;
  std::uint64_t work = 0;
  bool was_found_by_walk = false;
};

Attempt attempt_search(Context& context, const Goal& goal, const ReachOptions& options,
                       std::uint64_t most_work) {
  ParallelBfs bfs(context, goal, options);
  std::uint64_t next_walk =
      options.insists_on_shortest || bfs.seeks_fault() || options.keeps_depths || goal.is_time_lock
          ? UINT64_MAX
          : base_work;
  while (bfs.advance()) {
    if (bfs.work() > most_work)
      return {};
    if (bfs.work() <= next_walk)
      continue;
    if (auto path = walk_randomly(context, goal, options.seed + bfs.work(),
                                  (base_work / 8) + (next_walk / 32)))
      return {Reach{Reach::Outcome::Found, std::move(*path), false, bfs.result().states}, 0, true};
    next_walk *= 2;
  }
  return {bfs.result(), bfs.work()};
}

} // namespace

Reach reach(Context& context, const Goal& goal, const ReachOptions& options) {
  const Attempt attempt =
      context.run_with_restarts([&] { return attempt_search(context, goal, options, UINT64_MAX); });
  Reach first = attempt.result.value();
  if (first.is_shortest || attempt.was_found_by_walk || !options.wants_path)
    return first;
  ReachOptions again = options;
  again.keeps_depths = true;
  again.seeks_fault |= first.outcome != Reach::Outcome::Found;
  try {
    const std::uint64_t most_work =
        options.insists_on_shortest ? UINT64_MAX : (4 * attempt.work) + base_work;
    if (auto second =
            context
                .run_with_restarts([&] { return attempt_search(context, goal, again, most_work); })
                .result)
      return {second->outcome, std::move(second->path), true, first.states, std::move(first.taken)};
  } catch (const Stop&) {
    return first; // The verdict stands.
  }
  return first;
}

} // namespace turnout::engine
