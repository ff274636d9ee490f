# SPDX-License-Identifier: GPL-3.0-or-later

# usrp_transceiver loads this from a folder beside the library, in the build tree as when installed.
add_library(hamnet70_usrp MODULE usrp.cc)
target_include_directories(hamnet70_usrp PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(hamnet70_usrp PRIVATE PkgConfig::uhd hamnet70_common)
set_target_properties(hamnet70_usrp PROPERTIES PREFIX "" OUTPUT_NAME usrp
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/gnuradio-hamnet70)
