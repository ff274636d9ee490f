# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-hamnet70)
set(python_dir ${GR_PYTHON_DIR}/gnuradio/hamnet70)

# Under /usr the loader finds the library; elsewhere this spares users ldconfig.
if(NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    set_target_properties(hamnet70 hamnet70_python PROPERTIES
        INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
endif()

install(TARGETS hamnet70)
install(TARGETS gnuradio-hamnet70 EXPORT hamnet70_targets)
install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(TARGETS hamnet70_python DESTINATION ${python_dir})
install(FILES python/hamnet70/__init__.py DESTINATION ${python_dir})
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/hamnet70
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

install(EXPORT hamnet70_targets FILE gnuradio-hamnet70Targets.cmake NAMESPACE gnuradio::
        DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-hamnet70ConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-hamnet70Config.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-hamnet70ConfigVersion.cmake DESTINATION ${config_dir})
