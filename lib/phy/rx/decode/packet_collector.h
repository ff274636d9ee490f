// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"
#include "phy/rx/decode/head_finder.h"
#include "phy/rx/decode/reception.h"

#include <deque>
#include <functional>

namespace gr::hamnet70::phy {

/// A packet whose header has been read.
struct Arrival {
    Acquisition acquisition;
    Header header;
    bool overlapped = false; ///< another preamble lies inside it, so it most likely broke off

    /// One past its last symbol, in samples.
    double end() const
    {
        return acquisition.position +
               static_cast<double>(samples_per_symbol * header.packet_symbols());
    }

    /// As far as the preamble tells.
    SignalReport report(double symbol_rate_hz) const;
};

/// Reads the header behind each preamble, and holds the samples until the packet is complete.
/// Several packets can be pending, since one may begin inside another.
class PacketCollector
{
public:
    struct Callbacks {
        std::function<void(const Arrival&, double remaining_symbols)> on_header;
        std::function<void()> on_bad_header;
        std::function<void(const Arrival&, const PacketSamples&)> on_complete;
        /// Too many packets began inside this one.
        std::function<void(const Arrival&)> on_abandoned;
        /// A packet of the ladder whose preamble was too weak to be reported. May be empty.
        std::function<void()> on_found_by_sweep;
    };

    PacketCollector(double symbol_rate_hz, Callbacks callbacks)
        : d_callbacks(std::move(callbacks)), d_reader(symbol_rate_hz)
    {
    }

    /// Takes a PreambleFinder's output.
    void process(SampleView channel, SampleView removed, std::span<const Acquisition> acquisitions);

    /// The stream ends: completes what is pending as if silence followed.
    void finish();

private:
    void serve_until(int64_t position);
    void read_header(const Acquisition& acquisition);
    bool step_ladder_before(int64_t position);
    void admit(const Acquisition& acquisition, const Header& header);

    Callbacks d_callbacks;
    ChannelWindow d_window;
    std::deque<Acquisition> d_headers_due;
    HeadFinder d_ladder_heads;
    std::vector<Arrival> d_pending;
    HeaderReader d_reader;
};

} // namespace gr::hamnet70::phy
