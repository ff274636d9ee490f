# SPDX-License-Identifier: GPL-3.0-or-later

# Radios on the simulated channel, which the tests put in the place of the real drivers' devices.
function(hamnet70_standin name)
    add_library(${name}_standin MODULE standins/${name}_standin.cc)
    target_link_libraries(${name}_standin PRIVATE hamnet70_io)
    target_link_options(${name}_standin PRIVATE LINKER:--as-needed)
    set_target_properties(${name}_standin PROPERTIES PREFIX ""
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standins/${name})
endfunction()

hamnet70_standin(pins)
# Its open() also serves the tools that start our program, which have no sanitizer's runtime.
target_compile_options(pins_standin PRIVATE -fno-sanitize=all)
target_link_options(pins_standin PRIVATE -fno-sanitize=all)
hamnet70_standin(soapy)
hamnet70_standin(usb)
add_executable(iiod_standin standins/iiod_standin.cc)
target_link_libraries(iiod_standin PRIVATE hamnet70_io)
target_link_options(iiod_standin PRIVATE LINKER:--as-needed)
set_target_properties(iiod_standin PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standins)

hamnet70_unit_tests(app unit/*.cc hamnet70_app)
hamnet70_python_tests(test_*.py system)
