add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wno-missing-field-initializers)
if(TURNOUT_WERROR)
  add_compile_options(-Werror)
endif()
if(TURNOUT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(TURNOUT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

set(turnout_common_headers <algorithm> <map> <memory> <optional> <string> <vector>
  <llvm/ADT/DenseMap.h> <llvm/ADT/DenseSet.h> <llvm/ADT/StringExtras.h> <llvm/Support/Allocator.h>
  <llvm/Support/MemoryBuffer.h>)

# Makes the library turnout_<folder> of the sources in <folder>. The project's root is on no include
# path: each library offers a link to its own folder, so an include against the layering fails.
function(turnout_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(headers ${PROJECT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${headers})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${headers}/${folder} SYMBOLIC)
  add_library(turnout_${folder} STATIC ${sources})
  target_include_directories(turnout_${folder} PUBLIC ${headers})
  target_link_libraries(turnout_${folder} PUBLIC ${ARGN})
  target_precompile_headers(turnout_${folder} PRIVATE ${turnout_common_headers})
endfunction()
