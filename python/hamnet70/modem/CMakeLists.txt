# SPDX-License-Identifier: GPL-3.0-or-later
hamnet70_glob(sources core/*.cc)
pybind11_add_module(hamnet70_arrays NO_EXTRAS ${sources})
hamnet70_compile_in_batches(hamnet70_arrays)
target_link_libraries(hamnet70_arrays PRIVATE hamnet70_sim)
target_link_options(hamnet70_arrays PRIVATE LINKER:--exclude-libs,ALL)
target_compile_options(hamnet70_arrays PRIVATE -O1) # glue, but it copies arrays
set_target_properties(hamnet70_arrays PROPERTIES
    OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${staging}/hamnet70/modem)
add_dependencies(hamnet70_python hamnet70_arrays)

file(MAKE_DIRECTORY ${staging}/hamnet70/modem)
hamnet70_glob(files *.py *.pyi py.typed)
foreach(file IN LISTS files)
    configure_file(${file} ${staging}/hamnet70/modem/ COPYONLY)
endforeach()
