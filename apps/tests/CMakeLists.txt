# SPDX-License-Identifier: GPL-3.0-or-later

# Radios on the simulated channel, which the tests put in the place of the real drivers' devices.
function(hamnet70_standin name)
    add_library(${name}_standin MODULE standins/${name}_standin.cc)
    target_link_libraries(${name}_standin PRIVATE hamnet70_io)
    target_link_options(${name}_standin PRIVATE LINKER:--as-needed)
    set_target_properties(${name}_standin PROPERTIES PREFIX ""
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standins/${name})
endfunction()

hamnet70_standin(hackrf)
hamnet70_standin(pins)
hamnet70_standin(soapy)
hamnet70_python_tests(test_*.py system)
