# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-hamnet70), then link gnuradio::gnuradio-hamnet70.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-hamnet70Targets.cmake")
