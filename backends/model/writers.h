// A checked model, in forms that can be read again.
#pragma once

#include "ir/uml/model.h"

#include <llvm/Support/raw_ostream.h>

namespace turnout {

/// One class diagram, one object diagram if the model has one, and a diagram for each machine.
void write_plantuml(const Model& model, llvm::raw_ostream& out);
/// The same, but with states and transitions in their order, which names in a network depend on.
void write_plantuml_in_order(const Model& model, llvm::raw_ostream& out);
/// UML 2 XMI.
void write_xmi(const Model& model, llvm::raw_ostream& out);

} // namespace turnout
