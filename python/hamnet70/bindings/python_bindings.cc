// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

const char* docstring(const std::string& key)
{
    static const std::map<std::string_view, const char*> docstrings{
#include "docstrings.inc"
    };
    const auto found = docstrings.find(key);
    return found == docstrings.end() ? "" : found->second;
}

namespace py = pybind11;

// gr_modtool adds to the two lists between its marks.
// BINDING_FUNCTION_PROTOTYPES(
void bind_modem(py::module& module);
void bind_link(py::module& module);
void bind_radio(py::module& module);
void bind_recordings(py::module& module);
void bind_mesh(py::module& module);
void bind_dmr(py::module& module);
// ) END BINDING_FUNCTION_PROTOTYPES

PYBIND11_MODULE(hamnet70_python, m)
{
    // The blocks' base classes must be registered first.
    py::module::import("gnuradio.gr");
    m.doc() = "Blocks of gr-hamnet70";
    // BINDING_FUNCTION_CALLS(
    bind_modem(m);
    bind_link(m);
    bind_radio(m);
    bind_recordings(m);
    bind_mesh(m);
    bind_dmr(m);
    // ) END BINDING_FUNCTION_CALLS
}
