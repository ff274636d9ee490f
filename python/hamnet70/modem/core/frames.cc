// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include "common/require.h"
#include "common/text.h"
#include "link/wire/frame.h"
#include "phy/format/crc.h"

#include <fmt/core.h>

namespace gr::hamnet70::arrays {
namespace {

link::Address address_of(std::string_view argument, std::string_view text)
{
    if (const auto address = link::Address::parse(text))
        return *address;
    throw std::invalid_argument(
        fmt::format("{} must be a callsign of up to 12 characters, '*' or '#' and HAM-64 chunks, "
                    "not '{}'",
                    argument, printable(text)));
}

py::bytes build_frame(std::string_view src,
                      std::string_view dst,
                      std::string_view payload,
                      uint8_t type,
                      bool tx_request,
                      uint8_t tx_sequence,
                      uint8_t rx_sequence)
{
    return to_python(link::serialise(link::Frame{ .type = static_cast<link::FrameType>(type),
                                                  .tx_request = tx_request,
                                                  .tx_sequence = tx_sequence,
                                                  .rx_sequence = rx_sequence,
                                                  .src = address_of("src", src),
                                                  .dst = address_of("dst", dst),
                                                  .payload = from_python(payload) }));
}

bool has_good_crc(std::string_view frame)
{
    return frame.size() >= phy::crc_bytes && phy::has_good_crc(from_python(frame));
}

py::tuple parse_frame(std::string_view bytes)
{
    require(has_good_crc(bytes), "frame does not end in a good CRC");
    const auto frame = link::parse_frame(from_python(bytes));
    require(frame.has_value(), "frame is too short for its link header");
    return py::make_tuple(frame->src.to_string(), frame->dst.to_string(), to_python(frame->payload),
                          static_cast<int>(frame->type), frame->tx_request, frame->tx_sequence,
                          frame->rx_sequence);
}

py::bytes append_crc(std::string_view data)
{
    Bytes frame = from_python(data);
    phy::append_crc(frame);
    return to_python(frame);
}

} // namespace

void bind_frames(py::module_& module)
{
    module.def("build_frame", build_frame)
        .def("parse_frame", parse_frame)
        .def("append_crc", append_crc)
        .def("has_good_crc", has_good_crc);
}

} // namespace gr::hamnet70::arrays
