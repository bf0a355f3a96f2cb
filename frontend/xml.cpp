#include "frontend/xml.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout {

StringRef root_name(StringRef text) {
  text.consume_front("\xEF\xBB\xBF");
  for (text = text.ltrim(); text.startswith("<?") || text.startswith("<!") || text.startswith("]"); text = text.ltrim())
    text = text.split(text.startswith("<!--") ? "-->" : ">").second;
  if (!text.consume_front("<"))
    return {};
  return text.take_until([](char c) { return llvm::isSpace(c) || c == '>' || c == '/'; });
}

bool is_free_of_entities(const Sources& sources, FileId file, Diagnostics& diagnostics) {
  const StringRef text = sources.contents(file);
  const StringRef root = root_name(text);
  const StringRef prolog(text.data(),
                         root.empty() ? text.size()
                                      : static_cast<std::size_t>(root.data() - text.data()));
  if (prolog.contains("<!DOCTYPE") && prolog.contains("<!ENTITY")) {
    diagnostics.about_file<Diag::Entities>(sources.path(file));
    return false;
  }
  return true;
}

void report_bad_xml(const pugi::xml_parse_result& result, const Sources& sources, FileId file,
                    Diagnostics& diagnostics) {
  const std::string& path = sources.path(file);
  const auto offset = static_cast<std::uint32_t>(result.offset);
  const bool is_cut = !sources.contents(file).substr(offset + 1).contains('>');
  Diagnostic& error = is_cut ? diagnostics.about_file<Diag::CutOff>(path)
                             : diagnostics.about_file<Diag::BadXml>(path, result.description());
  error.line = sources.line({file, offset});
}

bool parse_xml(pugi::xml_document& xml, const Sources& sources, FileId file,
               Diagnostics& diagnostics) {
  if (!is_free_of_entities(sources, file, diagnostics))
    return false;
  const StringRef text = sources.contents(file);
  const pugi::xml_parse_result result = xml.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_ws_pcdata, pugi::encoding_utf8);
  if (!result)
    report_bad_xml(result, sources, file, diagnostics);
  return result;
}

} // namespace turnout
