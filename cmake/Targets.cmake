# SPDX-License-Identifier: GPL-3.0-or-later

# Folders are the source lists, with all below them: a new file is picked up by the next build.
function(hamnet70_glob result)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS ${ARGN})
    set(${result} ${files} PARENT_SCOPE)
endfunction()

# The static library hamnet70_AREA from lib/AREA, linked to the other arguments.
function(hamnet70_library area)
    hamnet70_glob(sources ${area}/*.cc)
    add_library(hamnet70_${area} STATIC ${sources})
    target_include_directories(hamnet70_${area} PUBLIC ${PROJECT_SOURCE_DIR}/lib)
    target_link_libraries(hamnet70_${area} PUBLIC ${ARGN})
endfunction()

# Compiles a target's sources ten at a time. GNU Radio's and GoogleTest's headers cost several
# times as much as a file that uses them. Private names must then differ within the target.
function(hamnet70_compile_in_batches target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
endfunction()

# The same, a folder at a time, for targets whose folders repeat each other's private names.
function(hamnet70_compile_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(GET folder FILENAME name)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${name}")
    endforeach()
endfunction()

# Makes one batch of several such folders, which use the same costly headers.
function(hamnet70_compile_together name)
    list(TRANSFORM ARGN APPEND /*.cc)
    hamnet70_glob(sources ${ARGN})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
endfunction()

# Replaces the path in the variable by that of a script that runs it in the emulator.
function(hamnet70_emulate variable)
    set(emulated ${${variable}})
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
    cmake_path(GET emulated FILENAME name)
    configure_file(cmake/emulated.in emulated/${name} @ONLY)
    set(${variable} ${PROJECT_BINARY_DIR}/emulated/${name} PARENT_SCOPE)
endfunction()

set(runnable_program ${PROJECT_BINARY_DIR}/apps/hamnet70)
set(test_python ${PYTHON_EXECUTABLE})
if(CMAKE_CROSSCOMPILING_EMULATOR)
    set(test_python ${CMAKE_SYSROOT}/usr/bin/python3)
    hamnet70_emulate(runnable_program)
    hamnet70_emulate(test_python)
endif()

# Lets tests run the program, the Python module and the GRC blocks from the build tree.
set(HAMNET70_TEST_ENVIRONMENT
    HAMNET70=${runnable_program}
    HAMNET70_BUILD=${PROJECT_BINARY_DIR}
    HAMNET70_SOURCE=${PROJECT_SOURCE_DIR}
    PYTHONPATH=${PROJECT_BINARY_DIR}/python_modules:${PROJECT_SOURCE_DIR}/apps/tests/support
    PYTHONDONTWRITEBYTECODE=1
    GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc)

set(python_environment "")
if(HAMNET70_SANITIZE MATCHES "^address")
    set(sanitizer_runtime libasan.so.8:libstdc++.so.6)
    # Python leaks, and gr-soapy's sink reads a counter that it has not initialised.
    set(python_environment ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0:malloc_fill_byte=0)
elseif(HAMNET70_SANITIZE STREQUAL "thread")
    set(sanitizer_runtime libtsan.so.2)
    # It cannot see the locks within the libraries, such as Thrift's as any program of ours ends.
    list(APPEND HAMNET70_TEST_ENVIRONMENT
         TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1)
endif()
if(DEFINED sanitizer_runtime)
    set(test_python ${PROJECT_BINARY_DIR}/sanitized-python)
    configure_file(cmake/sanitized-python.in ${test_python} @ONLY)
endif()

# NAME_tests from the GoogleTest files that match the pattern, linked to the other arguments.
function(hamnet70_unit_tests name pattern)
    hamnet70_glob(sources ${pattern})
    add_executable(${name}_tests ${sources} ${PROJECT_SOURCE_DIR}/lib/tests/main.cc)
    hamnet70_compile_in_batches(${name}_tests)
    target_link_libraries(${name}_tests PRIVATE ${ARGN} nlohmann_json::nlohmann_json
                          GTest::gmock)
    # Test code spends its time in the libraries, and optimising it doubles the build.
    target_compile_options(${name}_tests PRIVATE -O0)
    add_test(NAME ${name}_tests COMMAND ${name}_tests --gtest_brief=1 --gtest_filter=-Vectors.*)
    set(tests ${name}_tests)
    # These are skipped where other projects' published vectors are not at hand.
    if(name MATCHES "^(link|mesh)$")
        add_test(NAME ${name}_vectors COMMAND ${name}_tests --gtest_filter=Vectors.*)
        list(APPEND tests ${name}_vectors)
    endif()
    set_tests_properties(${tests} PROPERTIES
        ENVIRONMENT "${HAMNET70_TEST_ENVIRONMENT}" LABELS unit TIMEOUT 1200 SKIP_RETURN_CODE 77)
endfunction()

# One test for each unittest file that matches the pattern.
function(hamnet70_python_tests pattern label)
    hamnet70_glob(scripts ${pattern})
    foreach(script IN LISTS scripts)
        get_filename_component(name ${script} NAME_WE)
        add_test(NAME ${name} COMMAND ${test_python} ${script} -v)
        # Those that run the radios' real driver libraries.
        set(labels ${label})
        if(name MATCHES "^test_radio|(hackrf|pluto|soapy|usrp)_transceiver$")
            list(APPEND labels drivers)
        endif()
        set_tests_properties(${name} PROPERTIES
            LABELS "${labels}" TIMEOUT 600 SKIP_RETURN_CODE 77
            SKIP_REGULAR_EXPRESSION "\nOK [(]skipped=[0-9]+[)]\n$"
            ENVIRONMENT "${HAMNET70_TEST_ENVIRONMENT};${python_environment}")
    endforeach()
endfunction()

# For ./run, whose benchmarks and soak need the same.
list(JOIN HAMNET70_TEST_ENVIRONMENT "\n" lines)
file(WRITE ${PROJECT_BINARY_DIR}/test_environment "${lines}\n")
