// A runner is the step of one class's machines, with the variables in which its objects keep their
// place in it. All but those of the regions and the pool are declared when they are first used.
#pragma once

#include "backends/b/outline.h"
#include "backends/b/pool.h"

namespace turnout::b {

/// It is what a predicate says of a condition: that it may hold or that it must, whatever the time,
/// or else that it is read without a fault.
enum class Sense : std::uint8_t { Possibly, Surely, Succeeds };

class Runner {
public:
  Runner(Translation& translation, ClassId id, std::unique_ptr<step::Step> built);

  Term has(const Term& object) const { return member(object, call("dom", pool.variable())); }

  /// The object runs these machines, and waits for no answer.
  Term is_free(const Term& object) const { return both(has(object), is_not_waiting(object)); }
  Term is_not_waiting(const Term& object) const {
    return waiting.empty() ? truth() : relation(object, "/:", call("dom", waiting));
  }
  bool is_called() const;
  /// It is the number by which the object is known to those that it calls.
  Term number_of(const Term& object) { return call(numbers_of_objects(), object); }
  const std::string& numbers_of_objects();

  /// These are the regions that have a variable.
  ArrayRef<RegionId> regions() const { return regions_; }

  // These variables last from step to step.
  const std::string& completed() const { return completed_; }
  /// It pairs each pending completion with those that were raised before it. It is empty text if
  /// there is never more than one.
  const std::string& raised_after() const { return raised_after_; }
  const std::string& history(RegionId region);
  const std::string& activity(VertexId state);
  const std::string& expired();
  const std::string& watched(); ///< It has the changes that may yet be noticed in a wait.
  const std::string& noticed();
  /// Where objects come and go, it has one only until the end of the step, which deletes it.
  const std::string& terminated();
  bool may_terminate() const;
  /// It is what the region's variable holds once it is done, or nothing if that is never asked.
  Term done(RegionId region) const { return done_regions_.contains(region) ? done_ : Term(); }

  // These are empty for an object between its steps.
  const std::string& acting();
  const std::string& agenda();
  const std::string& enabled();
  const std::string& way_back(std::size_t routine);
  // The end of a step must empty these, which are its `leftovers`.
  const std::string& latches();
  const std::string& kept(LocalId argument);
  const std::string& in_hand(SignalId signal, std::size_t position);
  const std::string& caller(Slot slot);
  const std::string& served(); ///< It has the number of whoever waits for the step to end.
  /// Each comes with the value that it has between steps, or with none if it then lacks the object.
  ArrayRef<std::pair<std::string, Term>> leftovers() const { return leftovers_; }
  /// Gives the name of one of the variables above, or empty text if nothing has asked for it.
  std::string declared(const std::string& title) const;

  // These are values of `pc`.
  const std::string& mid_step();
  bool has_mid_step() const { return !mid_step_.empty(); }
  const std::string& pause() { return label({"wait", 0, 0}, "wait"); }
  /// This macro gives the values with which a shared routine or a wait may end.
  const std::string& ways_back();
  const std::string& label_of(step::HandlerId choice);
  const std::string& label_of(std::size_t routine);
  std::string title_of(std::size_t routine) const;

  /// The ordered labels are numbered before the free ones, and each kind in the order of the slots.
  Term label_number(step::LabelId label) const { return number(label_numbers_[label.index()]); }
  Term labels_in(std::uint32_t first_slot, std::uint32_t last_slot) const;
  Term ordered_labels_before(step::LabelId label) const;
  /// These constants give the first and the last position of each candidate's scope.
  const std::string& scope_starts() { return table("scope_start", &step::Candidate::first); }
  const std::string& scope_ends() { return table("scope_end", &step::Candidate::last); }

  Translation& whole;
  const Model& model;
  const ClassId type;
  const std::string name;
  const Term carrier;
  const Term live; ///< It is the set of the objects that run these machines.
  const std::unique_ptr<const step::Step> step;
  const Outline outline;
  const std::vector<InstanceId> objects;
  bool has_inputs = false;
  bool shares_carrier = false; ///< It does so with objects that do not run these machines.
  /// This variable gives the turn of each object that starts by an operation of its own. It is
  /// empty text if none does.
  std::string unstarted;
  /// This variable says where each object goes on that waits for an answer. It is empty text if no
  /// step calls an active object.
  std::string waiting;
  /// These are the definitions of the step's predicates.
  std::map<std::pair<step::PredicateId, Sense>, Definition> predicates;

private:
  using Key = std::tuple<std::string, std::size_t, std::size_t>;

  Set& declare_states();
  void declare_done();
  void number_labels();
  std::string title_of(RegionId id) const;
  const std::string& variable(const Key& key, const llvm::Twine& title, const Term& values);
  const std::string& leftover(const Key& key, const llvm::Twine& title, const Term& values);
  const std::string& leftover(const Key& key, const llvm::Twine& title, TypeId held);
  Term states_of(RegionId id) const;
  void declare_regions();
  const std::string& numbers(const std::string& title, std::size_t count);
  const std::string& table(const std::string& title, std::uint32_t step::Candidate::* member);
  const std::string& label(const Key& key, const llvm::Twine& title);

  std::vector<RegionId> regions_;
  std::map<RegionId, std::set<VertexId>> members_; ///< The states and joins of each region.
  std::string completed_;
  std::string raised_after_;
  Set& states_;
  Term done_;
  std::set<RegionId> done_regions_;
  std::map<Key, std::string> names_;
  std::vector<std::pair<std::string, Term>> leftovers_;
  std::string mid_step_;
  std::vector<std::pair<bool, std::uint32_t>> labels_; ///< Whether each is free, and its slot.
  std::vector<std::int64_t> label_numbers_;

public:
  const Pool pool; ///< It comes last, as its variables follow those of the states.
};

/// Gives the numbers from `first` up to `last`, exclusive.
Term numbers_between(std::int64_t first, std::int64_t last);

} // namespace turnout::b
