// Models in a few lines of text, turned into XMI as BOUML exports it.
//
//     tag signals = rendezvous             on the last class or machine, or else on the package
//     enum Mode : off, on
//     datatype Point
//     class Sut : Base                     also `abstract Shape`
//       x : int[0,3] = 1                   also `static x : ...` and `const x : ...`
//       xs : int * 3                       a multiplicity
//       peer -> Other * 0..*               a one-way association
//       signal go(n : int)
//       op f(a : int, out b : int) : int | pre: a > 0 body: return a;
//       rule inv: x < 3
//     machine Sut Main
//       * -> A                             from the initial pseudostate
//       A -> B : go(n) [n > 0] / x = n
//       A internal : tick / x++
//       A entry x = 0                      also `exit` and `do`
//       choice C                           or any other kind of pseudostate, or `final`
//     object sut : Sut | x = 2 | peer -> other
#pragma once

#include <string>
#include <string_view>

namespace turnout::test {

std::string sketch_to_xmi(std::string_view sketch);
/// A model of Eclipse UML2 with this XML in it.
std::string eclipse(const std::string& content);

} // namespace turnout::test
