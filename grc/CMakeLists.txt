# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB blocks "*.yml") # in the very words that keep gr_modtool from listing a block here
install(FILES ${blocks} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
