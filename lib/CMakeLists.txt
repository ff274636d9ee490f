# SPDX-License-Identifier: GPL-3.0-or-later

# Each library may use only those above it.
hamnet70_library(common fmt::fmt)
hamnet70_library(phy hamnet70_common ${LIQUID_LIBRARY} PkgConfig::fftw)
hamnet70_library(link hamnet70_phy nlohmann_json::nlohmann_json PkgConfig::sodium)
hamnet70_library(mesh hamnet70_link PkgConfig::sodium OpenSSL::Crypto)
hamnet70_library(dmr hamnet70_common nlohmann_json::nlohmann_json PkgConfig::sodium OpenSSL::Crypto)
hamnet70_library(sim hamnet70_link hamnet70_mesh)

foreach(area phy link mesh dmr sim)
    hamnet70_compile_by_folder(hamnet70_${area})
endforeach()
# These are compiled for other processors than their neighbours, or have members of private types.
hamnet70_glob(kernels phy/*_avx*.cc phy/downconverter.cc)
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The loops vectorise only if maths functions need not set errno or raise exceptions.
target_compile_options(hamnet70_phy PRIVATE -fno-math-errno -fno-trapping-math -fopenmp-simd)
if(HAMNET70_SANITIZE STREQUAL "thread")
    # It has no threads, and under TSan it would not keep up with a radio.
    target_compile_options(hamnet70_phy PRIVATE -O3 -fno-sanitize=thread)
elseif(NOT HAMNET70_SANITIZE)
    target_compile_options(hamnet70_phy PRIVATE -O3)
endif()

if(NOT HAMNET70_CORES_ONLY)
    # Of GNU Radio the signal core takes only the lock on FFTW's planner.
    target_link_libraries(hamnet70_phy PRIVATE gnuradio::gnuradio-fft fftw3f_threads)
    set_source_files_properties(phy/dsp/fft.cc PROPERTIES COMPILE_DEFINITIONS HAMNET70_WITH_GNURADIO)
    hamnet70_library(search hamnet70_link Volk::volk)
    hamnet70_compile_by_folder(hamnet70_search)
    target_compile_options(hamnet70_search PRIVATE -fno-math-errno -fopenmp-simd)
    hamnet70_library(io hamnet70_sim hamnet70_dmr gnuradio::gnuradio-pmt Volk::volk
                     tomlplusplus::tomlplusplus Threads::Threads
                     PkgConfig::archive PkgConfig::gpiod PkgConfig::hackrf PkgConfig::iio
                     PkgConfig::mnl PkgConfig::sndfile SoapySDR)
    hamnet70_compile_by_folder(hamnet70_io)
    hamnet70_compile_together(files io/capture io/config io/file io/report)
    hamnet70_compile_together(devices io/air io/drivers io/keying io/radio)
    # Its members have private types, which the compiler accepts only in a main file.
    set_source_files_properties(io/net/udp_socket.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    string(REGEX MATCH "^[0-9]+" gpiod_major ${gpiod_VERSION})
    set_source_files_properties(io/keying/gpio_line.cc PROPERTIES
        COMPILE_DEFINITIONS HAMNET70_GPIOD_MAJOR=${gpiod_major})
    set_source_files_properties(io/keying/guardian.cc PROPERTIES
        COMPILE_DEFINITIONS HAMNET70_SONAME="libgnuradio-hamnet70.so.${PROJECT_VERSION_MAJOR}")
    # For MeshSettings, a public header that needs nothing of GNU Radio.
    target_include_directories(hamnet70_io PUBLIC ${PROJECT_SOURCE_DIR}/include)
endif()

if(HAMNET70_FUZZ)
    add_subdirectory(fuzz)
elseif(NOT HAMNET70_CORES_ONLY)
    add_subdirectory(blocks)
    add_subdirectory(guardian)
    add_subdirectory(plugins)
endif()

if(HAMNET70_TESTS)
    add_subdirectory(tests)
endif()
if(HAMNET70_BENCH)
    add_subdirectory(bench)
endif()
