# SPDX-License-Identifier: GPL-3.0-or-later
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Only the signal path gains from -O3; it asks for that itself.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Designated initialisers leave out the fields whose defaults suit.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
# GNU Radio's logger passes format strings at run time, which fmt refuses under C++20.
add_compile_definitions(FMT_CONSTEVAL=)
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    add_compile_definitions(_FILE_OFFSET_BITS=64) # recordings of over 2 GB
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(arm|aarch64)")
    add_compile_options(-Wno-psabi) # notes on compatibility with GCC before 10
endif()

if(HAMNET70_FUZZ)
    set(HAMNET70_SANITIZE fuzzer-no-link,address,undefined)
endif()
if(HAMNET70_SANITIZE)
    add_compile_options(-fsanitize=${HAMNET70_SANITIZE} -fno-sanitize-recover=all -g1 -O1
                        -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=${HAMNET70_SANITIZE})
endif()
