// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/path_mtu.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(IpPacket, ChecksumMatchesRfc1071)
{
    EXPECT_EQ(ones_complement_sum(hex("0001f203f4f5f6f7")), 0xDDF2);
}

TEST(PathMtu, ClampsAnMssAtAnyAlignmentAndKeepsTheChecksumRight)
{
    for (const char* options :
         { "020405b401010101", "01020405b4010101", "0303070101020405b4000000" }) {
        Bytes tcp = hex("c0011b58"
                        "00000001"
                        "00000000"
                        "0002ffff"
                        "00000000");
        append(tcp, hex(options));
        tcp[12] = static_cast<uint8_t>(tcp.size() << 2);
        Bytes packet = make_ip_packet({ ip("fd70::2"), ip("fd70::1"), 0, ip_protocol::tcp }, tcp);
        const auto sum = [&] {
            return ones_complement_sum(ByteView(packet).subspan(8), 6 + tcp.size());
        };
        store_u16(packet, 56, ~sum());

        EXPECT_TRUE(clamp_mss(packet, 753));
        EXPECT_NE(to_hex(packet).find("020402b5"), std::string::npos) << options;
        EXPECT_EQ(sum(), 0xFFFF) << options;
        EXPECT_FALSE(clamp_mss(packet, 753));
    }
}

TEST(PathMtu, IcmpOnlyWhereTheProtocolAllows)
{
    const Bytes ipv6 = numbered_packet({ ip("fd70::1"), ip("fd70::2") }, 2000, 0);
    EXPECT_FALSE(too_big_error(ipv6, 753));
    const Bytes error = too_big_error(ipv6, 1400).value();
    EXPECT_EQ(to_hex(ByteView(error).subspan(40, 2)), "0200");
    EXPECT_EQ(read_be(ByteView(error).subspan(44, 4)), 1400U);
    EXPECT_EQ(ones_complement_sum(ByteView(error).subspan(8), 58 + error.size() - 40), 0xFFFF);
    EXPECT_FALSE(too_big_error(error, 1400));
    EXPECT_FALSE(
        too_big_error(numbered_packet({ ip("10.70.0.1"), ip("224.0.0.1") }, 1500, 0), 753));
}

} // namespace
} // namespace gr::hamnet70::link
