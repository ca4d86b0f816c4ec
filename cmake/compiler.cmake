# Compiler settings for every target of the project.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
# Fused multiply-add rounds differently, and a trajectory must not depend on the processor.
add_compile_options(-ffp-contract=off -fno-math-errno)
# On ARM a char has no sign unless asked, and text must be read there as on x86-64.
add_compile_options(-fsigned-char)

if(SWARF_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-subobject-linkage)  # It takes an included source for a header.
endif()

if(SWARF_WERROR)
  add_compile_options(-Werror)
endif()

if(SWARF_SANITIZE)
  add_compile_options(-fsanitize=${SWARF_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${SWARF_SANITIZE})
endif()

# The tests spend their time in these. Under a sanitizer, optimising the others costs more than it
# saves.
set(SWARF_HOT_LIBRARIES path lookahead sim motion)
