// Reads one <template> element, for one process.
#pragma once

#include "frontend/uppaal/parser.h"

#include <pugixml.hpp>

namespace turnout::uppaal {

/// What the parts of the reader share.
struct Reading {
  Reading(FileId read, const Reporter& to, ta::Network& made)
      : file(read), reporter(to), network(made), parser(made) {}

  SourcePos pos(pugi::xml_node node) const;
  Text text(pugi::xml_node node) const;
  Cursor open(pugi::xml_node node, std::string label) const {
    return {reporter, text(node), std::move(label)};
  }
  [[noreturn]] void fail(pugi::xml_node node, StringRef label, const llvm::Twine& what) const;

  FileId file;
  const Reporter& reporter;
  ta::Network& network;
  Parser parser;
};

/// Reads the declarations, locations and edges into `parser.home`, whose parameters are declared in
/// the innermost scope. That scope then holds the process's locations too.
void read_template(Reading& reading, pugi::xml_node node, ta::ProcessId process);

} // namespace turnout::uppaal
