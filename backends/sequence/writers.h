// The forms of a sequence diagram.
#pragma once

#include "backends/xml.h"
#include "ir/explain/interaction.h"
#include "ir/uml/model.h"

namespace turnout::sequence {

void write_text(const Interaction& interaction, llvm::raw_ostream& out, unsigned indent = 0);
/// In the form of a scenario. A long one has `newpage` between its pages.
void write_plantuml(const Interaction& interaction, llvm::raw_ostream& out);
/// One scenario, with each test as a branch of its `alt`.
void write_alternatives(ArrayRef<Interaction> tests, llvm::raw_ostream& out);
/// Tests, a row for each of their lines.
void write_csv(ArrayRef<Interaction> tests, llvm::raw_ostream& out);
/// Of a run that is too long for Mermaid, it keeps the start and the end.
void write_mermaid(const Interaction& interaction, llvm::raw_ostream& out);
bool is_shortened_mermaid(StringRef text);
/// Gives the text of each page.
std::vector<std::string> svg_pages(const Interaction& interaction);
/// With a `model`, it refers to that model's elements, by paths relative to `folder`.
void write_xmi(const Interaction& interaction, const Model* model, const std::string& folder,
               llvm::raw_ostream& out);

/// The events from `first` to before `last`, as a picture inside `parent`.
struct Strip {
  pugi::xml_node parent;
  std::size_t first = 0;
  std::size_t last = 0;
};
/// For a page: pictures that make the diagram when they stand one below the other.
void add_strips(const Interaction& interaction, pugi::xml_node heads, ArrayRef<Strip> strips);

} // namespace turnout::sequence
