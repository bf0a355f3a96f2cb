// The forms of a sequence diagram.
#pragma once

#include "ir/interaction.h"

#include <llvm/Support/raw_ostream.h>

namespace turnout::sequence {

void write_text(const Interaction& interaction, llvm::raw_ostream& out, unsigned indent = 0);
/// In the form of a scenario.
void write_plantuml(const Interaction& interaction, llvm::raw_ostream& out);
/// Tests, a row for each of their lines.
void write_csv(ArrayRef<Interaction> tests, llvm::raw_ostream& out);
void write_mermaid(const Interaction& interaction, llvm::raw_ostream& out);
void write_svg(const Interaction& interaction, llvm::raw_ostream& out);
/// With a `model`, it refers to that model's elements, by paths relative to `folder`.
void write_xmi(const Interaction& interaction, const Model* model, const std::string& folder,
               llvm::raw_ostream& out);

} // namespace turnout::sequence
