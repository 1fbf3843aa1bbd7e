# plumbline_instrument(<target>) lets a test explore the target's own atomics and
# locks. The target is a test program, or a library that one links with or loads.
#
# The compiler makes ThreadSanitizer's calls, and plumbline::unmodified answers
# them in place of the sanitizer's runtime.
function(plumbline_instrument target)
  get_target_property(type ${target} TYPE)
  if(NOT type MATCHES "^(EXECUTABLE|(STATIC|SHARED|MODULE|OBJECT)_LIBRARY)$")
    message(FATAL_ERROR
      "plumbline_instrument takes a program or a library with sources, and ${target} is a ${type}")
  endif()
  if(NOT TARGET plumbline::unmodified OR CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*(address|thread)")
    message(FATAL_ERROR "plumbline_instrument(${target}) cannot be combined with a sanitizer")
  endif()

  # Of several copies of an inline function the linker keeps the first. A program's
  # own come first anyway; this puts a library's there too.
  if(type STREQUAL "STATIC_LIBRARY")
    target_link_options(${target} INTERFACE
      "SHELL:-Wl,--whole-archive \"$<TARGET_FILE:${target}>\" -Wl,--no-whole-archive")
  endif()

  # It reaches the target's users too, since a library's inline functions are
  # compiled where they are used. As properties, since the two forms of
  # target_link_libraries cannot be mixed.
  plumbline_define_instrumentation()
  foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
    set_property(TARGET ${target} APPEND PROPERTY ${property} plumbline::instrumentation)
  endforeach()
endfunction()

function(plumbline_require_libdw)
  find_library(PLUMBLINE_LIBDW dw)
  if(NOT PLUMBLINE_LIBDW)
    plumbline_describe_missing(text plumbline_instrument "elfutils' libdw" libdw-dev)
    message(FATAL_ERROR "${text}")
  endif()
endfunction()

# Sets the flags: `common`, `gcc` and `clang` for compiling, and `program` for linking.
# `folder` is where this file's companions lie.
function(plumbline_instrumenting_flags folder)
  # With link-time optimisation, GCC would leave the instrumenting to the linker.
  # Names and lines are read from the program alone, so they must not be split off.
  set(common -fsanitize=thread -g -gno-split-dwarf -fno-lto "-include${folder}/instrument.h")
  # Without the macro, the code is what is shipped and not its variant for the
  # sanitizer. GCC does not instrument the copies and comparisons that it expands
  # itself.
  set(gcc -U__SANITIZE_THREAD__ -Wno-tsan "-specs=${folder}/instrument.specs")
  foreach(function memcpy memmove memset mempcpy bcopy bzero strcpy stpcpy strncpy stpncpy
                   strcat strncat sprintf snprintf)
    list(APPEND gcc -fno-builtin-${function})
  endforeach()
  # As GCC does. It shows that a file of nothing but inline assembly is instrumented.
  set(clang -grecord-command-line)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    # See stress/runtime/storage.h. Clang leaves 16-byte atomics alone without -mcx16.
    list(APPEND common -mno-tls-direct-seg-refs)
    list(APPEND clang -mcx16)
  endif()

  # Fixed addresses make a schedule replay exactly.
  set(program -no-pie "LINKER:--dynamic-list=${folder}/instrument.exports")
  foreach(flags common gcc clang program)
    set(${flags} "${${flags}}" PARENT_SCOPE)
  endforeach()
endfunction()

# A linked target's flags come after a target's own, and so have the last word.
function(plumbline_define_instrumentation)
  if(TARGET plumbline::instrumentation)
    return()
  endif()
  plumbline_require_libdw()
  set(flags plumbline::instrumentation)
  add_library(${flags} INTERFACE IMPORTED GLOBAL)

  # Only through this, or CMake would repeat the whole archive after each
  # instrumented library.
  target_link_libraries(${flags} INTERFACE
    "$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:$<LINK_LIBRARY:WHOLE_ARCHIVE,plumbline::unmodified>>")

  plumbline_instrumenting_flags("${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  target_compile_options(${flags} INTERFACE
    "$<$<COMPILE_LANGUAGE:C,CXX>:${common}>"
    "$<$<OR:$<COMPILE_LANG_AND_ID:C,GNU>,$<COMPILE_LANG_AND_ID:CXX,GNU>>:${gcc}>"
    "$<$<OR:$<COMPILE_LANG_AND_ID:C,Clang>,$<COMPILE_LANG_AND_ID:CXX,Clang>>:${clang}>")
  target_link_options(${flags} INTERFACE LINKER:-z,now
    "$<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${program},LINKER:-z$<COMMA>undefs>")
endfunction()
