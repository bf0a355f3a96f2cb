#include "backends/b/state.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b {

Term State::named(const llvm::Twine& hint, const Term& term) const {
  constexpr std::size_t longest = 70;
  if (lets == nullptr || term.text.size() <= longest)
    return term;
  lets->emplace_back(scope->add(hint), as_value(term));
  return lets->back().first;
}

Term State::read(const std::string& variable) {
  if (reads != nullptr)
    reads->insert(variable);
  const auto change = changes_.find(variable);
  if (change == changes_.end())
    return variable;
  return change->second.whole = named("new_" + variable, change->second.whole);
}

Term State::at(const std::string& variable, const Term& key) {
  const auto change = changes_.find(variable);
  if (change == changes_.end() || change->second.key != key || !change->second.value)
    return call(read(variable), key);
  if (reads != nullptr)
    reads->insert(variable);
  return change->second.value = named("value", change->second.value);
}

Term State::maps(const std::string& variable, const Term& key, const Term& literal) {
  if (const auto change = changes_.find(variable);
      change != changes_.end() && change->second.key == key)
    return truth(change->second.value == literal);
  return literal ? member(pair(key, literal), read(variable))
                 : relation(key, "/:", call("dom", read(variable)));
}

void State::write(const std::string& variable, const Term& value) {
  if (value == variable)
    changes_.erase(variable);
  else
    changes_[variable] = {value};
}

void State::put(const std::string& variable, const Term& key, const Term& value) {
  const auto change = changes_.find(variable);
  const Term before = change != changes_.end() && change->second.key == key ? change->second.before
                                                                            : read(variable);
  changes_[variable] = {binary(before, "<+", set_of(pair(key, value))), before, key, value};
}

void State::remove(const std::string& variable, const Term& key) {
  const auto change = changes_.find(variable);
  const Term before = change != changes_.end() && change->second.key == key ? change->second.before
                                                                            : read(variable);
  changes_[variable] = {binary(set_of(key), "<<|", before), before, key};
}

Term State::maplet(const Term& key, const Value& value) const {
  if (!value.may_be_null())
    return set_of(pair(key, as_value(value.term)));
  if (value.is_null())
    return "{}";
  const Term own = scope->add("key");
  return lambda(own, both(member(own, set_of(key)), value.is_there), value.term);
}

std::string State::assignments() const {
  std::vector<std::string> lines;
  for (const auto& [variable, change] : changes_) {
    if (change.value && change.before == variable)
      lines.push_back(call(variable, change.key).text + " := " + change.value.text);
    else
      lines.push_back(variable + " := " + change.whole.text);
  }
  return lines.empty() ? "skip" : llvm::join(lines, " ||\n");
}

State State::aside() const {
  State copy = *this;
  copy.slots.clear();
  copy.lets = nullptr;
  return copy;
}

} // namespace turnout::b
