# SPDX-License-Identifier: GPL-3.0-or-later
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_library(LIQUID_LIBRARY liquid REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
if(HAMNET70_TESTS)
    find_package(GTest REQUIRED)
endif()
if(HAMNET70_CORES_ONLY)
    return()
endif()

# GNU Radio's own guess is site-packages under /usr, where Debian's Python does not look.
if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
    set(GR_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where Python modules go")
endif()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter soapy uhd)
find_package(SoapySDR REQUIRED)
find_package(Volk REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED) # for the spectrogram in a plot
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3f) # several times as fast as liquid-dsp's FFT
pkg_check_modules(hackrf REQUIRED IMPORTED_TARGET libhackrf)
pkg_check_modules(mnl REQUIRED IMPORTED_TARGET libmnl)
