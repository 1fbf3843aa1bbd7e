// The Catch2 that the file has included already, or else the newest there is.

#ifndef PLUMBLINE_STRESS_SUBJECT_CATCH2_INCLUDE_H_
#define PLUMBLINE_STRESS_SUBJECT_CATCH2_INCLUDE_H_

#if defined(TWOBLUECUBES_SINGLE_INCLUDE_CATCH_HPP_INCLUDED) || \
    defined(CATCH_AMALGAMATED_HPP_INCLUDED)
// It is all there.
#elif __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_case_info.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/catch_version_macros.hpp>
#include <catch2/interfaces/catch_interfaces_config.hpp>
#include <catch2/internal/catch_context.hpp>
#include <catch2/matchers/catch_matchers.hpp>
#include <catch2/reporters/catch_reporter_event_listener.hpp>
#include <catch2/reporters/catch_reporter_registrars.hpp>
#elif __has_include("catch_amalgamated.hpp")
#include "catch_amalgamated.hpp"
#elif __has_include(<catch2/catch.hpp>)
#include <catch2/catch.hpp>
#else
#error "Plumbline: include Catch2 first, or install it: apt-get install catch2"
#endif

#endif  // PLUMBLINE_STRESS_SUBJECT_CATCH2_INCLUDE_H_
