#include "tests/support/b_induction.h"

#include "ir/support/id.h"
#include "tests/support/b_explorer.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Regex.h>

#include <map>
#include <random>
#include <set>

namespace turnout::test {
namespace {

using BTexts = std::vector<std::string>;

std::string without_comments(std::string text) {
  for (std::size_t at = 0; (at = text.find("/*", at)) != std::string::npos;)
    text.erase(at, text.find("*/", at) + 2 - at);
  return text;
}

BTexts split_outside_brackets(StringRef text, char separator) {
  BTexts all(1);
  for (int depth = 0; const char own : text) {
    depth += StringRef("({[").contains(own) ? 1 : StringRef(")}]").contains(own) ? -1 : 0;
    if (depth == 0 && own == separator)
      all.emplace_back();
    else if (!llvm::isSpace(own) || (!all.back().empty() && all.back().back() != ' '))
      all.back() += llvm::isSpace(own) ? ' ' : own;
  }
  std::erase(all, "");
  return all;
}

std::set<std::string> names_in(StringRef text) {
  std::set<std::string> all;
  const auto is_letter = [](char own) { return llvm::isAlnum(own) || own == '_'; };
  for (; !(text = text.drop_until(is_letter)).empty(); text = text.drop_while(is_letter))
    all.insert(text.take_while(is_letter).str());
  return all;
}

std::string conjunction(const BTexts& all) {
  return all.empty() ? "0 = 0" : llvm::join(all, " &\n");
}

/// Replaces each range by what `change` makes of its ends.
std::string with_ranges(StringRef text, llvm::function_ref<std::string(long, long)> change) {
  const llvm::Regex range(R"((-?[0-9]+)\.\.(-?[0-9]+)(\)? ?[-+]->)?)");
  std::string result;
  for (SmallVector<StringRef, 4> found; range.match(text, &found);) {
    const auto [before, after] = text.split(found[0]);
    const bool is_index = !found[3].empty();
    result +=
        before.str() +
        (is_index ? found[0].str() : change(std::stol(found[1].str()), std::stol(found[2].str())));
    text = after;
  }
  return result + text.str();
}

/// A flat machine, cut up at its clauses and at the headings of its invariant.
struct Clauses {
  explicit Clauses(StringRef text) {
    StringRef rest;
    std::tie(head, rest) = text.split("\nINVARIANT\n");
    const auto [invariant, later] = rest.split("\nINITIALISATION\n");
    std::tie(start, operations) = later.rsplit("\nEND").first.split("\nOPERATIONS\n");
    const auto [ours, theirs] = invariant.split("/* What the model must keep true */");
    const auto [first, second] = ours.split("/* What the translation keeps true */");
    data = split_outside_brackets(without_comments(first.str()), '&');
    control = split_outside_brackets(without_comments(second.str()), '&');
    owed = split_outside_brackets(without_comments(theirs.str()), '&');
  }

  BTexts all() const {
    BTexts each = data;
    llvm::append_range(each, control);
    llvm::append_range(each, owed);
    return each;
  }

  std::string afterwards() const {
    BTexts wide;
    for (const std::string& own : data)
      wide.push_back(own.starts_with('!') ? own
                                          : with_ranges(own, [](long, long) { return "INTEGER"; }));
    return fmt::format("{} &\n(({}) => ({}))", conjunction(wide), conjunction(data),
                       conjunction(control));
  }

  StringRef head;
  StringRef start;
  StringRef operations;
  BTexts data;
  BTexts control;
  BTexts owed;
};

/// One operation after another picks the value of a variable. Each conjunct is a precondition as
/// soon as all its variables have theirs.
class Picker {
public:
  Picker(const Clauses& clauses, int longest) : longest_(longest), open_(clauses.all()) {
    const std::string head = without_comments(clauses.head.str());
    const StringRef macros =
        StringRef(head).split("\nDEFINITIONS\n").second.split("\nSETS\n").first;
    for (const std::string& own : split_outside_brackets(macros, ';'))
      macros_[own.substr(0, own.find_first_of("( "))] = names_in(own);
    for (const std::string& own :
         split_outside_brackets(StringRef(head).split("\nVARIABLES\n").second, ','))
      unpicked_.insert(StringRef(own).trim().str());
  }

  BTexts run() {
    BTexts typings;
    std::set<std::string> typed;
    for (const std::string& own : open_) {
      const std::string name = own.substr(0, own.find(' '));
      if (unpicked_.contains(name) && typed.insert(name).second)
        typings.push_back(own);
    }
    if (const auto pc =
            llvm::find_if(typings, [](StringRef own) { return own.startswith("pc :"); });
        pc != typings.end())
      std::rotate(typings.begin(), pc, pc + 1);
    for (const std::string& own : typings)
      if (const std::string name = own.substr(0, own.find(' ')); is_as_at_first(name))
        unpicked_.erase(name);
    for (const std::string& own : typings)
      if (const auto [name, rest] = StringRef(own).split(' '); unpicked_.contains(name.str()))
        pick(name.str(), rest.startswith("<:") ? "POW(" + rest.drop_front(3).str() + ")"
                                               : rest.drop_front(2).str());
    made_.push_back(fmt::format("pick_last = PRE phase = {} & {} THEN phase := -1 END",
                                made_.size(), conjunction(open_)));
    return made_;
  }

private:
  bool is_as_at_first(const std::string& name) const {
    return name != "fault" ? llvm::any_of(open_,
                                          [&](StringRef own) {
                                            return own.startswith(name + " = ") &&
                                                   !is_open(own.drop_front(name.size()));
                                          })
                           : true;
  }

  bool is_open(StringRef text) const {
    std::set<std::string> seen = names_in(text);
    for (BTexts work(seen.begin(), seen.end()); !work.empty();) {
      const std::string name = work.back();
      work.pop_back();
      if (unpicked_.contains(name))
        return true;
      if (const auto macro = macros_.find(name); macro != macros_.end())
        llvm::copy_if(macro->second, std::back_inserter(work),
                      [&](const std::string& own) { return seen.insert(own).second; });
    }
    return false;
  }

  std::string finite(StringRef type) {
    std::string text = with_ranges(type, [](long low, long high) {
      constexpr long most = 16;
      return high - low < most ? fmt::format("{}..{}", low, high)
                               : fmt::format("{{{}, {}, {}}}", low, std::max(low + 1, 0L), high);
    });
    for (std::size_t at = 0; (at = text.rfind("seq(")) != std::string::npos;) {
      std::size_t end = at + 4;
      for (int depth = 1; depth > 0; ++end)
        depth += text[end] == '(' ? 1 : text[end] == ')' ? -1 : 0;
      text.replace(
          at, end - at,
          fmt::format("{{list{0} | list{0} : (1..{1}) +-> {2} & dom(list{0}) = 1..card(list{0})}}",
                      at, longest_, text.substr(at + 3, end - at - 3)));
    }
    return text;
  }

  void pick(const std::string& name, const std::string& type) {
    BTexts closed;
    std::erase_if(open_, [&](const std::string& own) {
      return !is_open(own) && !closed.emplace_back(own).empty();
    });
    made_.push_back(
        fmt::format("pick_{0} = PRE phase = {1} & {2} THEN\n"
                    "ANY picked WHERE picked : {3} THEN {0} := picked END || phase := {4} END",
                    name, made_.size(), conjunction(closed), finite(type), made_.size() + 1));
    unpicked_.erase(name);
  }

  int longest_;
  BTexts open_;
  std::set<std::string> unpicked_;
  std::map<std::string, std::set<std::string>> macros_;
  BTexts made_;
};

/// Each operation runs only in the phase -1, and leads to the phase -2.
std::string once(StringRef operations) {
  std::string text;
  for (const StringRef line : llvm::split(operations, '\n')) {
    const bool is_bare = line == "  BEGIN";
    text += (is_bare ? "  PRE" : line.str()) + "\n";
    if (is_bare || line == "  PRE")
      text += is_bare ? "phase = -1 THEN\n" : "phase = -1 &\n";
    if (is_bare || line == "  THEN")
      text += "phase := -2 ||\n";
  }
  return text;
}

} // namespace

/// It has a machine whose invariant is `ALLOWED => AFTERWARDS`.
class BWanderer {
public:
  BWanderer(const std::string& text, std::uint32_t seed)
      : explorer_(text), values_(explorer_.values_), random_(seed),
        allowed_(explorer_.machine_.invariant.parts.at(0)) {
    std::set<std::int64_t> typed;
    for (const BNode& own : allowed_.parts)
      if (is_among(own.kind, BNode::Kind::Member, BNode::Kind::Subset) &&
          own.parts[0].kind == BNode::Kind::Variable && typed.insert(own.parts[0].value).second)
        typings_.push_back(&own);
  }

  Induction run(std::size_t rounds) {
    Induction found;
    try {
      step(explorer_.machine_.initialisation, "INITIALISATION");
      for (std::set<BExplorer::State> tried; rounds-- > 0 && !known_.empty();) {
        shake();
        if (!tried.insert(explorer_.now_).second)
          continue;
        ++found.states;
        for (const BMachine::Operation& own : explorer_.machine_.operations)
          step(own.body, own.name);
      }
    } catch (const BUndefined& error) {
      found.failure = fmt::format("{}: {}", place_, error.what());
    }
    return found;
  }

private:
  std::size_t below(std::size_t count) { return random_() % count; }

  void step(const BNode& body, const std::string& name) {
    place_ = name;
    const BExplorer::State before = explorer_.now_;
    std::vector<BExplorer::State> reached;
    explorer_.perform(body, [&] {
      BExplorer::State& state = reached.emplace_back(before);
      for (std::size_t i = 0; i + 1 < state.size(); ++i)
        state[i] = explorer_.next_[i].value_or(state[i]);
      return true;
    });
    for (const BExplorer::State& state : reached) {
      explorer_.now_ = state;
      const BNode& afterwards = explorer_.machine_.invariant.parts.at(1);
      if (!explorer_.holds(afterwards))
        throw BUndefined("it breaks the invariant");
      if (explorer_.holds(allowed_))
        known_.push_back(state);
    }
    explorer_.now_ = before;
  }

  /// Goes to an allowed state that is known, or that differs from one in a few variables.
  void shake() {
    constexpr std::size_t recent = 8;
    constexpr int attempts = 12;
    place_ = "INVARIANT";
    const std::size_t back = below(below(2) == 0 ? known_.size() : std::min(known_.size(), recent));
    const BExplorer::State from = known_[known_.size() - 1 - back];
    for (int attempt = below(3) == 0 ? attempts : 0; attempt < attempts; ++attempt) {
      explorer_.now_ = from;
      for (std::size_t count = 1 + below(3); count > 0; --count) {
        const BNode& own = *typings_[below(typings_.size())];
        explorer_.now_[static_cast<std::size_t>(own.parts[0].value)] =
            own.kind == BNode::Kind::Subset ? some_of(own.parts[1])
                                            : any_of(own.parts[1]).value_or(values_.set({}));
      }
      if (explorer_.now_ != from && explorer_.holds(allowed_)) {
        known_.push_back(explorer_.now_);
        return;
      }
    }
    explorer_.now_ = from;
  }

  BList several_of(const BNode& set) {
    BList items;
    for (std::size_t count = below(3); count > 0; --count)
      if (const auto item = any_of(set))
        items.push_back(*item);
    return items;
  }
  BValue some_of(const BNode& set) { return values_.set(several_of(set)); }

  BValue any_relation(const BNode& set) {
    BList pairs;
    for (const BValue key : values_.items(explorer_.value(set.parts[0]))) {
      BList items = several_of(set.parts[1]);
      if (const auto item = (set.value & BNode::total) != 0 ? any_of(set.parts[1]) : std::nullopt)
        items.push_back(*item);
      if ((set.value & BNode::functional) != 0 && !items.empty())
        items.resize(1);
      for (const BValue item : items)
        pairs.push_back(values_.pair(key, item));
    }
    return values_.set(pairs);
  }

  std::optional<BValue> any_of(const BNode& set) {
    using Kind = BNode::Kind;
    if (set.kind == Kind::Relations)
      return any_relation(set);
    if (set.kind == Kind::Subsets)
      return some_of(set.parts[0]);
    if (set.kind == Kind::Sequences)
      return values_.sequence(several_of(set.parts[0]));
    if (set.kind == Kind::Naturals)
      return below(3);
    if (set.kind == Kind::Interval) {
      const BValue low = explorer_.value(set.parts[0]);
      const BValue high = explorer_.value(set.parts[1]);
      constexpr std::size_t near = 8;
      const auto small = static_cast<BValue>(below(near));
      return std::min(std::max(std::array{low + small, high - small, small - 2}.at(below(3)), low),
                      high);
    }
    if (set.kind == Kind::Struct) {
      BList fields;
      for (std::size_t i = 0; i < set.parts.size(); i += 2)
        fields.push_back(values_.pair(set.parts[i].value, any_of(set.parts[i + 1]).value_or(0)));
      return values_.set(fields);
    }
    const ArrayRef<BValue> items = values_.items(explorer_.value(set));
    return items.empty() ? std::nullopt : std::optional(items[below(items.size())]);
  }

  BExplorer explorer_;
  BValues& values_;
  std::mt19937 random_;
  const BNode& allowed_;
  std::vector<const BNode*> typings_;
  std::vector<BExplorer::State> known_;
  std::string place_;
};

std::string from_every_state(const std::string& machine, int longest) {
  const Clauses clauses(machine);
  BTexts operations = Picker(clauses, longest).run();
  if (!clauses.operations.empty())
    operations.push_back(once(clauses.operations));
  return fmt::format("{}, phase\nINVARIANT\nphase : INTEGER & (phase < 1 => ({}))\n"
                     "INITIALISATION\nphase := 0 ||\n{}\nOPERATIONS\n{}\nEND\n",
                     clauses.head.str(), clauses.afterwards(), clauses.start.str(),
                     llvm::join(operations, ";\n"));
}

Induction check_every_state(const std::string& machine, int longest, std::size_t most) {
  BExplorer explorer(from_every_state(machine, longest));
  Induction found;
  try {
    explorer.run(most);
  } catch (const BUndefined& error) {
    found.failure = error.what();
  }
  if (!explorer.broken.empty())
    found.failure = "an operation breaks the invariant";
  found.is_whole = explorer.horizon == INT_MAX;
  for (const BExplorer::State& state : explorer.states)
    found.states += explorer.find(state, "phase") == -1 ? 1U : 0U;
  return found;
}

Induction check_some_states(const std::string& machine, std::uint32_t seed, std::size_t rounds) {
  const Clauses clauses(machine);
  return BWanderer(fmt::format("{}\nINVARIANT\n({}) => ({})\nINITIALISATION\n{}\n{}{}\nEND\n",
                               clauses.head.str(), conjunction(clauses.all()) + " & 0 = 0",
                               clauses.afterwards(), clauses.start.str(),
                               clauses.operations.empty() ? "" : "OPERATIONS\n",
                               clauses.operations.str()),
                   seed)
      .run(rounds);
}

std::string without_conjunct(const std::string& machine, const std::string& text) {
  Clauses clauses(machine);
  const auto found =
      llvm::find_if(clauses.control, [&](StringRef own) { return own.contains(text); });
  if (found == clauses.control.end())
    throw std::runtime_error("no conjunct holds " + text);
  clauses.control.erase(found);
  return fmt::format(
      "{}\nINVARIANT\n{} &\n/* What the translation keeps true */\n{} &\n"
      "/* What the model must keep true */\n{}\nINITIALISATION\n{}\nOPERATIONS\n{}\nEND\n",
      clauses.head.str(), conjunction(clauses.data), conjunction(clauses.control),
      conjunction(clauses.owed), clauses.start.str(), clauses.operations.str());
}

} // namespace turnout::test
