// What the readers of XML formats share.
#pragma once

#include "ir/diagnostics.h"
#include "ir/source.h"

#include <pugixml.hpp>

namespace turnout {

/// The name of the first element, without parsing the file. Empty if it does not start like XML.
StringRef root_name(StringRef text);

/// False, and an error, if the file declares entities: pugixml would pass over their uses.
bool is_free_of_entities(const Sources& sources, FileId file, Diagnostics& diagnostics);
void report_bad_xml(const pugi::xml_parse_result& result, const Sources& sources, FileId file,
                    Diagnostics& diagnostics);
/// False, and one error, unless the file is well-formed. Nothing outside the file is ever fetched.
bool parse_xml(pugi::xml_document& xml, const Sources& sources, FileId file,
               Diagnostics& diagnostics);

} // namespace turnout
