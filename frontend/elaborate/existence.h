// What destructors need to know of the objects that stay.
#pragma once

#include "ir/uml/model.h"

namespace turnout::check {

/// Gives the condition that no other object has too few links once the object and its partner, if
/// any, are gone. There is no handle if that is plain.
ExprId is_dispensable(Model& model, ExprId object, ExprId partner);

} // namespace turnout::check
