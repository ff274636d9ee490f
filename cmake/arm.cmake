# SPDX-License-Identifier: GPL-3.0-or-later
# Toolchain for ./run arm, which unpacks Debian's packages for the target into ARM_ROOT.
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ARM_ROOT ARM_TRIPLET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR ${ARM_TRIPLET})
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_C_COMPILER ${ARM_TRIPLET}-gcc)
set(CMAKE_CXX_COMPILER ${ARM_TRIPLET}-g++)
set(CMAKE_LIBRARY_ARCHITECTURE ${ARM_TRIPLET})
set(CMAKE_SYSROOT ${ARM_ROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

set(libraries ${ARM_ROOT}/usr/lib/${ARM_TRIPLET})
set(ENV{PKG_CONFIG_LIBDIR} ${libraries}/pkgconfig:${ARM_ROOT}/usr/share/pkgconfig)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${ARM_ROOT})
# No package's script has run, so the alternatives for BLAS are not set up.
file(GLOB folders ${libraries}/*blas* ${libraries}/*las ${libraries}/lapack ${libraries}/pulseaudio)
string(JOIN : search_path ${libraries} ${ARM_ROOT}/lib/${ARM_TRIPLET} ${folders})
# GNU Radio's first choice, System V memory, does not work under qemu-arm.
file(WRITE ${ARM_ROOT}/home/.gnuradio/prefs/vmcircbuf_default_factory
     gr::vmcircbuf_mmap_shm_open_factory)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-Wl,-rpath-link,${search_path}")
set(CMAKE_CROSSCOMPILING_EMULATOR
    qemu-${CMAKE_SYSTEM_PROCESSOR} -L ${ARM_ROOT} -E LD_LIBRARY_PATH=${search_path}
    -E PYTHONHOME=${ARM_ROOT}/usr -E HOME=${ARM_ROOT}/home)

# The host's Python runs the build's scripts; the module is for the target's.
set(PYTHON_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "")
set(PYBIND11_PYTHONLIBS_OVERWRITE OFF CACHE BOOL "")
set(PYTHON_MODULE_EXTENSION .so CACHE STRING "")
file(GLOB python_headers ${ARM_ROOT}/usr/include/python3.*)
set(PYTHON_INCLUDE_DIRS ${python_headers} CACHE PATH "")
