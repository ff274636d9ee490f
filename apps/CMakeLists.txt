# SPDX-License-Identifier: GPL-3.0-or-later
hamnet70_glob(sources *.cc)
list(FILTER sources EXCLUDE REGEX "/apps/tests/")

find_file(DYGRAPH_JS dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED
          DOC "The graph library of the web page (libjs-dygraphs)")
hamnet70_glob(page web/page/*)
add_custom_command(OUTPUT page_files.cc VERBATIM
    DEPENDS ${page} ${DYGRAPH_JS} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    COMMAND ${CMAKE_COMMAND} "-DFILES=${page};${DYGRAPH_JS}" -DOUTPUT=page_files.cc
            -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

add_executable(hamnet70 ${sources} page_files.cc)
hamnet70_compile_by_folder(hamnet70)
# The commands are written to one pattern, and so share their private names.
hamnet70_glob(commands commands/*.cc)
set_source_files_properties(${commands} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The views share the JSON library's and GNU Radio's headers, which cost more than they do.
hamnet70_glob(views web/site/*.cc web/radio/*.cc web/mesh/*.cc web/dmr/*.cc)
set_source_files_properties(${views} PROPERTIES UNITY_GROUP web)
# Little time is spent there, and Beast is slow to optimise.
set_source_files_properties(web/http/http_server.cc PROPERTIES COMPILE_OPTIONS -O0)
target_include_directories(hamnet70 PRIVATE .)
target_link_libraries(hamnet70 PRIVATE gnuradio-hamnet70 hamnet70_pdu hamnet70_io hamnet70_search
                      Boost::program_options ZLIB::ZLIB)
add_dependencies(hamnet70 hamnet70_usrp)
set_source_files_properties(main.cc radio_check/findings.cc PROPERTIES
    COMPILE_DEFINITIONS HAMNET70_VERSION="${PROJECT_VERSION}")

if(HAMNET70_TESTS)
    add_subdirectory(tests)
endif()
