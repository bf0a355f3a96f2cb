// Reports diagnostics about a model: finds the file, the line, the element's path and the caret.
#pragma once

#include "ir/diagnostics.h"
#include "ir/model.h"

#include <concepts>

namespace turnout {

/// What a diagnostic is about: an element, a place in a file, or part of a text.
struct Where {
  Text text;
  Span span;
  StringRef label; ///< Stands for the element's path, for something that is not in the model.

  template <ElementKind Kind> Where(Id<ElementTag<Kind>> id) : text{.element = id} {}
  Where(Element element, SourcePos pos = {}) : text{.pos = pos, .element = element} {}
  Where(const Text& whole) : text(whole), span(whole.whole()) {}
  Where(const Text& whole, Span part) : text(whole), span(part) {}
  Where(StringRef name, SourcePos pos) : text{.pos = pos}, label(name) {}
};

class Reporter {
public:
  Reporter(const Model& model, Diagnostics& diagnostics)
      : model_(model), diagnostics_(diagnostics) {}

  /// Arguments may be strings, numbers, names, types and elements.
  template <Diag Which, typename... Arguments>
  Diagnostic& report(const Where& where, const Arguments&... arguments) const {
    static_assert(sizeof...(Arguments) == arity(Which));
    const std::array<std::string, sizeof...(Arguments)> shown{show(arguments)...};
    return add(Which, where, shown);
  }

  Diagnostics& diagnostics() const { return diagnostics_; }

private:
  Diagnostic& add(Diag id, const Where& where, ArrayRef<std::string> arguments) const;

  static std::string show(StringRef text) { return text.str(); }
  static std::string show(std::integral auto number) { return std::to_string(number); }
  std::string show(Name name) const { return model_.names[name].str(); }
  std::string show(TypeId type) const;
  std::string show(Element element) const;

  const Model& model_;
  Diagnostics& diagnostics_;
};

} // namespace turnout
