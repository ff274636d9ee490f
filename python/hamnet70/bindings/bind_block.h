// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

/// A block's Python class, with its counters(). The caller adds the constructor.
template <typename Block, typename Base = gr::block>
auto bind_block(pybind11::module& module, const char* name, const char* docstring)
{
    return pybind11::class_<Block, Base, gr::basic_block, std::shared_ptr<Block>>(module, name,
                                                                                  docstring)
        .def("counters", &Block::counters,
             "What the block has passed on and, by cause, dropped, as a dict.");
}
