// The system: the objects of the object diagram, their slots and links, and their start.
#include "backends/cpp/members.h"
#include "ir/uml/log.h"

namespace turnout::cpp {
namespace {

using Statements = std::vector<std::string>;

/// A compiler's time grows faster than a function does. Past these, work goes into other functions.
constexpr std::size_t longest_function = 200;
constexpr std::size_t most_inlined_objects = 16;

class SystemWriter {
public:
  explicit SystemWriter(Unit& unit) : unit_(unit), model_(unit.model), text_(unit.text({})) {
    for (const InstanceId id : model_.instances.ids())
      if (id != model_.tester)
        objects_.push_back(id);
  }

  void write() {
    for (const InstanceId id : objects_)
      text_.types.add("{} {};", unit_.name(model_.instances[id].type), name(id));
    write_constructor(wire_watchers());
    write_start();
    write_values();
  }

private:
  const std::string& name(InstanceId id) const { return unit_.names.instances[id]; }

  /// A member that `owner` declares, of the object, whatever a subclass may hide.
  std::string member(const std::string& object, ClassId type, ClassId owner,
                     const std::string& own) const {
    return object + "." + (type == owner ? "" : unit_.name(owner) + "::") + own;
  }

  Lines in_parts(ArrayRef<std::string> statements, const std::string& stem) {
    Lines out;
    const bool is_long = statements.size() > longest_function;
    for (int number = 1; !statements.empty(); ++number) {
      Lines part;
      for (const std::string& statement : statements.take_front(longest_function))
        part.put(statement);
      statements = statements.drop_front(std::min(statements.size(), longest_function));
      if (!is_long)
        return part;
      const std::string function = unit_.names.fresh({}, fmt::format("{}_{}", stem, number));
      unit_.define({}, {.name = function, .body = part, .before = "TURNOUT_ONCE"});
      out.put(function + "();");
    }
    return out;
  }

  const std::string& review_of(ClassId type) {
    std::string& function = reviews_[type];
    if (!function.empty())
      return function;
    const ClassId runner = model_.drawn_behaviour(type);
    const std::string object = "(*static_cast<" + unit_.name(type) + "*>(watcher))";
    Lines body;
    for (const ClassId general : model_.classes[type].lineage)
      if (unit_.invariants.contains(general))
        body.put(member(object, type, general, unit_.invariants[general]) + "();");
    if (runner && !unit_.runners[runner].wake.empty())
      body.put(member(object, type, runner, unit_.runners[runner].wake) + "();");
    function = unit_.names.fresh({}, "review_" + unit_.name(type));
    unit_.define({}, {.name = function,
                      .parameters = {"[[maybe_unused]] void* watcher"},
                      .body = body,
                      .before = "static"});
    return function;
  }

  /// Each list of watchers ends with a null.
  Statements wire_watchers() {
    const Watches& watches = unit_.watches;
    Statements out;
    Lines marking;
    if (!watches.watchers.empty()) {
      const std::string watchers = unit_.names.fresh({}, "watchers_");
      const std::string lists = unit_.names.fresh({}, "watcher_lists_");
      std::map<InstanceId, std::size_t> numbers;
      for (const InstanceId id : watches.watchers) {
        out.push_back(fmt::format("{0}[{1}] = {{&{2}, &{3}, &{3}}};", watchers, numbers.size(),
                                  review_of(model_.instances[id].type), name(id)));
        numbers.emplace(id, numbers.size());
      }
      std::size_t size = 0;
      const auto list = [&](const std::set<InstanceId>& own) {
        std::string start = fmt::format("&{}[{}]", lists, size);
        for (const InstanceId id : own)
          out.push_back(fmt::format("{}[{}] = &{}[{}];", lists, size++, watchers, numbers[id]));
        ++size;
        return start;
      };
      for (const auto& [object, own] : watches.of_object)
        lists_[object] = list(own);
      out.push_back("share_with(" + list(watches.of_shared) + ");");
      text_.data.gap();
      text_.data.add("std::array<turnout::Watcher, {}> {};", numbers.size(), watchers);
      text_.data.add("std::array<turnout::Watcher*, {}> {}{{}};", size, lists);
      marking.block("for (turnout::Watcher& watcher : " + watchers + ")", Lines("mark(watcher);"));
    }
    unit_.define({}, {.name = "review_all",
                      .body = marking,
                      .comment = "All invariants and conditions are read when this step ends."});
    return out;
  }

  void fill_slots(InstanceId id, Statements& out) const {
    const ClassId type = model_.instances[id].type;
    for (const AttributeId field : model_.classes[type].fields) {
      const Attribute& own = model_.attributes[field];
      const ExprId value = model_.initial_value(id, field);
      if (unit_.names.is_kept(field) &&
          (value != own.initial || unit_.names_instance(own.type, value)))
        out.push_back(fmt::format("{}.{} = {};", name(id), unit_.names.data[field],
                                  unit_.constant(own.type, value, "")));
    }
    const ClassId runner = model_.drawn_behaviour(type);
    if (const std::string size = runner ? unit_.runners[runner].pool_size : ""; !size.empty())
      out.push_back(fmt::format("{} = {};", member(name(id), type, runner, size),
                                model_.classes[type].pool_size));
  }

  void write_constructor(const Statements& watching) {
    Statements body;
    std::map<ClassId, std::size_t> counts;
    for (const InstanceId id : objects_) {
      body.push_back(fmt::format("adopt({}, {}{});", name(id),
                                 literal(logs::word(model_, model_.instances[id].name)),
                                 lists_.contains(id) ? ", " + lists_[id] : ""));
      fill_slots(id, body);
      if (const ClassId type = model_.instances[id].type;
          ++counts[type] == most_inlined_objects + 1) {
        unit_.text(type).types.add("TURNOUT_COLD {}();", unit_.name(type));
        unit_.text(type).definitions.gap();
        unit_.text(type).definitions.add("{0}::{0}() = default;", unit_.name(type));
      }
    }
    for (const AttributeId id : model_.attributes.ids())
      if (const Attribute& own = model_.attributes[id];
          own.is_static && unit_.names.is_kept(id) && unit_.names_instance(own.type, own.initial))
        body.push_back(unit_.names.data[id] + " = " + unit_.constant(own.type, own.initial, "") +
                       ";");
    for (const auto& [type, extent] : unit_.extents) {
      const std::vector<InstanceId>& all = model_.classes[type].instances;
      text_.data.add("std::array<{}*, {}> {}{{}};", unit_.name(type), all.size(), extent);
      for (std::size_t i = 0; i < all.size(); ++i)
        body.push_back(fmt::format("{}[{}] = &{};", extent, i, name(all[i])));
    }
    llvm::append_range(body, watching);
    text_.data.put("Hooks& hooks_;");
    Lines definitions;
    definitions.block(
        fmt::format("System::System(Hooks& hooks) : Scheduler(hooks, {}), hooks_(hooks)",
                    Unit::duration(std::max<std::int64_t>(unit_.tick / 1000000, 1))),
        in_parts(body, "wire"));
    definitions.gap();
    definitions.append(text_.definitions);
    text_.definitions = definitions;
    text_.interface.gap();
    text_.interface.put("/// The hooks must outlive it.");
    text_.interface.add("{}explicit System(Hooks& hooks);",
                        body.size() > longest_function ? "TURNOUT_ONCE " : "");
    text_.interface.put("Hooks& hooks() const { return hooks_; }");
  }

  void write_start() {
    Statements starts;
    for (const InstanceId id : objects_)
      if (const ClassId runner = model_.drawn_behaviour(model_.instances[id].type))
        starts.push_back(
            member(name(id), model_.instances[id].type, runner, unit_.runners[runner].start) +
            "();");
    Lines body("begin_start();");
    body.append(in_parts(starts, "start"));
    body.put("review_all();");
    body.put("end_start();");
    unit_.define(
        {},
        {.name = "start",
         .body = body,
         .comment = "The objects enter their initial states. It is called once, before all else.",
         .is_public = true});
  }

  void write_values() {
    Lines body;
    const auto add = [&](InstanceId object, AttributeId id) {
      if (unit_.names.is_kept(id) && logs::is_logged(model_, id))
        body.add("visit({}, {}, {}{});", object ? "&" + name(object) : "nullptr",
                 literal(logs::attribute_word(model_, id)), object ? name(object) + "." : "",
                 unit_.names.data[id]);
    };
    for (const InstanceId id : objects_)
      for (const AttributeId field : model_.classes[model_.instances[id].type].fields)
        add(id, field);
    for (const AttributeId id : model_.attributes.ids())
      if (model_.attributes[id].is_static)
        add({}, id);
    text_.interface.gap();
    text_.interface.put(
        "/// For a log: visits each attribute that can change, with its object and its name.");
    text_.interface.block("template <typename VisitorType> void for_each_value([[maybe_unused]] "
                          "const VisitorType& visit) const",
                          body);
  }

  Unit& unit_;
  const Model& model_;
  ClassText& text_;
  std::vector<InstanceId> objects_;
  std::map<ClassId, std::string> reviews_;
  std::map<InstanceId, std::string> lists_;
};

} // namespace

void add_system(Unit& unit) { SystemWriter(unit).write(); }

} // namespace turnout::cpp
