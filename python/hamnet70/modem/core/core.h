// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "phy/format/header.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// The compiled part of the modem package, whose Python has checked the types and shapes.

namespace gr::hamnet70::arrays {

namespace py = pybind11;

template <typename Value>
using Array = py::array_t<Value, py::array::c_style>;

template <typename Value>
std::span<const Value> view_of(const Array<Value>& array)
{
    return { array.data(), static_cast<size_t>(array.size()) };
}

/// The array takes the values over.
template <typename Value>
Array<Value> to_array(std::vector<Value> values)
{
    auto held = std::make_unique<std::vector<Value>>(std::move(values));
    const py::capsule owner(held.get(),
                            [](void* vector) { delete static_cast<std::vector<Value>*>(vector); });
    const std::vector<Value>& kept = *held.release();
    return Array<Value>(std::ssize(kept), kept.data(), owner);
}

inline Bytes from_python(std::string_view bytes) { return { bytes.begin(), bytes.end() }; }
inline py::bytes to_python(ByteView bytes) { return std::string(bytes.begin(), bytes.end()); }

template <typename Work>
auto without_gil(Work work)
{
    const py::gil_scoped_release released;
    return work();
}

/// These throw std::invalid_argument, which reaches Python as a ValueError.
phy::Modcod modcod_named(std::string_view name);
phy::Header header_for(std::string_view argument, size_t frame_bytes, std::string_view modcod);

void bind_channel(py::module_& module);
void bind_codes(py::module_& module);
void bind_frames(py::module_& module);
void bind_packets(py::module_& module);

} // namespace gr::hamnet70::arrays
