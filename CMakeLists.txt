# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, Debug or RelWithDebInfo")
project(gr-hamnet70 VERSION 1.2.0 LANGUAGES CXX C
        DESCRIPTION "IP, mesh and DMR over the 70 cm amateur band, for GNU Radio")

option(HAMNET70_TESTS "Build the tests (needs GoogleTest)" OFF)
option(HAMNET70_BENCH "Build the benchmarks (needs Google Benchmark)" OFF)
option(HAMNET70_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(HAMNET70_CORES_ONLY "Build only the protocol and signal cores, without GNU Radio" OFF)
option(ENABLE_DOXYGEN "Build and install the reference of include/ (needs Doxygen)" OFF)
set(HAMNET70_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
if(NOT HAMNET70_CORES_ONLY) # gr_modtool knows a module by finding GNU Radio in this file
    # GNU Radio's own guess is site-packages under /usr, where Debian's Python does not look.
    if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
        set(GR_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where Python modules go")
    endif()
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
endif()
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
    add_subdirectory(include/gnuradio/hamnet70)
    add_subdirectory(grc)
    include(cmake/Install.cmake)
    include(cmake/Package.cmake)
endif()
