# SPDX-License-Identifier: GPL-3.0-or-later
hamnet70_glob(sources *_fuzz.cc)
foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE hamnet70_io)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()

# The parsers that belong to the program.
set(apps ${PROJECT_SOURCE_DIR}/apps)
hamnet70_glob(frames ${apps}/frames/*.cc)
target_sources(listener_fuzz PRIVATE ${frames} ${apps}/cli/options.cc ${apps}/cli/units.cc)
target_link_libraries(listener_fuzz PRIVATE Boost::program_options)
target_sources(mesh_request_fuzz PRIVATE ${apps}/mesh/mesh_request.cc)
target_include_directories(listener_fuzz PRIVATE ${apps})
target_include_directories(mesh_request_fuzz PRIVATE ${apps})
