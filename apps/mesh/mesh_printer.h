// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"

#include <cstdint>
#include <gnuradio/hamnet70/mesh_node.h>
#include <string_view>
#include <vector>

namespace gr::hamnet70::app {

/// The standard output of `mesh node`, for people or as JSON lines.
class MeshPrinter
{
public:
    struct Style {
        bool json = false;
        /// Gives a channel's name beside its number.
        bool name_channels = false;
    };

    explicit MeshPrinter(Style style) : d_style(style) {}

    void received(const Pdu& pdu) const;
    /// The block's report for the line that its `id` gives.
    void report(const Metadata& report, bool with_hops) const;
    /// For a line that never reached the block.
    void outcome(int64_t line, std::string_view result, std::string_view reason = {}) const;
    void stations(const std::vector<mesh_station>& stations) const;
    void help(std::string_view text) const;

private:
    Style d_style;
};

} // namespace gr::hamnet70::app
