# SPDX-License-Identifier: GPL-3.0-or-later
set(areas common phy link mesh dmr sim)
if(NOT HAMNET70_CORES_ONLY)
    list(APPEND areas io search)
endif()

# Link and mesh tests run whole networks, so they need the simulator too.
set(link_extra hamnet70_sim)
set(mesh_extra hamnet70_sim)
set(phy_extra hamnet70_sim)
set(search_extra hamnet70_sim)

foreach(area IN LISTS areas)
    hamnet70_unit_tests(${area} ${area}/*.cc hamnet70_${area} ${${area}_extra})
endforeach()
