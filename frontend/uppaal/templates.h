// A template's parts are found once, in XML or in XTA, and are read for each process.
#pragma once

#include "frontend/uppaal/parser.h"

#include <pugixml.hpp>

namespace turnout::uppaal {

/// What the parts of the reader share.
struct Reading {
  Reading(FileId read, const SourceReporter& to, ta::Network& made)
      : file(read), reporter(to), network(made), parser(made) {}

  SourcePos pos(pugi::xml_node node) const;
  Text text(pugi::xml_node node) const;
  Cursor open(pugi::xml_node node, std::string label) const {
    return {reporter, text(node), std::move(label)};
  }
  [[noreturn]] void fail(SourcePos pos, StringRef label, const llvm::Twine& what) const {
    reporter.report<Diag::BadNetwork>({label, pos}, what.str());
    throw Abandoned();
  }

  FileId file;
  const SourceReporter& reporter;
  ta::Network& network;
  Parser parser;
};

/// A template whose code is not parsed yet.
struct TemplateText {
  struct Label {
    StringRef kind; ///< As XML names it.
    Cursor code;
  };
  struct Location {
    std::string name;
    SourcePos pos;
    ta::LocationKind kind = ta::LocationKind::Ordinary;
    std::vector<Label> labels;
  };
  struct Edge {
    std::size_t source = 0;
    std::size_t target = 0;
    SourcePos pos;
    std::vector<Label> labels;
    StringRef comment;
  };

  // What diagnostics call them.
  std::string describe(const Location& location) const { return name + ": " + location.name; }
  std::string describe(const Edge& edge) const {
    return describe(locations[edge.source]) + " -> " + locations[edge.target].name;
  }

  std::string name;
  SourcePos pos;
  std::vector<Cursor> declarations;
  std::vector<Location> locations; ///< The branchpoints come last.
  std::vector<Edge> edges;
  std::size_t initial = 0;
};

// xml_template.cpp
TemplateText template_in_xml(Reading& reading, pugi::xml_node node);

// xta.cpp
/// Whether it starts with a declaration of UPPAAL's, and defines a process.
bool is_xta(StringRef text);
/// The parser stands after the parameters.
TemplateText template_in_xta(Reading& reading, StringRef name, SourcePos pos);

/// Reads the declarations, locations and edges into `parser.owning_template`, whose parameters are
/// declared in the innermost scope. That scope then holds the process's locations too.
void read_template(Reading& reading, const TemplateText& text, ta::ProcessId process);

} // namespace turnout::uppaal
