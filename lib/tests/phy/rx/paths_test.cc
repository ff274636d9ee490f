// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/receiver.h"
#include "sim/channel/burst_channel.h"
#include "sim/channel/interferer.h"
#include "sim/channel/multipath.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::phy {
namespace {

/// Bursts of three frames, each from another place, at four samples a symbol.
class PathsTest : public testing::Test
{
protected:
    struct Link {
        std::string_view modcod;
        double symbol_rate_hz;
        sim::MultipathConfig multipath;
        sim::InterferenceConfig band;
    };
    static constexpr size_t places = 8;

    /// The share of the frames that arrive at 20 dB.
    double share_over(const Link& link)
    {
        const double sample_rate_hz = 4 * link.symbol_rate_hz;
        std::vector<Bytes> sent;
        size_t right = 0;
        Receiver receiver({ sample_rate_hz, link.symbol_rate_hz },
                          { .on_frame = [&](const ReceivedFrame& frame) {
                              EXPECT_EQ(std::count(sent.begin(), sent.end(), frame.frame), 1);
                              right++;
                          } });
        sim::Interferer interferer(sample_rate_hz, 1, 1);
        interferer.configure(link.band);
        for (uint32_t place = 0; place < places; place++) {
            std::vector<Packet> packets;
            for (int i = 0; i < 3; i++) {
                packets.push_back(channel.random_packet(parse_modcod(link.modcod).value(), 1500));
                sent.push_back(packets.back().frame);
            }
            Samples samples = channel.burst(packets, channel.random_impairments(200, 10));
            samples.insert(samples.begin(), 2000, Sample());
            samples.resize(samples.size() + 400);
            sim::Multipath(link.multipath, sample_rate_hz, link.symbol_rate_hz, place)
                .apply(0, samples);
            channel.add_noise(samples, 20);
            interferer.add_to(samples);
            receiver.process(samples);
            found = receiver.interference();
            reports += found.interferers.size() + (found.impulses_per_s > 0 ? 1 : 0);
        }
        receiver.flush();
        return static_cast<double>(right) / static_cast<double>(sent.size());
    }

    sim::BurstChannel channel{ 1 };
    InterferenceReport found;
    size_t reports = 0;
};

using sim::Terrain;

TEST_F(PathsTest, WideChannelsCrossTownsAndHillsAndReportNoInterference)
{
    EXPECT_GT(share_over({ "64qam-2/3", 400e3, { Terrain::town } }), 0.9);
    EXPECT_GT(share_over({ "64qam-2/3", 800e3, { Terrain::town } }), 0.9);
    EXPECT_GT(share_over({ "64qam-2/3", 800e3, { Terrain::hills } }), 0.9);
    EXPECT_EQ(reports, 0);
}

TEST_F(PathsTest, TheStandardCodeCrossesHills)
{
    EXPECT_GT(share_over({ "16qam", 100e3, { Terrain::hills } }), 0.85);
}

TEST_F(PathsTest, FollowsEachEchoInACar)
{
    EXPECT_GT(share_over({ "16qam-3/4", 100e3, { Terrain::hills, 50 } }), 0.8);
    EXPECT_GT(share_over({ "16qam-3/4", 400e3, { Terrain::town, 50 } }), 0.8);
    EXPECT_GT(share_over({ "16qam-2/3", 100e3, { Terrain::hills, 120 } }), 0.8);
}

TEST_F(PathsTest, SubtractsANeighbourAmongEchoesAndNamesItAtAnyRate)
{
    for (const double symbol_rate_hz : { 56e3, 800e3 }) {
        const Link link{
            "16qam-3/4", symbol_rate_hz, { Terrain::hills }, { .dmr_stations = { { 12e3, 6 } } }
        };
        EXPECT_GT(share_over(link), 0.8) << symbol_rate_hz;
        ASSERT_EQ(found.interferers.size(), 1) << symbol_rate_hz;
        EXPECT_NEAR(found.interferers[0].offset_hz, 12e3, 1500);
    }
}

} // namespace
} // namespace gr::hamnet70::phy
