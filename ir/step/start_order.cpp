#include "ir/step/start_order.h"

#include "ir/step/footprint.h"

#include <llvm/ADT/IntEqClasses.h>

namespace turnout::step {
namespace {

/// The code that the start of a step may run or read.
class StartCode {
public:
  explicit StartCode(const Step& step) : step_(step), model_(step.tree.model) {
    for (const HandlerId id : step.handlers.ids()) {
      const Handler& handler = step.handlers[id];
      if (handler.label)
        of_labels_[handler.label] = id;
      if (is_among(handler.event, Handler::Event::Start, Handler::Event::Meanwhile))
        open_.push_back(id);
    }
    while (!open_.empty())
      if (const HandlerId id = open_.pop_back_val(); handlers_.insert(id).second)
        for (const Entry& entry : step.handlers[id].entries)
          add(entry);
  }

  std::set<FragmentId> fragments;
  std::set<ExprId> exprs;

private:
  void add(const Entry& entry) {
    add(entry.guard);
    add(entry.body);
    if (entry.weight)
      exprs.insert(model_.weight_of(entry.weight));
    if (entry.choice)
      open_.push_back(entry.choice);
  }

  void add(ConditionId condition) {
    step_.reads(condition, [&](ExprId expr) {
      exprs.insert(expr);
      return false;
    });
  }

  void add(Body body) {
    step_.for_each(body, [&](const Command& command) {
      add(command.condition);
      if (command.kind == Command::Kind::Perform)
        fragments.insert(command.id<FragmentId>());
      if (command.kind == Command::Kind::Post)
        open_.push_back(of_labels_.at(command.id<LabelId>()));
      if (command.kind == Command::Kind::Call && routines_.insert(command.id<RoutineId>()).second)
        add(step_.routines[command.id<RoutineId>()].body);
      if (command.kind == Command::Kind::StartTimers)
        for (const TimerId timer : step_.timer_groups[command.id<TimerGroupId>()].timers) {
          const Trigger& trigger = model_.triggers[step_.timers[timer].trigger];
          exprs.insert({trigger.earliest, trigger.latest, trigger.rate});
        }
    });
  }

  const Step& step_;
  const Model& model_;
  std::map<LabelId, HandlerId> of_labels_;
  SmallVector<HandlerId, 4> open_;
  std::set<HandlerId> handlers_;
  std::set<RoutineId> routines_;
};

/// Those who touch one thing are joined as soon as one of them writes it.
struct Users {
  std::vector<unsigned> all;
  bool has_writer = false;
};

void join_users(const Users& first, const Users& second, llvm::IntEqClasses& groups) {
  if (first.all.empty() || second.all.empty() || !(first.has_writer || second.has_writer))
    return;
  for (const unsigned user : llvm::concat<const unsigned>(first.all, second.all))
    groups.join(user, first.all.front());
}

// A start that waits for a rendezvous lets the others start meanwhile, and is answered only when
// all have. So what it does before the wait is all that counts, and it is not universal here.
std::vector<std::uint32_t> groups_by(Footprints& footprints, const Model& model,
                                     ArrayRef<Starter> starters) {
  std::map<const Step*, StartCode> codes;
  std::map<Resource, std::map<Holder, Users>> users;
  for (unsigned i = 0; i < starters.size() && model.order == Order::Any; ++i) {
    const StartCode& code = codes.try_emplace(starters[i].step, *starters[i].step).first->second;
    Footprint footprint;
    for (const FragmentId fragment : code.fragments)
      footprints.add(fragment, starters[i].instance.index(), footprint);
    for (const ExprId expr : code.exprs)
      footprints.add(expr, starters[i].instance.index(), footprint);
    for (const RegionId region : starters[i].step->tree.regions)
      footprint.touches.insert(
          {{Resource::Kind::Region, region.index()}, starters[i].instance.index(), true});
    for (const Touch& touch : footprint.touches) {
      if (touch.resource.kind == Resource::Kind::Lifeline ||
          (touch.resource.kind == Resource::Kind::Pool &&
           model.signal_mode == SignalMode::Rendezvous))
        continue;
      Users& own = users[touch.resource][touch.holder];
      own.all.push_back(i);
      own.has_writer |= touch.writes;
    }
  }
  llvm::IntEqClasses groups(static_cast<unsigned>(starters.size()));
  for (auto& [resource, by_holder] : users) {
    const Users of_any = by_holder[any_holder];
    for (const Users& own : llvm::make_second_range(by_holder)) {
      join_users(own, own, groups);
      join_users(own, of_any, groups);
    }
  }
  groups.compress();
  std::vector<std::uint32_t> numbers;
  numbers.reserve(starters.size());
  for (unsigned i = 0; i < starters.size(); ++i)
    numbers.push_back(groups[i]);
  return numbers;
}

} // namespace

std::vector<std::uint32_t> start_groups(const Model& model, ArrayRef<Starter> starters) {
  Footprints footprints(model, true);
  return groups_by(footprints, model, starters);
}

Links links_that_part_starts(const Model& model, ArrayRef<Starter> starters) {
  Footprints exact(model, true);
  Footprints rough(model, false);
  const std::vector<std::uint32_t> groups = groups_by(exact, model, starters);
  return exact.followed_links().empty() || groups == groups_by(rough, model, starters)
             ? Links()
             : exact.followed_links();
}

} // namespace turnout::step
