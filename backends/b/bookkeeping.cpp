#include "backends/b/bookkeeping.h"

namespace turnout::b {
namespace {

class Bookkeeper {
public:
  Bookkeeper(Translation& whole, std::map<ClassId, Runner>& runners)
      : whole_(whole), runners_(runners), object_(Scope(whole.names).add("obj")) {}

  void run(Steps& steps) {
    find_start_up();
    // If `start` has parts, they leave all regions open until `end_start`.
    const bool has_parts = whole_.start_labels.size() > 1;
    const auto end = llvm::find_if(steps, [&](const Step& own) { return own.ends_start; });
    Term inputs;
    for (Runner& runner : llvm::make_second_range(runners_)) {
      name_labels(runner);
      add_acting(runner);
      add_pools(runner);
      const Term fit = for_all(object_, resting(runner), at_rest(runner));
      add("Between its steps, an object of " + runner.name + " has regions that fit each other",
          implies(has_parts ? both(whole_.has_started, relation("pc", "/=", whole_.starting))
                            : relation("pc", "/=", whole_.start_labels.front()),
                  fit));
      if (has_parts && end != steps.end())
        end->conditions.push_back(fit);
      if (const Term count = runner.has_inputs ? call("card", runner.acting()) : Term())
        inputs = inputs ? binary(inputs, "+", count) : count;
    }
    if (inputs)
      add("An input is for one object", implies(whole_.is_at_input(), relation(inputs, "=", "1")));
  }

private:
  void add(const std::string& remark, const Term& holds) {
    if (holds != truth())
      whole_.facts.push_back({remark, holds});
  }

  void find_start_up() {
    Term have_had_turns = truth();
    Term is_starting = truth(false);
    for (Runner& runner : llvm::make_second_range(runners_)) {
      if (runner.unstarted.empty())
        continue;
      have_had_turns = both(have_had_turns, relation(runner.unstarted, "=", "{}"));
      is_starting = either(
          is_starting,
          relation(binary(runner.acting(), "/\\", call("dom", runner.unstarted)), "/=", "{}"));
      const std::set<std::string>& changed = whole_.stretches[runner.name].changed;
      whole_.changed_at_start.insert(changed.begin(), changed.end());
    }
    Terms labels = whole_.start_labels;
    whole_.has_started = both(labels.size() == 1 ? relation("pc", "/=", labels.front())
                                                 : relation("pc", "/:", set_of(labels)),
                              have_had_turns);
    labels.emplace_back(whole_.starting);
    llvm::append_range(labels, whole_.constructor_labels);
    if (have_had_turns != truth())
      add("All objects start before anything else happens",
          any_of({have_had_turns, member("pc", set_of(labels)),
                  both(negated(whole_.is_at_input()), is_starting)}));
  }

  void name_labels(Runner& runner) {
    Stretch& stretch = whole_.stretches[runner.name];
    if (const std::string name = runner.declared("ways back"); !name.empty()) {
      Terms labels(stretch.ways_back.begin(), stretch.ways_back.end());
      if (runner.has_mid_step())
        labels.emplace_back(runner.mid_step());
      whole_.add_macro(name, {}, labels.empty() ? binary("PC", "-", "PC") : set_of(labels));
    }
    if (stretch.labels.size() < 3)
      return;
    const std::string name = whole_.names.add(runner.name + "__mid_step");
    whole_.add_macro(name, {}, whole_.labels_of(runner.name));
    stretch.set = name;
  }

  void add_acting(const Runner& runner) {
    const std::string acting = runner.declared("acting");
    if (acting.empty())
      return;
    const Term is_mid_step = member("pc", whole_.labels_of(runner.name));
    add("In the midst of a step of " + runner.name + ", one object acts",
        implies(is_mid_step, relation(call("card", acting), "=", "1")));
    add(is_mid_step == truth(false) ? "An object of " + runner.name + " acts only on an input" : "",
        any_of({is_mid_step, runner.has_inputs ? whole_.is_at_input() : truth(false),
                relation(acting, "=", "{}")}));
  }

  void add_pools(Runner& runner) {
    const Term has_input = runner.has_inputs
                               ? both(whole_.is_at_input(), member(object_, runner.acting()))
                               : truth(false);
    std::string remark = "The pools of " + runner.name + " are bounded, and have their arguments";
    for (const Term& own : runner.pool.is_in_order(object_, has_input))
      add(std::exchange(remark, ""), for_all(object_, runner.live, own));
  }

  /// Gives the objects that have started, and wait for no answer.
  static Term resting(const Runner& runner) {
    Term all = runner.live;
    for (const std::string& variable : {runner.waiting, runner.unstarted})
      if (!variable.empty())
        all = binary(all, "-", call("dom", variable));
    return all;
  }

  Term at_rest(const Runner& runner) const {
    Terms all = regions_fit(runner, object_);
    if (runner.model.classes[runner.type].has_lifecycle && runner.may_terminate())
      all.push_back(relation(object_, "/:", runner.declared("terminated")));
    for (const char* const title : {"agenda", "enabled"})
      if (const std::string variable = runner.declared(title); !variable.empty())
        all.push_back(relation(object_, "/:", call("dom", variable)));
    for (const auto& [variable, blank] : runner.leftovers())
      all.push_back(blank ? relation(call(variable, object_), "=", blank)
                          : relation(object_, "/:", call("dom", variable)));
    const Term is_mid_step = member("pc", whole_.labels_of(runner.name));
    return implies(negated(both(is_mid_step, member(object_, runner.declared("acting")))),
                   all_of(all));
  }

  Translation& whole_;
  std::map<ClassId, Runner>& runners_;
  Term object_;
};

} // namespace

Terms regions_fit(const Runner& runner, const Term& object) {
  const Translation& whole = runner.whole;
  const Model& model = runner.model;
  std::set<RegionId> may_be_empty;
  for (const step::Command& command : runner.step->commands)
    if (command.kind == step::Command::Kind::Finish && !runner.done(command.region()))
      may_be_empty.insert(command.region());
  Terms all;
  for (const RegionId id : runner.regions()) {
    const Region& region = model.regions[id];
    const Term is_entered = member(object, call("dom", whole.regions.at(id)));
    const bool is_sure = region.initial && !may_be_empty.contains(id);
    if (!region.state) {
      all.push_back(is_sure ? is_entered : truth());
      continue;
    }
    const Term is_inside = member(pair(object, whole.states.at(region.state)),
                                  whole.regions.at(model.vertices[region.state].region));
    all.push_back(is_sure ? equivalent(is_entered, is_inside) : implies(is_entered, is_inside));
  }
  return all;
}

void add_bookkeeping(Translation& whole, std::map<ClassId, Runner>& runners, Steps& steps) {
  if (!whole.start_labels.empty()) // Otherwise the start-up has been refused.
    Bookkeeper(whole, runners).run(steps);
}

} // namespace turnout::b
