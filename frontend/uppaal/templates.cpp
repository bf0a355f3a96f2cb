// This file reads the code of a template, for one process.
#include "frontend/uppaal/templates.h"

#include "ir/ta/text/directives.h"

#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::uppaal {
namespace {

class TemplateReader {
public:
  TemplateReader(Reading& reading, const TemplateText& text)
      : reading_(reading), network_(reading.network), parser_(reading.parser), text_(text),
        first_location_(network_.locations.size()) {}

  void run(ta::ProcessId process) {
    for (const Cursor& declarations : text_.declarations)
      for (parser_.in = declarations; !parser_.in.at_end();)
        parser_.declaration();
    const std::size_t edges = network_.edges.size();
    for (const TemplateText::Location& location : text_.locations)
      add_location(location);
    for (const TemplateText::Edge& edge : text_.edges)
      add_edge(edge);
    ta::Template& made = network_.templates[parser_.owning_template];
    made.locations = network_.locations.since(first_location_);
    made.edges = network_.edges.since(edges);
    made.initial = location(text_.initial);
    if (network_.locations[made.initial].kind == ta::LocationKind::Branchpoint)
      reading_.fail(text_.pos, text_.name, "it starts in a branchpoint");
    for (const ta::LocationId id : made.locations) {
      const StringRef name = network_.names[network_.locations[id].name];
      if (!parser_.scopes.back()
               ->try_emplace(name, Symbol{parser_.at_location(process, id)})
               .second)
        reading_.reporter.report<Diag::DuplicateName>({text_.name, network_.locations[id].pos},
                                                      "locations or declarations", name);
    }
  }

private:
  ta::LocationId location(std::size_t position) const {
    return ta::LocationId(first_location_ + position);
  }

  /// Calls `read` if there is such a label, and it is not empty. An error spoils only that label.
  void label(ArrayRef<TemplateText::Label> labels, StringRef kind,
             llvm::function_ref<void()> read) {
    bool is_first = true;
    for (const TemplateText::Label& given : labels) {
      if (given.kind != kind || given.code.at_end())
        continue;
      parser_.in = given.code;
      if (!std::exchange(is_first, false))
        parser_.obstruct(0, "a second label of the kind '" + kind + "'", "join the two");
      try {
        read();
        parser_.in.expect_end();
      } catch (const Abandoned&) {
        if (kind == "select") // The other labels would miss its names.
          throw;
      } catch (const Skipped&) { // NOLINT(bugprone-empty-catch): the parser has the obstacle.
      }
    }
  }

  /// UPPAAL 3 joined conditions with commas.
  ExprId conjunction() {
    SmallVector<ExprId, 2> parts;
    do
      parts.push_back(parser_.pure_expression());
    while (parser_.in.accept(","));
    return parser_.join(Op::And, parts);
  }

  void add_location(const TemplateText::Location& given) {
    ta::Location made{
        .name = network_.names.intern(given.name), .kind = given.kind, .pos = given.pos};
    label(given.labels, "invariant", [&] { made.invariant = conjunction(); });
    label(given.labels, "exponentialrate", [&] {
      made.rate = parser_.pure_expression();
      if (!parser_.in.accept(":"))
        return;
      const ExprId dividend = parser_.join(Op::Multiply, {parser_.real("1.0"), made.rate});
      made.rate = parser_.join(Op::Divide, {dividend, parser_.pure_expression()});
    });
    network_.locations.add(made);
  }

  void read_sync(ta::Edge& edge) {
    Cursor& in = parser_.in;
    const StringRef direction = in.peek(in.size() - 1);
    edge.receives = direction == "?";
    if (direction == "?" || direction == "!") {
      in.go_to(in.size() - 1);
      in = in.since(0, in.label());
    } else {
      parser_.obstruct(0, "a synchronisation without '!' or '?'", "add one of them");
    }
    edge.channel = parser_.expression();
    parser_.require_pure(0, edge.channel);
    if (ta::kind_of(network_, edge.channel) != ta::TypeKind::Channel)
      in.fail<Diag::TypeMismatch>(0, "chan", parser_.describe(ta::type_of(network_, edge.channel)));
  }

  void add_edge(const TemplateText::Edge& given) {
    ta::Edge edge{
        .source = location(given.source), .target = location(given.target), .pos = given.pos};
    std::string comment;
    for (const StringRef line : llvm::split(given.comment, '\n'))
      if (line.trim() == ta::directives::input)
        edge.is_input = true;
      else
        comment += (comment.empty() ? "" : "\n") + line.trim().str();
    edge.comment = network_.arena.copy(comment);
    Scope selections;
    parser_.scopes.push_back(&selections);
    const auto leave = llvm::make_scope_exit([&] { parser_.scopes.pop_back(); });
    label(given.labels, "select", [&] {
      SmallVector<ta::VariableId, 2> selects;
      do
        selects.push_back(parser_.bound_variable());
      while (parser_.in.accept(","));
      edge.selects = network_.arena.copy(selects);
    });
    label(given.labels, "guard", [&] { edge.guard = conjunction(); });
    label(given.labels, "synchronisation", [&] { read_sync(edge); });
    label(given.labels, "assignment", [&] { edge.updates = parser_.updates(); });
    label(given.labels, "probability", [&] { edge.weight = parser_.pure_expression(); });
    network_.edges.add(edge);
  }

  Reading& reading_;
  ta::Network& network_;
  Parser& parser_;
  const TemplateText& text_;
  std::size_t first_location_;
};

} // namespace

void read_template(Reading& reading, const TemplateText& text, ta::ProcessId process) {
  TemplateReader(reading, text).run(process);
}

} // namespace turnout::uppaal
