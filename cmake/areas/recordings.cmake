# SPDX-License-Identifier: GPL-3.0-or-later
find_package(ZLIB REQUIRED)                            # for the spectrogram in a plot
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3f) # several times as fast as liquid-dsp's FFT

# Only `decode` searches, so the blocks and the cores do without FFTW.
hamnet70_glob(search_sources lib/search/*.cc)
add_library(hamnet70_search STATIC ${search_sources})
target_link_libraries(hamnet70_search PUBLIC hamnet70_phy PRIVATE PkgConfig::fftw Volk::volk)

hamnet70_glob(decode_sources apps/decode/*.cc)
target_sources(hamnet70 PRIVATE ${decode_sources})
target_link_libraries(hamnet70 PRIVATE hamnet70_search ZLIB::ZLIB)
if(TARGET hamnet70_bench)
    target_link_libraries(hamnet70_bench PRIVATE hamnet70_search)
endif()

install(FILES apps/wireshark/hamnet70.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/hamnet70/wireshark)
