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

# All but the commands, which register themselves and so must not be in an archive.
hamnet70_glob(commands commands/*.cc main.cc)
list(REMOVE_ITEM sources ${commands})
add_library(hamnet70_app STATIC ${sources} page_files.cc)
target_include_directories(hamnet70_app PUBLIC .)
target_link_libraries(hamnet70_app PUBLIC gnuradio-hamnet70 hamnet70_pdu hamnet70_io hamnet70_search
                      PRIVATE Boost::program_options ZLIB::ZLIB PkgConfig::systemd)
target_compile_definitions(hamnet70_app PUBLIC HAMNET70_VERSION="${PROJECT_VERSION}")
hamnet70_compile_by_folder(hamnet70_app)
hamnet70_compile_together(reports air cli demo frames radio_check sim)
hamnet70_compile_together(recordings decode scan)
hamnet70_compile_together(stations dmr kiss mesh radio station)
hamnet70_compile_together(views web/dmr web/mesh web/radio web/site)
hamnet70_compile_together(sockets service web/http)

add_executable(hamnet70 ${commands})
set_target_properties(hamnet70 PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(hamnet70 PRIVATE hamnet70_app)
add_dependencies(hamnet70 hamnet70_usrp)
# The time is spent in the libraries, and optimising harder would double the build.
foreach(target hamnet70_app hamnet70)
    target_compile_options(${target} PRIVATE -Og)
endforeach()

if(HAMNET70_TESTS)
    add_subdirectory(tests)
endif()
