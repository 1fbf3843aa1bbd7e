# plumbline_instrument(<target>) lets a test explore the target's own atomics and
# locks. The target is a test program, or a static library that one links with.
#
# The compiler makes ThreadSanitizer's calls, and plumbline::unmodified answers
# them in place of the sanitizer's runtime.
function(plumbline_instrument target)
  get_target_property(type ${target} TYPE)
  if(NOT type MATCHES "^(EXECUTABLE|STATIC_LIBRARY)$")
    message(FATAL_ERROR
      "plumbline_instrument takes a program or a static library, and ${target} is a ${type}")
  endif()
  if(NOT TARGET plumbline::unmodified OR CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*(address|thread)")
    message(FATAL_ERROR "plumbline_instrument(${target}) cannot be combined with a sanitizer")
  endif()

  # PUBLIC, since a library's inline functions are compiled where they are used.
  # Without the macro, the code is what is shipped and not its variant for the
  # sanitizer. GCC does not instrument the copies that it expands itself, nor
  # Clang 16-byte atomics without -mcx16.
  target_compile_options(${target} PUBLIC -fsanitize=thread -g
    $<$<CXX_COMPILER_ID:GNU>:-U__SANITIZE_THREAD__ -Wno-tsan
      -fno-builtin-memcpy -fno-builtin-memmove -fno-builtin-memset>)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    target_compile_options(${target} PUBLIC $<$<CXX_COMPILER_ID:Clang>:-mcx16>)
  endif()

  set(wrapped
    memcpy memmove memset syscall sched_yield usleep nanosleep
    __atomic_load __atomic_store __atomic_exchange __atomic_compare_exchange
    __cxa_guard_acquire __cxa_guard_release __cxa_guard_abort
    pthread_create pthread_once pthread_mutex_unlock pthread_rwlock_unlock
    _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE
    _ZNSt18condition_variable10notify_oneEv _ZNSt18condition_variable10notify_allEv
    _ZNSt6chrono3_V212steady_clock3nowEv _ZNSt6chrono3_V212system_clock3nowEv
    _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE)
  foreach(way "" try timed clock)
    list(APPEND wrapped
      pthread_mutex_${way}lock pthread_rwlock_${way}rdlock pthread_rwlock_${way}wrlock)
  endforeach()
  foreach(call wait timedwait clockwait signal broadcast)
    list(APPEND wrapped pthread_cond_${call})
  endforeach()
  list(TRANSFORM wrapped PREPEND "LINKER:--wrap=")
  # Fixed addresses make a schedule replay exactly. Binding at start-up saves doing
  # it again in the process of every schedule.
  target_link_options(${target} PUBLIC ${wrapped} -no-pie LINKER:-z,now)

  # Of several copies of an inline function the linker keeps the first. A program's
  # own come first anyway; this puts a library's there too.
  if(type STREQUAL "STATIC_LIBRARY")
    target_link_options(${target} INTERFACE
      "SHELL:-Wl,--whole-archive $<TARGET_FILE:${target}> -Wl,--no-whole-archive")
  endif()
  # As properties, since the two forms of target_link_libraries cannot be mixed.
  foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
    set_property(TARGET ${target} APPEND PROPERTY ${property}
      "$<LINK_LIBRARY:WHOLE_ARCHIVE,plumbline::unmodified>")
  endforeach()
endfunction()
