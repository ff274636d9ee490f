# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

# bindings/AREA_python.cc defines bind_AREA(); the module calls each of them.
hamnet70_glob(bindings bindings/*_python.cc)
set(areas "")
foreach(file IN LISTS bindings)
    string(REGEX REPLACE ".*/(.*)_python.cc" "HAMNET70_AREA(\\1)\n" line ${file})
    string(APPEND areas ${line})
endforeach()
file(CONFIGURE OUTPUT areas.inc CONTENT "${areas}")

pybind11_add_module(hamnet70_python NO_EXTRAS bindings/module.cc ${bindings})
hamnet70_compile_in_batches(hamnet70_python)
target_include_directories(hamnet70_python PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(hamnet70_python PRIVATE gnuradio-hamnet70 hamnet70_link)
target_compile_options(hamnet70_python PRIVATE -O0) # glue only, and slow to optimise

# With PYTHONPATH=build/python_modules, "from gnuradio import hamnet70" works uninstalled.
set(staging ${PROJECT_BINARY_DIR}/python_modules/gnuradio)
set_target_properties(hamnet70_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staging}/hamnet70)
configure_file(__init__.py ${staging}/hamnet70/__init__.py COPYONLY)
configure_file(uninstalled_gnuradio.py ${staging}/__init__.py COPYONLY)

if(HAMNET70_TESTS)
    hamnet70_python_tests(qa_*.py blocks)
endif()
