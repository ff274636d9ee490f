# SPDX-License-Identifier: GPL-3.0-or-later
hamnet70_glob(sources *_fuzz.cc)
foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE hamnet70_io)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()

target_sources(mesh_request_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/apps/mesh/mesh_request.cc)
target_include_directories(mesh_request_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/apps)
