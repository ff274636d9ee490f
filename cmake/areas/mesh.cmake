# SPDX-License-Identifier: GPL-3.0-or-later

# io/mesh_config reads MeshSettings, a public header that needs nothing of GNU Radio.
if(TARGET hamnet70_io)
    target_include_directories(hamnet70_io PUBLIC ${PROJECT_SOURCE_DIR}/include)
endif()
