// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/multipath.h"

#include "phy/dsp/vector_maths.h"
#include "sim/channel/burst_channel.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::sim {
namespace {

TEST(Multipath, SpreadsDelaysAsTheStandardsProfilesDo)
{
    // The RMS delay spreads that follow from the tables in 3GPP TS 45.005.
    for (const auto& [terrain, spread_us] :
         { std::pair{ Terrain::town, 1.06 }, { Terrain::hills, 3.92 } }) {
        constexpr double rate_hz = 20e6;
        std::array<double, 3> moments{};
        for (uint32_t seed = 0; seed < 300; seed++) {
            phy::Samples response(400);
            response[0] = 1;
            Multipath({ terrain, 50 }, rate_hz, 1e6, seed).apply(0, response);
            for (size_t i = 0; i < response.size(); i++)
                for (size_t n = 0; n < moments.size(); n++)
                    moments[n] += std::norm(response[i]) * std::pow(i / rate_hz * 1e6, n) / 300;
        }
        EXPECT_NEAR(moments[0], 1, 0.15);
        const double mean = moments[1] / moments[0];
        EXPECT_NEAR(std::sqrt(moments[2] / moments[0] - mean * mean), spread_us, 0.1 * spread_us);
    }
}

TEST(Multipath, KeepsThePowerAtRestAndDoesNotDependOnTheChunks)
{
    BurstChannel channel(1);
    const phy::Packet packet = channel.random_packet(phy::Modcod::qpsk, 700);
    const phy::Samples sent = channel.burst({ &packet, 1 }, {});
    for (uint32_t seed = 0; seed < 5; seed++) {
        phy::Samples whole = sent;
        Multipath({ Terrain::hills, 0 }, 3.2e6, 800e3, seed).apply(0, whole);
        EXPECT_NEAR(phy::mean_power(whole), 1, 0.1);

        whole = sent;
        phy::Samples pieces = sent;
        Multipath({ Terrain::hills, 120 }, 400e3, 100e3, seed).apply(77, whole);
        Multipath piecewise({ Terrain::hills, 120 }, 400e3, 100e3, seed);
        for (size_t at = 0; at < sent.size(); at += 333)
            piecewise.apply(77 + at,
                            std::span(pieces).subspan(at, std::min<size_t>(333, sent.size() - at)));
        phy::add_scaled(whole, -1, pieces.data());
        EXPECT_LT(phy::mean_power(pieces), 1e-10);
    }
}

} // namespace
} // namespace gr::hamnet70::sim
