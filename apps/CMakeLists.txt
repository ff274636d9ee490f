# SPDX-License-Identifier: GPL-3.0-or-later
hamnet70_glob(sources *.cc)
list(FILTER sources EXCLUDE REGEX "/apps/tests/")
add_executable(hamnet70 ${sources})
target_include_directories(hamnet70 PRIVATE .)
target_link_libraries(hamnet70 PRIVATE gnuradio-hamnet70 hamnet70_pdu hamnet70_io hamnet70_search
                      Boost::program_options ZLIB::ZLIB)
add_dependencies(hamnet70 hamnet70_usrp)
set_source_files_properties(main.cc radio_check/findings.cc PROPERTIES
    COMPILE_DEFINITIONS HAMNET70_VERSION="${PROJECT_VERSION}")

if(HAMNET70_TESTS)
    add_subdirectory(tests)
endif()
