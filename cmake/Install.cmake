# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-hamnet70)
set(python_dir ${GR_PYTHON_DIR}/gnuradio/hamnet70)

# Lets a target that is installed in a folder find the library, wherever the tree is put or moved.
function(hamnet70_find_library_from target folder)
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH way ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${way})
endfunction()

hamnet70_find_library_from(hamnet70 ${CMAKE_INSTALL_BINDIR})
hamnet70_find_library_from(hamnet70_python ${python_dir})

install(TARGETS hamnet70)
install(TARGETS gnuradio-hamnet70 EXPORT hamnet70_targets)
install(TARGETS hamnet70_usrp hamnet70_guardian
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/gnuradio-hamnet70)
install(TARGETS hamnet70_python DESTINATION ${python_dir})
install(TARGETS hamnet70_arrays DESTINATION ${python_dir}/modem)
install(DIRECTORY python/hamnet70/modem DESTINATION ${python_dir}
        FILES_MATCHING REGEX "[.](py|pyi|typed)$" REGEX "/(core|__pycache__)$" EXCLUDE)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/hamnet70
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES apps/wireshark/hamnet70.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/hamnet70/wireshark)

install(EXPORT hamnet70_targets FILE gnuradio-hamnet70Targets.cmake NAMESPACE gnuradio::
        DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-hamnet70ConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-hamnet70Config.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-hamnet70ConfigVersion.cmake DESTINATION ${config_dir})

add_custom_command(OUTPUT hamnet70.1.gz DEPENDS hamnet70 packaging/make_man_page.py
    COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/packaging/make_man_page.py
            ${runnable_program} hamnet70.1.gz)
add_custom_target(man_page ALL DEPENDS hamnet70.1.gz)
install(FILES ${PROJECT_BINARY_DIR}/hamnet70.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/hamnet70.bash RENAME hamnet70
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md TYPE DOC)
install(FILES packaging/debian/copyright TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# A unit names the program by its whole path, which "cmake --install --prefix" settles.
hamnet70_glob(units packaging/systemd/*.service.in)
foreach(template IN LISTS units)
    get_filename_component(unit ${template} NAME_WLE)
    install(CODE "
        set(bindir \"${CMAKE_INSTALL_BINDIR}\")
        get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
        cmake_path(ABSOLUTE_PATH bindir BASE_DIRECTORY \"\${prefix}\")
        configure_file(\"${template}\" \"${PROJECT_BINARY_DIR}/${unit}\" @ONLY)")
    install(FILES ${PROJECT_BINARY_DIR}/${unit} DESTINATION lib/systemd/system)
endforeach()
