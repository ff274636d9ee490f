# SPDX-License-Identifier: GPL-3.0-or-later

# The program reads PDUs too, and the shared library exports nothing but blocks.
add_library(hamnet70_pdu STATIC common/pdu.cc)
target_link_libraries(hamnet70_pdu PUBLIC hamnet70_phy gnuradio::gnuradio-pmt)

hamnet70_glob(sources *.cc)
file(GLOB from_modtool CONFIGURE_DEPENDS ../*_impl.cc) # until they have moved in here
list(FILTER sources EXCLUDE REGEX "/pdu.cc$")
add_library(gnuradio-hamnet70 SHARED ${sources} ${from_modtool})
hamnet70_compile_by_folder(gnuradio-hamnet70)
hamnet70_compile_together(samples common modem radio)
hamnet70_compile_together(messages dmr mesh network)
target_link_libraries(gnuradio-hamnet70 PUBLIC gnuradio::gnuradio-runtime
    PRIVATE hamnet70_pdu hamnet70_io ${CMAKE_DL_LIBS})
# They only adapt; the time is spent in the cores.
target_compile_options(gnuradio-hamnet70 PRIVATE -O1)
target_link_options(gnuradio-hamnet70 PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(gnuradio-hamnet70 PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(gnuradio-hamnet70 PROPERTIES DEFINE_SYMBOL gnuradio_hamnet70_EXPORTS
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
