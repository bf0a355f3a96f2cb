// What the readers of XML formats share.
#pragma once

#include "ir/diagnostics.h"
#include "ir/source.h"

#include <pugixml.hpp>

namespace turnout {

/// The name of the first element, without parsing the file. Empty if it does not start like XML.
StringRef root_name(StringRef text);

/// False, and an error, for what pugixml would misread in silence: a declared entity, whose uses it
/// passes over, or a reference to something that is no character.
bool has_sound_references(const Sources& sources, FileId file, Diagnostics& diagnostics);
void report_bad_xml(const pugi::xml_parse_result& result, const Sources& sources, FileId file,
                    Diagnostics& diagnostics);
/// False, and one error, unless the file is well-formed. Nothing outside the file is ever fetched.
bool parse_xml(pugi::xml_document& xml, const Sources& sources, FileId file,
               Diagnostics& diagnostics);

} // namespace turnout
