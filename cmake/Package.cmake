# SPDX-License-Identifier: GPL-3.0-or-later
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-hamnet70 maintainers <maintainers@gr-hamnet70.invalid>"
    CACHE STRING "Who answers for the package: a name and an address")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A packet modem and link layer for the Hamnet70 protocol, a UMSH mesh repeater
and a DMR router: GNU Radio blocks for C++, Python and GNU Radio Companion,
and the hamnet70 program for USRP, HackRF and Pluto stations and for
IQ recordings.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(WRITE ${PROJECT_BINARY_DIR}/debian/triggers "activate-noawait ldconfig\n")
file(WRITE ${PROJECT_BINARY_DIR}/debian/shlibs
     "libgnuradio-hamnet70 ${PROJECT_VERSION_MAJOR} gr-hamnet70 (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/debian/triggers ${PROJECT_BINARY_DIR}/debian/shlibs
    ${PROJECT_SOURCE_DIR}/packaging/debian/postinst ${PROJECT_SOURCE_DIR}/packaging/debian/prerm
    ${PROJECT_SOURCE_DIR}/packaging/debian/postrm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# Debian wants a changelog in every package.
string(TIMESTAMP today "%a, %d %b %Y 00:00:00 +0000" UTC)
file(WRITE ${PROJECT_BINARY_DIR}/debian/changelog
     "gr-hamnet70 (${PROJECT_VERSION}) unstable; urgency=medium\n\n"
     "  * Release ${PROJECT_VERSION}. The git history lists the changes.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${today}\n")
execute_process(COMMAND gzip -9nf ${PROJECT_BINARY_DIR}/debian/changelog)
install(FILES ${PROJECT_BINARY_DIR}/debian/changelog.gz TYPE DOC)

# What no linker sees: the Python that the module is built for, the headers that ours include,
# and the ping that the demo runs.
execute_process(OUTPUT_VARIABLE python COMMAND ${PYTHON_EXECUTABLE} -c
    "import sys; v = sys.version_info[1]; print(f'python3 (>= 3.{v}~), python3 (<< 3.{v + 1})', end='')")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${python}, gnuradio, gnuradio-dev, iputils-ping, python3-numpy, procps")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "hackrf, uhd-host, gir1.2-gtk-3.0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libhamlib-utils, soapysdr-module-all, wireshark")
include(CPack)
