// UPPAAL files in a few lines of text.
//
//     clock x;                             any line before the first template
//     template P : const int id            the parameters may be left out
//       int n;                             a line that ends with `;` or `}`
//       A : x <= 3                         a location; the first that is named is the initial one
//       C | rate 2                         with an exponential rate
//       urgent B                           also `committed` and `branchpoint`
//       A -> B | select i : int[0,1] | guard x > i | sync go! | do n = i
//     system                               all that follows is the system's text
//       system P;
//     query E<> P.B
#pragma once

#include <string>
#include <string_view>

namespace turnout::test {

std::string automata_to_xml(std::string_view text);

} // namespace turnout::test
