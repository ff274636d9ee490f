# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Gnuradio 3.10 REQUIRED COMPONENTS soapy uhd)
find_package(SoapySDR REQUIRED)
target_link_libraries(gnuradio-hamnet70 PRIVATE gnuradio::gnuradio-soapy SoapySDR ${CMAKE_DL_LIBS})

# usrp_transceiver loads this from a folder beside the library, in the build tree as when installed.
add_library(hamnet70_usrp MODULE lib/plugins/usrp.cc)
target_include_directories(hamnet70_usrp PRIVATE include)
target_link_libraries(hamnet70_usrp PRIVATE gnuradio::gnuradio-uhd hamnet70_common)
set_target_properties(hamnet70_usrp PROPERTIES PREFIX "" OUTPUT_NAME usrp
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/gnuradio-hamnet70)
add_dependencies(hamnet70 hamnet70_usrp)
install(TARGETS hamnet70_usrp DESTINATION ${CMAKE_INSTALL_LIBDIR}/gnuradio-hamnet70)

# monitor reads the receiver's PDUs with helpers that the library does not export.
target_sources(hamnet70 PRIVATE lib/blocks/pdu.cc)

if(NOT HAMNET70_TESTS)
    return()
endif()

# Radios on the simulated channel, which the tests put in the place of the real drivers' devices.
function(hamnet70_standin name)
    add_library(${name}_standin MODULE apps/tests/standins/${name}_standin.cc)
    target_link_libraries(${name}_standin PRIVATE hamnet70_io ${ARGN})
    target_link_options(${name}_standin PRIVATE LINKER:--as-needed)
    set_target_properties(${name}_standin PROPERTIES PREFIX ""
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standins/${name})
endfunction()

hamnet70_standin(hackrf)
hamnet70_standin(soapy SoapySDR)
