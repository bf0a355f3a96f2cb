#include "backends/b/layout.h"

#include "ir/support/identifier.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::b {
namespace {

void add_words(StringRef text, llvm::StringSet<>& words) {
  while (!text.empty()) {
    const StringRef word = text.take_while(is_word_character);
    words.insert(word);
    text = text.drop_front(std::max<std::size_t>(word.size(), 1));
  }
}

} // namespace

MachineText::MachineText(StringRef name, ArrayRef<std::string> remarks) : name_(name) {
  for (const std::string& remark : remarks)
    text_ += comment(remark) + "\n";
  text_ += "\nMACHINE " + name_ + "\n";
}

void MachineText::add(StringRef keyword, ArrayRef<std::string> items, StringRef separator) {
  if (!items.empty())
    text_ += fmt::format("\n{}\n{}\n", keyword.str(), indented(llvm::join(items, separator)));
}

void MachineText::add_sets(ArrayRef<const Set*> sets, Terms constants, const Terms& properties) {
  std::vector<std::string> lines;
  Terms facts;
  for (const Set* set : sets) {
    const Terms elements(set->elements.begin(), set->elements.end());
    lines.push_back(set->is_deferred ? set->name : set->name + " = " + set_of(elements).text);
    for (const Term& element : set->is_deferred ? elements : Terms()) {
      constants.push_back(element);
      facts.push_back(member(element, set->name));
    }
    if (set->is_deferred && elements.size() > 1)
      facts.push_back(relation(call("card", set_of(elements)), "=", number(std::ssize(elements))));
  }
  add("SETS", lines, ";\n");
  lines.clear();
  llvm::append_range(lines, llvm::map_range(constants, std::mem_fn(&Term::text)));
  add("CONSTANTS", lines, ", ");
  llvm::append_range(facts, properties);
  if (!facts.empty())
    add("PROPERTIES", conjuncts(facts), "");
}

void MachineText::add_definitions(const Translation& whole, StringRef text,
                                  std::vector<std::string> more) {
  llvm::StringSet<> words;
  add_words(text, words);
  std::vector<std::string> macros;
  for (const Definition& macro : llvm::reverse(whole.macros))
    if (words.contains(macro.name))
      add_words(macros.emplace_back(macro.text), words);
  std::set<std::pair<OperationId, Aspect>> used;
  for (bool has_grown = true; std::exchange(has_grown, false);)
    for (const auto& [id, definition] : whole.definitions)
      if (!definition.function && words.contains(definition.name) && used.insert(id).second) {
        add_words(definition.text, words);
        has_grown = true;
      }
  for (const auto& id : used)
    more.push_back(whole.definitions.at(id).text);
  llvm::append_range(more, llvm::reverse(macros));
  add("DEFINITIONS", more, ";\n");
}

File MachineText::finish() const { return {name_ + ".mch", wrapped(text_ + "\nEND")}; }

std::string heading(const Step& step) {
  return (step.has_result ? "result <-- " : "") + step.name +
         (step.parameters.empty() ? "" : "(" + llvm::join(step.parameters, ", ") + ")");
}

std::string operation_text(const Step& step) {
  const std::string remark = step.remark.empty() ? "" : comment(step.remark) + "\n";
  if (llvm::all_of(step.conditions, [](const Term& own) { return own == truth(); }))
    return fmt::format("{}{} =\nBEGIN\n{}\nEND", remark, heading(step), indented(step.body));
  return fmt::format("{}{} =\nPRE\n{}\nTHEN\n{}\nEND", remark, heading(step),
                     indented(conjuncts(step.conditions)), indented(step.body));
}

} // namespace turnout::b
