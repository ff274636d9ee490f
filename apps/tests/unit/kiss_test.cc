// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/kiss.h"
#include "kiss/tnc.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::app {
namespace {

using namespace std::string_literals;

TEST(Kiss, EscapesAsThePaperHasIt)
{
    EXPECT_EQ(io::to_kiss(Bytes{ 'A', 0xC0, 0xDB, 0xDC }), "\xC0\0A\xDB\xDC\xDB\xDD\xDC\xC0"s);
    EXPECT_EQ(io::parse_kiss("\0A\xDB\xDC\xDB\xDD\xDC"s).data, (Bytes{ 'A', 0xC0, 0xDB, 0xDC }));
    EXPECT_EQ(io::parse_kiss("\x01\x1E").kind, io::KissFrame::Kind::setting);
    EXPECT_EQ(io::parse_kiss("\xDB\xDCx").port, 12);
    for (const std::string& rubbish : { "\0A\xDB"s, "\0\xDBz"s, "GET /"s })
        EXPECT_THROW(io::parse_kiss(rubbish), std::invalid_argument);
}

/// Two stations with much to send, which hear of each other's bursts 5 ms late.
TEST(Tnc, TwoBusyStationsShareTheChannelWithFewCollisions)
{
    std::vector<Tnc> stations;
    for (const char* call : { "N0CALL", "N1CALL" })
        stations.emplace_back(Tnc::Config{ .call = link::require_callsign("call", call),
                                           .seed = stations.size() + 1 });
    std::array<Time, 2> starts{};
    std::array<Time, 2> ends{};
    std::array<size_t, 2> frames{};
    size_t bursts = 0;
    size_t collisions = 0;
    for (Time now = Time() + seconds(1); now < Time() + seconds(61); now += seconds(0.001)) {
        for (const size_t us : { 0, 1 }) {
            const size_t them = 1 - us;
            if (now == starts[them] + seconds(0.005))
                stations[us].packet_heard(ends[them] - now, now);
            while (stations[us].has_room())
                stations[us].send(Bytes(256, 'x'), now);
            const auto burst = stations[us].poll(now);
            if (burst.empty())
                continue;
            bursts++;
            collisions += now < ends[them] ? 1 : 0;
            starts[us] = ends[us] = now;
            for (const phy::Packet& packet : burst) {
                ends[us] += seconds(
                    static_cast<double>(phy::packet_symbols(packet.frame.size(), packet.modcod)) /
                    100e3);
                frames[us] += stations[them].receive(packet.frame) == Bytes(256, 'x') ? 1 : 0;
            }
        }
    }
    EXPECT_LT(20 * collisions, bursts);
    EXPECT_GT(std::min(frames[0], frames[1]), 1400); // the channel holds 3700 in all
}

} // namespace
} // namespace gr::hamnet70::app
