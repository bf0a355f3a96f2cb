// The checker's passes, in the order in which they run.
#pragma once

#include "frontend/check/context.h"

namespace turnout::check {

/// Stereotypes and tagged values.
void read_annotations(Context& context);
/// Takes roles, users, permissions and mutexes out of the class diagram.
void read_policy(Context& context);
/// Gives each machine its class. A submachine needs none.
void attach_machines(Context& context);
void give_own_class(Context& context, Machine& machine);
/// `--only`, and machines with nothing in them.
void choose_machines(Context& context);
/// Makes each submachine state a composite state, and drops the machines that only run there and
/// whatever is left out.
void include_submachines(Context& context);
void rewrite_machines(Context& context);
/// Labels that were typed whole into a name or a trigger.
void split_labels(Context& context);
/// The defects of a drawing that `--abstract` gets past.
void mend_structure(Context& context);
/// Generalisation, and the tables of names.
void resolve_hierarchy(Context& context);
/// Separation of duty, and which classes have objects that come and go.
void check_roles(Context& context);
/// Chooses the object diagram and creates its instances.
void declare_instances(Context& context);
/// `--set`.
void apply_settings(Context& context);
/// The types of attributes and parameters, initial values, overriding.
void resolve_features(Context& context);
/// Slots and links.
void resolve_slots(Context& context);
/// The rules for vertices and transitions that need no text.
void check_structure(Context& context);
/// Splits constraints into clauses, and gives each to its element.
void attach_constraints(Context& context);
void resolve_triggers(Context& context);
/// Types operations' bodies, contracts and invariants.
void check_constraints(Context& context);
/// Guards, effects and states' behaviours.
void check_behaviours(Context& context);
/// The constructors, destructors, getters and setters of each class, as yet without code.
void declare_accessors(Context& context);
/// Which operations each permission opens, and under which constraints.
void resolve_grants(Context& context);
/// Their code, and what a constructor or a destructor does beyond its own.
void define_accessors(Context& context);
/// Where `currentRole` and `currentUser` have no value.
void check_callers(Context& context);
void check_queries(Context& context);
/// Adds the query `E<> text`. False if it cannot be parsed.
bool add_condition(Context& context, const Text& text);
/// In place of the queries.
void check_scenario(Context& context);
/// Recursion, side effects in guards, and access to other objects.
void check_effects(Context& context);
/// States' invariants, and the values with which clocks start.
/// Takes the rates of real attributes out of the invariants of states.
void find_flows(Context& context);
void check_clocks(Context& context);
/// Under `--abstract`, each error with an assumption becomes a warning.
void settle_assumptions(Context& context);
/// States that nothing enters or, under `--abstract`, leaves. The model may have errors.
void warn_of_stranded_states(Context& context);
/// What is allowed but seldom meant. The model has no errors.
void warn_of_oddities(Context& context);

} // namespace turnout::check
