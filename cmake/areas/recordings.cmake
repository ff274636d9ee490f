# SPDX-License-Identifier: GPL-3.0-or-later
find_package(ZLIB REQUIRED) # for the spectrogram in a plot
target_link_libraries(hamnet70 PRIVATE ZLIB::ZLIB)

install(FILES apps/wireshark/hamnet70.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/hamnet70/wireshark)
