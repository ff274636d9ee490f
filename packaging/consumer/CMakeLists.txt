# SPDX-License-Identifier: GPL-3.0-or-later
# A project of someone else's, which check-installed builds against the installed module.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX C)
find_package(gnuradio-hamnet70 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_compile_features(consumer PRIVATE cxx_std_17)
target_link_libraries(consumer PRIVATE gnuradio::gnuradio-hamnet70)
