// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

#define HAMNET70_AREA(area) void bind_##area(pybind11::module&);
#include "areas.inc"
#undef HAMNET70_AREA

PYBIND11_MODULE(hamnet70_python, module)
{
    // The blocks' base classes must be registered first.
    pybind11::module::import("gnuradio.gr");
    module.doc() = "Blocks of gr-hamnet70";
#define HAMNET70_AREA(area) bind_##area(module);
#include "areas.inc"
}
