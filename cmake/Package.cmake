# SPDX-License-Identifier: GPL-3.0-or-later
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-hamnet70 maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A packet modem and link layer for the Hamnet70 protocol, a UMSH mesh repeater
and a DMR router: GNU Radio blocks for C++, Python and GNU Radio Companion,
and the hamnet70 program for USRP and HackRF stations and for IQ recordings.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(WRITE ${PROJECT_BINARY_DIR}/debian/triggers "activate-noawait ldconfig\n")
file(WRITE ${PROJECT_BINARY_DIR}/debian/shlibs
     "libgnuradio-hamnet70 ${PROJECT_VERSION_MAJOR} gr-hamnet70 (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/debian/triggers ${PROJECT_BINARY_DIR}/debian/shlibs)

# What no linker sees: the Python that the module is built for, the headers that ours include,
# and the ping that the demo runs.
execute_process(OUTPUT_VARIABLE python COMMAND ${PYTHON_EXECUTABLE} -c
    "import sys; v = sys.version_info[1]; print(f'python3 (>= 3.{v}~), python3 (<< 3.{v + 1})', end='')")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${python}, gnuradio, gnuradio-dev, iputils-ping")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "hackrf, uhd-host")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libhamlib-utils, soapysdr-module-all, wireshark")
include(CPack)
