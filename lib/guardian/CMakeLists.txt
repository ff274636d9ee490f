# SPDX-License-Identifier: GPL-3.0-or-later

# io::Guardian starts this from a folder beside the library, in the build tree as when installed.
hamnet70_glob(sources *.cc)
add_executable(hamnet70_guardian ${sources})
target_link_libraries(hamnet70_guardian PRIVATE hamnet70_io)
target_link_options(hamnet70_guardian PRIVATE LINKER:--as-needed)
set_target_properties(hamnet70_guardian PROPERTIES OUTPUT_NAME guardian
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/gnuradio-hamnet70)
add_dependencies(gnuradio-hamnet70 hamnet70_guardian)
