// A small model with a policy.
#pragma once

#include <string>

namespace turnout::test {

/// Staff read files, nurses create them, and doctors sign and delete them. `more` joins the
/// diagram.
inline std::string clinic(const std::string& more = "") {
  return R"(@startuml
class File {
  pages : int[0,2] = 0
  -secret : bool = false
  sign()
}
class Staff <<Role>>
class Nurse <<Role>>
class Doctor <<Role>>
Staff <|-- Nurse
Staff <|-- Doctor
class ann <<User>>
class bob <<User>>
ann -- Nurse
bob -- Doctor
class Reading <<Permission>> {
  read()
}
class Filing <<Permission>> {
  create()
}
class Signing <<Permission>> {
  sign()
  delete()
}
(Staff, File) .. Reading
(Nurse, File) .. Filing
Signing .. (File, Doctor)
note right of File::sign
  pre: !secret
  body: secret = true
end note
)" + more +
         "\n@enduml\n";
}

} // namespace turnout::test
