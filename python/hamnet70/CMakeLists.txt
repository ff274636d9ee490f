# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)
add_subdirectory(bindings)

# With PYTHONPATH=build/python_modules, "from gnuradio import hamnet70" works uninstalled.
set(staging ${PROJECT_BINARY_DIR}/python_modules/gnuradio)
file(MAKE_DIRECTORY ${staging}/hamnet70)
set_target_properties(hamnet70_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staging}/hamnet70)
file(GLOB modules CONFIGURE_DEPENDS *.py)
list(FILTER modules EXCLUDE REGEX "/(qa|uninstalled)_[^/]*$")
foreach(module IN LISTS modules)
    configure_file(${module} ${staging}/hamnet70/ COPYONLY)
endforeach()
install(FILES ${modules} DESTINATION ${GR_PYTHON_DIR}/gnuradio/hamnet70)
configure_file(uninstalled_gnuradio.py ${staging}/__init__.py COPYONLY)
add_subdirectory(modem)

# gr_modtool lists no test here while it reads this: GLOB tests "qa_*.py"
if(HAMNET70_TESTS)
    hamnet70_python_tests(qa_*.py blocks)
endif()
