// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include "common/text.h"
#include "phy/tx/burst.h"

#include <fmt/core.h>

namespace gr::hamnet70::arrays {

phy::Modcod modcod_named(std::string_view name)
{
    if (const auto modcod = phy::parse_modcod(name))
        return *modcod;
    throw std::invalid_argument(
        fmt::format("modcod must be {}, not '{}'", phy::modcod_choices(), printable(name)));
}

phy::Header header_for(std::string_view argument, size_t frame_bytes, std::string_view modcod)
{
    const phy::Header header{ modcod_named(modcod), frame_bytes };
    if (!phy::fits(header))
        throw std::invalid_argument(fmt::format("{}: {} holds {} to {} bytes, not {}", argument,
                                                header.modcod->name, phy::shortest_frame_bytes,
                                                header.modcod->max_frame_bytes, frame_bytes));
    return header;
}

} // namespace gr::hamnet70::arrays

PYBIND11_MODULE(_core, module)
{
    using namespace gr::hamnet70::arrays;
    module.def("check_fit", [](std::string_view argument, size_t bytes, std::string_view modcod) {
        header_for(argument, bytes, modcod);
    });
    bind_channel(module);
    bind_codes(module);
    bind_frames(module);
    bind_packets(module);
}
