# SPDX-License-Identifier: GPL-3.0-or-later
set(areas common phy link mesh dmr sim)
if(NOT HAMNET70_CORES_ONLY)
    list(APPEND areas io)
endif()

# Link and mesh tests run whole networks, so they need the simulator too.
set(link_extra hamnet70_sim)
set(mesh_extra hamnet70_sim)
set(phy_extra hamnet70_sim)

foreach(area IN LISTS areas)
    hamnet70_glob(sources ${area}/*.cc)
    add_executable(${area}_tests ${sources})
    hamnet70_compile_in_batches(${area}_tests)
    # Test code spends its time in the libraries, and optimising it doubles the build.
    target_compile_options(${area}_tests PRIVATE -O0)
    target_link_libraries(${area}_tests PRIVATE hamnet70_${area} ${${area}_extra}
                          nlohmann_json::nlohmann_json GTest::gmock GTest::gtest_main)
    add_test(NAME ${area}_tests COMMAND ${area}_tests --gtest_brief=1)
    set_tests_properties(${area}_tests PROPERTIES
        ENVIRONMENT "${HAMNET70_TEST_ENVIRONMENT}" LABELS unit TIMEOUT 1200)
endforeach()
