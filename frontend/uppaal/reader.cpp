// The file as a whole: global declarations, instantiations, the system line and the queries.
#include "frontend/uppaal/reader.h"

#include "frontend/query_file.h"
#include "frontend/uppaal/templates.h"
#include "frontend/xml.h"
#include "ir/limits.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/SaveAndRestore.h>

#include <deque>

namespace turnout::uppaal {
namespace {

/// A template, or an instantiation of one that may leave parameters open.
struct Blueprint {
  pugi::xml_node node;
  Cursor parameters;
  const Blueprint* target = nullptr;
  Cursor arguments;
  int depth = 0;
};

/// Gives the argument for a parameter, by its position.
using Supplier = llvm::function_ref<ExprId(std::size_t, const Parameter&)>;

/// To the next combination, if there is one. It drops the values that must start again.
bool advance(std::vector<std::int32_t>& values, std::vector<std::int32_t>& highest) {
  for (; !values.empty() && values.back() == highest.back(); highest.pop_back())
    values.pop_back();
  if (!values.empty())
    ++values.back();
  return !values.empty();
}

class SystemReader {
public:
  SystemReader(Reading& reading, pugi::xml_node root)
      : reading_(reading), network_(reading.network), parser_(reading.parser), in_(parser_.in),
        root_(root) {}

  void run() {
    for (const pugi::xml_node node : root_.children("template")) {
      const std::string name = reading_.text(node.child("name")).chars.trim().str();
      const Blueprint* made = &all_.emplace_back(
          Blueprint{node, reading_.open(node.child("parameter"), name + ", parameters")});
      if (!blueprints_.try_emplace(name, made).second)
        reading_.fail(node, name, "two templates have this name");
    }
    parser_.scopes.push_back(&globals_);
    read_declarations("declaration");
    parser_.scopes.push_back(&system_);
    read_declarations("instantiation");
    read_declarations("system");
    if (network_.processes.empty())
      reading_.fail(root_, "system", "there is no line 'system ...;'");
    parser_.families = std::move(families_);
  }

private:
  void read_declarations(const char* tag) {
    for (const pugi::xml_node node : root_.children(tag)) {
      for (in_ = reading_.open(node, tag); !in_.at_end();) {
        const StringRef second = in_.peek(1);
        if (in_.accept("system"))
          read_system_line();
        else if (second == "{" && (in_.accept("progress") || in_.accept("gantt")))
          in_.skip_brackets(); // Neither changes what the model does.
        else if (!parser_.at_type() && (second == "=" || second == ":=" || second == "("))
          read_instantiation();
        else
          parser_.declaration();
      }
    }
  }

  const Blueprint& blueprint_named() {
    const StringRef name = in_.expect_name();
    if (const Blueprint* found = blueprints_.lookup(name))
      return *found;
    in_.fail<Diag::UnknownName>(in_.position() - 1, name);
  }

  /// Its arguments are read when it is used, with the values that its parameters then have.
  void read_instantiation() {
    const std::size_t first = in_.position();
    const StringRef name = in_.expect_name();
    const auto bracketed = [&] {
      Cursor inside = in_;
      inside.expect("(");
      in_.skip_brackets();
      return inside;
    };
    Blueprint made{.parameters = in_.peek() == "(" ? bracketed() : reading_.open({}, "")};
    if (!in_.accept(":="))
      in_.expect("=");
    made.target = &blueprint_named();
    made.arguments = bracketed();
    made.depth = made.target->depth + 1;
    if (made.depth > limits::nesting)
      in_.fail<Diag::TooDeep>(first, limits::nesting);
    in_.expect(";");
    const Blueprint*& known = blueprints_[name];
    if (known != nullptr && known->target != nullptr)
      in_.fail<Diag::DuplicateName>(first, "instantiations", name);
    known = &all_.emplace_back(std::move(made));
  }

  /// Into the innermost scope. Returns how many there are.
  std::size_t bind_parameters(const Blueprint& blueprint, Supplier supply) {
    std::size_t count = 0;
    in_ = blueprint.parameters;
    for (bool has_more = !in_.at_end() && in_.peek() != ")"; has_more; has_more = in_.accept(",")) {
      const Parameter parameter = parser_.parameter();
      const ExprId argument = supply(count++, parameter);
      const bool is_alias = parameter.is_reference && ta::base_of(network_, argument);
      if (is_alias || blueprint.target != nullptr)
        parser_.declare(parameter.name, {argument});
      else
        parser_.define({network_.names.intern(parameter.name), parameter.type, argument,
                        parameter.is_constant});
    }
    if (in_.peek() != ")")
      in_.expect_end();
    return count;
  }

  void check_argument(const Cursor& call, ExprId argument, const Parameter& parameter) {
    const llvm::SaveAndRestore outer(in_, call);
    const std::size_t last = in_.position() - 1;
    parser_.require_fit(last, parameter.type, argument);
    parser_.require_pure(last, argument);
    if (!parameter.is_reference)
      return;
    if (!parameter.is_constant)
      parser_.require_reference(last, parameter.type, argument);
    for (Expr part = network_.code[argument]; part.op == Op::Index || part.op == Op::Field;
         part = network_.code[part.lhs])
      if (part.op == Op::Index && !ta::constant_value(network_, part.rhs))
        in_.fail<Diag::Unsupported>(last, "a reference whose index is no constant",
                                    "use a constant");
  }

  /// Returns the scope of the process, and sets `count` to the number of parameters.
  Scope instantiate(const Blueprint& blueprint, Supplier supply, std::size_t& count) {
    Scope scope;
    const llvm::SaveAndRestore outer(in_);
    const llvm::SaveAndRestore scopes(parser_.scopes, {parser_.scopes.front(), &globals_});
    if (blueprint.target == nullptr) {
      parser_.scopes.push_back(&scope);
      const Name name =
          network_.names.intern(reading_.text(blueprint.node.child("name")).chars.trim());
      const llvm::SaveAndRestore home(parser_.home, network_.templates.add({name}));
      count = bind_parameters(blueprint, supply);
      read_template(reading_, blueprint.node, network_.processes.add({.of = parser_.home}));
      return scope;
    }
    parser_.scopes.insert(parser_.scopes.end(), {&system_, &scope});
    count = bind_parameters(blueprint, supply);
    in_ = blueprint.arguments;
    std::vector<std::pair<ExprId, Cursor>> arguments;
    for (bool has_more = in_.peek() != ")"; has_more; has_more = in_.accept(",")) {
      const ExprId argument = parser_.expression();
      arguments.emplace_back(argument, in_);
    }
    in_.expect(")");
    const Cursor call = in_;
    const auto miscount = [&](const std::string& wanted) {
      call.fail<Diag::ArgumentCount>(blueprint.arguments.position() - 2, "the template", wanted,
                                     arguments.size());
    };
    std::size_t taken = 0;
    Scope inner = instantiate(
        *blueprint.target,
        [&](std::size_t position, const Parameter& parameter) {
          if (position == arguments.size())
            miscount("at least " + std::to_string(position + 1));
          check_argument(arguments[position].second, arguments[position].first, parameter);
          return arguments[position].first;
        },
        taken);
    if (taken != arguments.size())
      miscount(std::to_string(taken));
    return inner;
  }

  /// One process for each combination of the open parameters; the last varies fastest.
  void add_family(std::int32_t priority) {
    const StringRef name = in_.peek();
    const Blueprint& blueprint = blueprint_named();
    const Cursor line = in_;
    const std::size_t at = line.position() - 1;
    if (families_.count(name) > 0)
      line.fail<Diag::DuplicateName>(at, "processes", name);
    Family& family = families_[name];
    std::vector<std::int32_t> values;
    std::vector<std::int32_t> highest;
    const auto supply = [&](std::size_t position, const Parameter& parameter) {
      const ta::Type type = network_.types[parameter.type];
      const bool is_bounded =
          type.kind <= ta::TypeKind::Int && std::int64_t{type.high} - type.low < UINT16_MAX;
      if (parameter.is_reference || !is_bounded)
        line.fail<Diag::TypeMismatch>(
            at, "a process", "a template that needs an argument for " + parameter.name.str());
      if (position == values.size()) {
        values.push_back(type.low);
        highest.push_back(type.high);
      }
      return parser_.integer(values[position]);
    };
    do {
      if (network_.processes.size() == limits::processes)
        line.fail<Diag::TooManyChoices>(at, "more", limits::processes);
      std::size_t count = 0;
      Scope scope = instantiate(blueprint, supply, count);
      family.members[values] = std::move(scope);
      const auto numbers =
          llvm::map_range(values, [](std::int32_t value) { return std::to_string(value); });
      ta::Process& made = network_.processes[ta::ProcessId(network_.processes.size() - 1)];
      made.name =
          network_.names.join(name + (values.empty() ? "" : "(" + llvm::join(numbers, ",") + ")"));
      made.priority = priority;
      family.arity = count;
    } while (advance(values, highest));
  }

  void read_system_line() {
    if (!network_.processes.empty())
      in_.fail<Diag::Misplaced>(in_.position() - 1, "'system'", "one line");
    std::int32_t priority = 0;
    for (add_family(0); in_.peek() == "," || in_.peek() == "<"; add_family(priority))
      priority += in_.next() == "<" ? 1 : 0;
    in_.expect(";");
  }

  Reading& reading_;
  ta::Network& network_;
  Parser& parser_;
  Cursor& in_;
  pugi::xml_node root_;
  Scope globals_;
  Scope system_;
  std::deque<Blueprint> all_;
  llvm::StringMap<const Blueprint*> blueprints_;
  llvm::StringMap<Family> families_;
};

void read_settings(Reading& reading, const ModelOptions& options) {
  for (const StringRef setting : options.settings) {
    const auto [name, value] = setting.split('=');
    reading.parser.settings[name.trim()] =
        Cursor(reading.reporter, {.chars = value}, "--set " + name.str());
  }
}

void read_queries(Reading& reading, pugi::xml_node root, Model& model,
                  const ModelOptions& options) {
  Diagnostics& diagnostics = reading.reporter.diagnostics();
  std::vector<Text> texts = given_queries(options, model, diagnostics);
  const bool are_given = !options.queries.empty() || !options.query_file.empty();
  for (const pugi::xml_node query : root.child("queries").children("query"))
    if (!are_given)
      texts.push_back(reading.text(query.child("formula")));
  for (Text& text : texts) {
    text.part = Part::Query;
    Cursor& in = reading.parser.in = Cursor(reading.reporter, text, "query");
    const std::size_t mark = diagnostics.size();
    const bool is_statistical = reading.parser.is_at_statistical_query();
    try {
      const std::optional<ta::Query> query = reading.parser.query();
      if (!query && are_given)
        in.fail_syntax("a query");
      if (query && are_given && !query->refusal.empty())
        in.fail<Diag::Unsupported>(0, query->refusal, "ask it in UPPAAL");
      if (query)
        reading.network.queries.push_back(*query);
    } catch (const Abandoned&) {
      // UPPAAL SMC has more forms, and one of them must not cost the file's other answers.
      if (is_statistical && !are_given)
        reading.network.queries.push_back(
            {.text = reading.network.arena.copy(text.chars.trim()),
             .refusal = reading.network.arena.copy("this statistical query: " +
                                                   diagnostics.take_since(mark).back().message)});
    }
  }
}

} // namespace

bool is_model(StringRef text) { return root_name(text) == "nta"; }

std::optional<ta::Network> read(FileId file, Model& model, const ModelOptions& options,
                                Diagnostics& diagnostics) {
  pugi::xml_document xml;
  if (!parse_xml(xml, model.sources, file, diagnostics))
    return std::nullopt;
  ta::Network network;
  const Reporter reporter(model, diagnostics);
  Reading reading(file, reporter, network);
  SystemReader system(reading, xml.document_element());
  read_settings(reading, options);
  try {
    system.run();
  } catch (const Abandoned&) {
    return std::nullopt;
  }
  for (const StringRef name : reading.parser.settings.keys())
    if (!reading.parser.used_settings.contains(name))
      diagnostics.about_file<Diag::BadSetting>("", "no global constant or variable is called '" +
                                                       name.str() +
                                                       "'; a template's own is Template.name");
  read_queries(reading, xml.document_element(), model, options);
  if (diagnostics.has_errors())
    return std::nullopt;
  return network;
}

} // namespace turnout::uppaal
