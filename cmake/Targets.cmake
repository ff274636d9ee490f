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

# Lets tests run the program, the Python module and the GRC blocks from the build tree.
set(HAMNET70_TEST_ENVIRONMENT
    HAMNET70=${PROJECT_BINARY_DIR}/apps/hamnet70
    HAMNET70_BUILD=${PROJECT_BINARY_DIR}
    HAMNET70_SOURCE=${PROJECT_SOURCE_DIR}
    PYTHONPATH=${PROJECT_BINARY_DIR}/python_modules:${PROJECT_SOURCE_DIR}/apps/tests/support
    PYTHONDONTWRITEBYTECODE=1
    GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc)

set(test_python ${PYTHON_EXECUTABLE})
set(python_environment "")
if(HAMNET70_SANITIZE MATCHES "^address")
    set(sanitizer_runtime libasan.so.8:libstdc++.so.6)
    set(python_environment ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0) # Python leaks
elseif(HAMNET70_SANITIZE STREQUAL "thread")
    set(sanitizer_runtime libtsan.so.2)
    # The child that turns a HackRF off starts a thread after its fork.
    set(python_environment
        TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1:die_after_fork=0)
endif()
if(DEFINED sanitizer_runtime)
    set(test_python ${PROJECT_BINARY_DIR}/sanitized-python)
    configure_file(cmake/sanitized-python.in ${test_python} @ONLY)
endif()

# One test for each unittest file that matches the pattern.
function(hamnet70_python_tests pattern label)
    hamnet70_glob(scripts ${pattern})
    foreach(script IN LISTS scripts)
        get_filename_component(name ${script} NAME_WE)
        add_test(NAME ${name} COMMAND ${test_python} ${script} -v)
        set_tests_properties(${name} PROPERTIES
            LABELS ${label} TIMEOUT 600 SKIP_RETURN_CODE 77
            ENVIRONMENT "${HAMNET70_TEST_ENVIRONMENT};${python_environment}")
    endforeach()
endfunction()

# For ./run, whose benchmarks and soak need the same.
list(JOIN HAMNET70_TEST_ENVIRONMENT "\n" lines)
file(WRITE ${PROJECT_BINARY_DIR}/test_environment "${lines}\n")
