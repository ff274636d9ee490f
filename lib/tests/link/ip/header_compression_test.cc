// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/header_compression.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

Bytes rtp_packet(const IpHeader& ends, uint16_t port, uint32_t number, size_t payload_bytes)
{
    Bytes udp;
    append_be(udp, port, 4);
    append_be(udp, 20 + payload_bytes, 2);
    append_be(udp, 0xC5C5, 2);
    append_be(udp, 0x80000000 | (number & 0xFFFF), 4);
    append_be(udp, uint64_t{ number } * 160, 4);
    append_be(udp, 0x12345678, 4);
    udp.insert(udp.end(), payload_bytes, 0xAA);
    return make_ip_packet({ ends.src, ends.dst, expedited_forwarding, ip_protocol::udp }, udp);
}

TEST(HeaderCompression, ASteadyCallNeedsOnlyItsUdpChecksum)
{
    HeaderCompressor compressor;
    const Bytes first = rtp_packet(flow, 5004, 1, 2);
    EXPECT_EQ(to_hex(compressor.compress(first)), "10" + to_hex(first));
    // Words 15 and 17 are the sequence number and the low half of the timestamp.
    EXPECT_EQ(to_hex(compressor.compress(rtp_packet(flow, 5004, 2, 2))), "82c5c50f0002110140aaaa");
    EXPECT_EQ(to_hex(compressor.compress(rtp_packet(flow, 5004, 3, 1))), "80c5c5aa");
}

TEST(HeaderCompression, AnyPacketComesBackByteForByte)
{
    std::mt19937 random(1);
    HeaderCompressor compressor;
    HeaderDecompressor decompressor;
    const std::array ends{ flow, IpHeader{ ip("fd70::1"), ip("fd70::2") } };
    for (uint32_t number = 0; number < 20'000; number++) {
        const auto port = static_cast<uint16_t>(random() % (1 + number / 2000));
        Bytes packet = rtp_packet(ends[random() % 2], port, number, random() % 40);
        for (unsigned changes = random() % 4 == 0 ? random() % 30 : 0; changes > 0; changes--)
            packet[1 + random() % (packet.size() - 1)] = static_cast<uint8_t>(random());
        if (random() % 20 == 0)
            packet.resize(1 + random() % packet.size());
        ASSERT_EQ(decompressor.decompress(compressor.compress(packet)), packet) << number;
    }
}

TEST(HeaderCompression, AnUnknownFlowOrWordIsRefused)
{
    HeaderDecompressor decompressor;
    EXPECT_FALSE(decompressor.decompress(hex("80c5c5aa")));
    decompressor.decompress(HeaderCompressor().compress(rtp_packet(flow, 5004, 1, 2)));
    EXPECT_FALSE(decompressor.decompress(hex("81c5c5140000")));
    EXPECT_FALSE(decompressor.decompress(hex("81c5c513")));
}

} // namespace
} // namespace gr::hamnet70::link
