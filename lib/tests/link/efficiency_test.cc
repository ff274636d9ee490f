// SPDX-License-Identifier: GPL-3.0-or-later
// What selective repeat and the ladder of MODCODs carry, in virtual time.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

sim::LinkScenario brief(const sim::ClientGroup& client = {})
{
    return { .groups = { client }, .warm_up = seconds(10), .duration = seconds(40) };
}

double goodput(const sim::LinkScenario& scenario) { return sim::run(scenario).goodput_bit_rate; }

TEST(Efficiency, RandomLossCostsLittleMoreThanWhatIsLost)
{
    for (const bool ladder : { false, true }) {
        sim::LinkScenario scenario =
            brief({ .traffic = { .download = !ladder, .upload = ladder } });
        scenario.config.ladder = ladder;
        const double lossless = goodput(scenario);
        for (const double loss : { 0.05, 0.1, 0.2, 0.3 }) {
            scenario.channel.extra_loss = loss;
            EXPECT_GT(goodput(scenario), 0.85 * (1 - loss) * lossless) << loss << ", " << ladder;
        }
    }
}

TEST(Efficiency, AStrongLinkNearsTheFastestModcodInEitherDirection)
{
    // 256-QAM 7/8 has 7 bits in a symbol, and a pilot after 31 symbols.
    for (const bool upload : { false, true })
        EXPECT_GT(goodput(brief({ .esn0_db = 30, .traffic = { !upload, upload } })), 0.88 * 678e3);
}

TEST(Efficiency, SmallPacketsShareFrames)
{
    sim::LinkScenario scenario = brief();
    scenario.duration = seconds(10);
    const double full = goodput(scenario);
    for (const size_t bytes : { 60, 200 }) {
        scenario.packet_bytes = bytes;
        EXPECT_GT(goodput(scenario), 0.95 * full) << bytes;
    }
}

TEST(Efficiency, APingBesideATransferTakesUnderAQuarterSecond)
{
    for (const bool upload : { false, true }) {
        const auto result = sim::run(brief({ .traffic = { !upload, upload, true } }));
        EXPECT_LT(result.clients[0].ping_time.value().median_s, 0.25) << upload;
    }
}

TEST(Efficiency, TheWindowSuitsASlowRadio)
{
    EXPECT_GT(goodput(brief({ .turnaround = seconds(0.3) })), 390e3);
}

TEST(Efficiency, VoicePassesABulkFrameThatIsLostAgainAndAgain)
{
    TestNetwork network(1);
    ASSERT_TRUE(network.connect());
    network.filter = [](size_t, const Frame& frame) {
        const auto chunk = parse_chunk(frame.payload);
        return chunk && chunk->lane == Lane::ordinary;
    };
    const Bytes bulk = numbered_packet(flow, 1500, 0);
    network.send(0, bulk);
    IpHeader voice = flow;
    voice.dscp = expedited_forwarding;
    for (uint32_t number = 0; number < 20; number++)
        EXPECT_TRUE(network.delivers(0, 1, numbered_packet(voice, 80, number), 0.5)) << number;
    network.filter = {};
    network.run_for(seconds(2));
    EXPECT_EQ(network.received[1].back(), bulk);
}

TEST(Efficiency, OnlyTheLostFrameIsRepeatedAndByteForByte)
{
    TestNetwork network(1);
    ASSERT_TRUE(network.connect());
    std::vector<Frame> chunks;
    network.filter = [&](size_t, const Frame& frame) {
        if (!parse_chunk(frame.payload))
            return false;
        chunks.push_back(frame);
        return chunks.size() == 2;
    };
    std::vector<Bytes> sent;
    for (uint32_t number = 0; number < 12; number++)
        network.send(0, sent.emplace_back(numbered_packet(flow, 1400, number)));
    network.run_for(seconds(2));
    EXPECT_EQ(network.received[1], sent);
    EXPECT_EQ(network.count(0, "frames_repeated"), 1U);
    EXPECT_EQ(std::count(chunks.begin(), chunks.end(), chunks[1]), 2);
}

TEST(Efficiency, EitherEndCanKeepToGoBackNAndTheStandardModcods)
{
    for (const size_t modest : { 0, 1 }) {
        for (bool Config::*feature :
             { &Config::extensions, &Config::selective_repeat, &Config::ladder }) {
            TestNetwork network(
                1, [&](Stations& stations) { stations[modest].config.*feature = false; });
            bool streams = false;
            network.on_burst = [&](size_t from, const Burst& burst) {
                for (const phy::Packet& packet : burst) {
                    const Frame frame = parse_frame(packet.frame).value();
                    streams |= is_stream_frame(frame);
                    EXPECT_TRUE(!phy::is_ladder(packet.modcod) ||
                                (from != modest && frame.management() == Management::beacon));
                }
            };
            ASSERT_TRUE(network.connect());
            EXPECT_TRUE(network.delivers(0, 1, 1500) && network.delivers(1, 0, 1500));
            EXPECT_EQ(streams, feature == &Config::ladder);
        }
    }
}

} // namespace
} // namespace gr::hamnet70::link
