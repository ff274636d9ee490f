# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, Debug or RelWithDebInfo")
project(gr-hamnet70 VERSION 1.1.0 LANGUAGES CXX C
        DESCRIPTION "IP, mesh and DMR over the 70 cm amateur band, for GNU Radio")

option(HAMNET70_TESTS "Build the tests (needs GoogleTest)" OFF)
option(HAMNET70_BENCH "Build the benchmarks (needs Google Benchmark)" OFF)
option(HAMNET70_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(HAMNET70_CORES_ONLY "Build only the protocol and signal cores, without GNU Radio" OFF)
set(HAMNET70_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
enable_testing()

add_subdirectory(lib)
if(HAMNET70_CORES_ONLY OR HAMNET70_FUZZ)
    return()
endif()
add_subdirectory(apps)
add_subdirectory(python/hamnet70)
if(NOT HAMNET70_SANITIZE)
    include(cmake/Install.cmake)
    include(cmake/Package.cmake)
endif()
