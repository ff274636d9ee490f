// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/frame_clock.h"

#include "phy/rx/receiver.h"
#include "sim/channel/burst_channel.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::search {
namespace {

struct Heard {
    phy::Samples samples;
    std::vector<phy::ReceivedFrame> frames;
};

Heard hear(sim::BurstChannel& channel, phy::Modcod modcod, double clock_ppm, double esn0_db)
{
    const phy::Packet packet = channel.random_packet(modcod, 40);
    sim::Impairments impairments = channel.random_impairments(5e3, 0);
    impairments.clock_ppm = clock_ppm;
    Heard heard{ channel.burst({ &packet, 1 }, impairments) };
    channel.add_noise(heard.samples, esn0_db);
    phy::Receiver receiver({}, { .on_frame = [&](auto& frame) { heard.frames.push_back(frame); } });
    receiver.process(heard.samples);
    receiver.flush();
    return heard;
}

TEST(FrameClock, FindsTheRateOfOneShortFrameWithinItsStatedDeviation)
{
    struct Case {
        phy::Modcod modcod;
        double esn0_db;
        double most_deviation_hz;
    };
    sim::BurstChannel channel(1);
    for (const Case& given :
         { Case{ phy::Modcod::qam16, 25, 8 }, Case{ phy::ladder_modcods.front(), 0, 10 } }) {
        for (const double clock_ppm : { -200.0, -50.0, 0.0, 130.0 }) {
            const Heard heard = hear(channel, given.modcod, clock_ppm, given.esn0_db);
            ASSERT_EQ(heard.frames.size(), 1U);
            const auto rate = measure_symbol_rate(heard.samples, {}, heard.frames[0]);
            ASSERT_TRUE(rate);
            EXPECT_NEAR(rate->measured_hz, 100e3 / (1 + 1e-6 * clock_ppm), 3 * rate->deviation_hz);
            EXPECT_LT(rate->deviation_hz, given.most_deviation_hz);
        }
    }
}

TEST(FrameClock, GivesNothingForSamplesThatLackThePacket)
{
    sim::BurstChannel channel(1);
    const Heard heard = hear(channel, phy::Modcod::qpsk, 0, 20);
    ASSERT_EQ(heard.frames.size(), 1U);
    EXPECT_FALSE(measure_symbol_rate(std::span(heard.samples).first(500), {}, heard.frames[0]));
    EXPECT_FALSE(measure_symbol_rate(phy::Samples(heard.samples.size()), {}, heard.frames[0]));
}

} // namespace
} // namespace gr::hamnet70::search
