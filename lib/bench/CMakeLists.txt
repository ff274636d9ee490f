# SPDX-License-Identifier: GPL-3.0-or-later
find_package(benchmark REQUIRED)
pkg_check_modules(itpp REQUIRED IMPORTED_TARGET itpp)
hamnet70_glob(sources *_bench.cc)
add_executable(hamnet70_bench ${sources})
target_link_libraries(hamnet70_bench PRIVATE hamnet70_io hamnet70_search gnuradio::gnuradio-fec fec
                      PkgConfig::itpp benchmark::benchmark_main)

add_executable(bare_forwarder dmr/bare_forwarder.cc)
target_link_libraries(bare_forwarder PRIVATE hamnet70_io)

add_executable(liquid_receiver phy/liquid_receiver.cc)
target_link_libraries(liquid_receiver PRIVATE hamnet70_phy fec)
