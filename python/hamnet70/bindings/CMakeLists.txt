# SPDX-License-Identifier: GPL-3.0-or-later

hamnet70_glob(headers ${PROJECT_SOURCE_DIR}/include/*.h)
add_custom_command(OUTPUT docstrings.inc DEPENDS docstrings/make_docstrings.py ${headers}
    COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/docstrings/make_docstrings.py
            docstrings.inc ${headers})
add_custom_target(hamnet70_docstrings DEPENDS docstrings.inc)

# So that a binding from gr_modtool builds as it is.
hamnet70_glob(templates docstrings/*_pydoc_template.h)
foreach(template IN LISTS templates)
    string(REGEX REPLACE ".*/(.*)_template.h" "\\1.h" header ${template})
    configure_file(${template} ${header} COPYONLY)
endforeach()

hamnet70_glob(bindings *.cc)
pybind11_add_module(hamnet70_python NO_EXTRAS ${bindings})
add_dependencies(hamnet70_python hamnet70_docstrings)
hamnet70_compile_in_batches(hamnet70_python)
target_include_directories(hamnet70_python PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(hamnet70_python PRIVATE gnuradio-hamnet70 hamnet70_link)
target_compile_options(hamnet70_python PRIVATE -O0) # glue only, and slow to optimise
