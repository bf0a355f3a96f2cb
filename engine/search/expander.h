// The expander is one thread's part in a search for reachability: it finds the successors of
// states, tests them, and lists those that the passed list does not subsume. It changes nothing
// that other threads see.
//
// With reductions, a state is transient, and is expanded without being stored, if it is committed,
// as in the midst of a UML step, or if partial-order reduction leaves it one step.
#pragma once

#include "engine/reduce/dead_variables.h"
#include "engine/reduce/partial_order.h"
#include "engine/search/reach.h"
#include "engine/store/chunked_vector.h"
#include "engine/store/passed_list.h"
#include "engine/store/record.h"

#include "engine/search/time_lock.h"
#include <deque>

namespace turnout::engine {

/// The configuration is what the threads of one search share. They only read it while any of them
/// expands states.
struct SearchConfiguration {
  SearchConfiguration(Context& shared, const Goal& sought, const ReachOptions& options);

  /// The high bits of a hash choose the shard of the passed list, and the low ones the slot in it.
  std::size_t passed_list_of(std::uint64_t hash) const {
    return ((hash >> 32U) * passed_lists.size()) >> 32U;
  }

  const Context& context;
  const Goal& goal;
  bool seeks_fault; ///< The goal counts only for its faults.
  bool is_late;     ///< The goal is tested when a state is expanded, not when it is found.
  ObservedBounds observed_bounds; ///< These were known when the search began.
  LuBounds bounds;
  Packing packing;
  AluKeyMaker alu_key_maker;
  bool passes_through;
  DeadVariables dead_variables;
  PartialOrderReduction partial_order;
  std::vector<std::unique_ptr<PassedList>> passed_lists;
};

/// A successor batch is what has come of expanding some states.
struct alignas(64) SuccessorBatch {
  struct Candidate {
    std::uint64_t hash;
    std::uint64_t signature;
    std::uint32_t record; ///< The record starts here in `records`.
    std::uint32_t record_end;
    std::uint32_t alu_key; ///< The aLU key starts here in `alu_keys`.
    std::uint32_t alu_key_end;
  };
  struct Event {
    Reach::Outcome outcome = Reach::Outcome::Nothing;
    ParentLink parent_link;
  };

  void clear();
  std::size_t bytes() const;
  StateKey state_key(const Candidate& candidate, std::size_t key_words) const;

  std::vector<Candidate> candidates;
  std::vector<std::uint32_t> records;
  std::vector<std::byte> alu_keys;
  /// This filters the later candidates, if there are very many.
  std::unique_ptr<PassedList> listed;
  std::uint64_t work = 0; ///< This counts the zones that were reached.
  bool has_passed_through = false;
  Event event; ///< This is the first event that ends the search, or else the first fault.
  std::exception_ptr error; ///< This was thrown after all the rest was found.
};

class Expander {
public:
  /// The expander's numbers for actions are `thread` plus multiples of `threads`.
  Expander(const SearchConfiguration& configuration, Budget& limits, Budget& memory,
           unsigned thread, unsigned threads);

  void start(SuccessorBatch& batch);
  /// `node` becomes the parent of the record's successors. Returns false if the search is over.
  bool expand(const Record& record, std::uint32_t node, SuccessorBatch& batch);
  /// Adds the actions of one of its numbers, the last first.
  void add_actions(std::uint32_t number, Path& reversed) const;

  ObservedBounds observed_bounds;
  std::vector<bool> taken; ///< This tells whether each mark that fires or enters was passed.

private:
  /// A transient state is on the way from the one that is being expanded.
  struct TransientState {
    Key key;
    Zone zone;
    GlobalEdge action;
    std::uint32_t before = no_row; ///< The action was taken from this transient state.
    /// This is the number of the actions up to here, once they have one.
    std::uint32_t number = no_row;
    std::uint32_t depth = 0;
    bool may_branch = false;
  };
  struct Link {
    std::uint32_t before;
    GlobalEdge action;
  };

  bool is_over() const;
  void load(ArrayRef<std::uint32_t> key);
  bool follow(const Firing& firing);
  void find_key();
  void enter(const ClockContext& clock_context, Zone& zone, ArrayRef<Move> action);
  void consider(const ClockContext& clock_context, Zone& zone, ArrayRef<Move> action,
                bool may_pass);
  void list(const ClockContext& clock_context, Zone& zone, const StateKey& state_key,
            ArrayRef<Move> action, std::uint32_t passed);
  void pass_through(std::uint32_t index);
  bool take_steps(TransientState& transient, std::optional<std::uint32_t> first);
  void test(const ClockContext& clock_context, const Zone& zone, ArrayRef<Move> action);
  void note(Reach::Outcome outcome, ArrayRef<Move> action);
  std::uint32_t number_of(std::uint32_t transient, ArrayRef<Move> action);

  const SearchConfiguration& configuration_;
  Budget& memory_;
  unsigned thread_;
  unsigned threads_;
  Semantics semantics_;
  EnabledEdges enabled_edges_;
  std::optional<TimeLockTest> time_lock_test_;
  std::vector<Link> links_;
  RowIndex link_index_;
  MemoryReservation reservation_;

  SuccessorBatch* batch_ = nullptr;
  std::uint32_t node_ = no_row;
  std::uint32_t depth_ = 0; ///< This is the depth of that node's successors.
  /// The entries beyond `transient_count_` keep their memory for the next state.
  std::deque<TransientState> transients_;
  std::uint32_t transient_count_ = 0;
  std::uint32_t transient_ = no_row; ///< The semantics is in this transient state.
  bool may_take_back_ = false;       ///< The successors that are being listed may yet be withdrawn.
  Key held_;
  Key key_;
  std::uint64_t hash_ = 0;
  Zone zone_;
  Zone arrived_;
  std::vector<std::byte> alu_key_;
};

} // namespace turnout::engine
