// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"
#include "tests/mesh/support.h"

namespace gr::hamnet70::mesh {
namespace {

std::optional<Reason> fault_of(const std::string& text)
{
    return Packet::parse(hex(text)).refusal();
}

TEST(Packet, ReadsEveryFieldOfAUnicast)
{
    const Packet packet =
        packet_of("d9 52 aabbcc 112233 30 01020304 beef 20 ff 6869 0001020304050607");
    EXPECT_EQ(packet.type, PacketType::unicast_ack_requested);
    EXPECT_EQ(packet.flood_hops, (FloodHops{ .remaining = 5, .accumulated = 2 }));
    EXPECT_EQ(packet.destination, hex("aabbcc"));
    EXPECT_EQ(packet.source, hex("112233"));
    EXPECT_EQ(packet.security,
              (SecurityInfo{ .mic_size = 8, .frame_counter = 0x01020304, .salt = 0xBEEF }));
    EXPECT_TRUE(packet.options.contains(OptionNumber::trace_route));
    EXPECT_EQ(packet.payload, hex("6869"));
    EXPECT_EQ(packet.trailer, hex("0001020304050607"));
}

TEST(Packet, ChannelPacketsCarryTheirAddressesBehindTheOptions)
{
    const Packet blind = packet_of("f0 c4a1 00 00000001 60 ff aabbcc 112233 68 01020304");
    EXPECT_EQ(blind.channel, hex("c4a1"));
    EXPECT_EQ(to_hex(blind.clear_destination()), "aabbcc");
    EXPECT_EQ(to_hex(blind.clear_source()), "112233");
    EXPECT_EQ(blind.payload, hex("68"));
    EXPECT_TRUE(packet_of("e0 c4a1 80 00000001 ff 112233 68 01020304").clear_source().empty());
}

TEST(Packet, EveryTypeIsRebuiltExactly)
{
    const std::string key(64, '7');
    for (const std::string& text : std::vector<std::string>{
             "c0 112233", "c0 112233 ff", "c5 f0" + key + "ff 01", "c8 0102030405060708",
             "c9 11 22 abcd ff 0102030405060708", "d0 aabbcc 112233 00 00000001 01020304",
             "dc aabbcc" + key + "d0 00000001 5a17 ff 01 0102030405060708090a0b0c",
             "e4 c4a1 80 00000001 ff" + key + "01020304",
             "f1 00 c4a1 00 00000001 ff aabbcc 112233 01020304",
             "f8 c4a1 80 00000001 ff aabbcc 112233 ffff 01020304" })
        EXPECT_EQ(packet_of(text).serialize(), hex(text)) << text;
}

TEST(Packet, EveryOptionIsReadAndRebuilt)
{
    const std::string text =
        "c0 112233 22aaaa 12bbbb 121eab 1182 10 1457c479b8 1401020304 11fd 125a0a 127853 025242";
    const Packet packet = packet_of(text);
    std::string names;
    for (const Option& option : packet.options)
        names += std::string(name(option.number)) + " ";
    EXPECT_EQ(
        names,
        "trace_route source_route operator_callsign minimum_rssi route_retry station_callsign "
        "ack_mic minimum_snr trace_signal region_code region_code ");
    EXPECT_EQ(regions_of(packet), (std::vector<RegionCode>{ 0x7853, 0x5242 }));
    EXPECT_EQ(callsign_text(*packet.options.find(OptionNumber::station_callsign)), "NA1SS");
    EXPECT_EQ(packet.serialize(), hex(text));
}

TEST(Packet, LongDeltasAndLengthsUseExtensionBytes)
{
    Packet packet{ .source = hex("112233") };
    packet.options.add(OptionNumber{ 12 }, Bytes(12));
    packet.options.add(OptionNumber{ 25 }, Bytes(13));
    packet.options.add(OptionNumber{ 25 + 268 });
    packet.options.add(OptionNumber{ 25 + 268 + 269 });
    const std::string text =
        "c0 112233 cc" + std::string(24, '0') + "dd0000" + std::string(26, '0') + "d0ff e00000";
    EXPECT_EQ(packet.serialize(), hex(text));
    EXPECT_EQ(packet_of(text), packet);
}

TEST(Packet, EachMalformationHasItsReason)
{
    EXPECT_EQ(fault_of(""), Reason::truncated);
    EXPECT_EQ(fault_of("c1"), Reason::truncated);
    EXPECT_EQ(fault_of("c4 112233"), Reason::truncated);
    EXPECT_EQ(fault_of("c8 01020304050607"), Reason::truncated);
    EXPECT_EQ(fault_of("c0 112233 24 aaaa"), Reason::truncated);
    EXPECT_EQ(fault_of("c0 112233 e0 00"), Reason::truncated);
    EXPECT_EQ(fault_of("d0 aabbcc 112233 60 00000001 01020304"), Reason::truncated);
    EXPECT_EQ(fault_of("e0 c4a1 00 00000001 ff 1122 01020304"), Reason::truncated);
    EXPECT_EQ(fault_of("80 112233"), Reason::bad_version);
    EXPECT_EQ(fault_of("c2 112233"), Reason::reserved_bits);
    EXPECT_EQ(fault_of("d0 aabbcc 112233 01 00000001 01020304"), Reason::reserved_bits);
    EXPECT_EQ(fault_of("c0 112233 f0"), Reason::bad_option);
    EXPECT_EQ(fault_of("c0 112233 0f"), Reason::bad_option);
    EXPECT_EQ(fault_of("c0 112233 e0ffff"), Reason::bad_option);
    EXPECT_EQ(fault_of("c0 112233 31 aa"), Reason::bad_option);
    EXPECT_EQ(fault_of("c0 112233 b1 aa"), Reason::bad_option);
    EXPECT_EQ(fault_of("c8 ff 00 0102030405060708"), Reason::ack_with_payload);
    EXPECT_EQ(fault_of("c0 112233 ff" + std::string(2 * 250, '0')), std::nullopt);
    EXPECT_EQ(fault_of("c0 112233 ff" + std::string(2 * 251, '0')), Reason::too_long);
}

TEST(Packet, TypeFiveIsNotRoutable) { EXPECT_EQ(fault_of("e9 50 112233"), Reason::reserved_type); }

TEST(Packet, OptionsThatMayAppearOnceAreRefusedTwice)
{
    for (const std::string option : { "20", "30", "50", "60", "90" })
        EXPECT_EQ(fault_of("c0 112233" + option + "00"), Reason::repeated_option) << option;
}

TEST(Packet, WhateverParsesIsRebuiltExactly)
{
    Random random(1);
    size_t parsed = 0;
    for (int i = 0; i < 50000; ++i) {
        Bytes bytes(1 + random() % 60);
        for (uint8_t& byte : bytes)
            byte = random() % 4 == 0
                       ? 0xFF
                       : static_cast<uint8_t>(random() & (random() % 2 == 0 ? 0xF0 : 0xFF));
        bytes[0] = static_cast<uint8_t>(0xC0 | (random() & 0x3D));
        if (const auto packet = Packet::parse(bytes)) {
            ++parsed;
            ASSERT_EQ(packet->serialize(), bytes);
        }
    }
    EXPECT_GT(parsed, 2000);
}

TEST(Packet, AssociatedDataHasOnlyWhatRepeatersKeep)
{
    EXPECT_EQ(packet_of("d1 52 aabbcc 112233 00 00000009 22aaaa 221eab 1182 ff 68 01020304")
                  .associated_data(),
              hex("d0 00040002 1eab 00050001 82 aabbcc 112233 00 00000009"));
    EXPECT_EQ(packet_of("f0 c4a1 00 00000009 ff aabbcc 112233 68 01020304").associated_data(),
              hex("f0 aabbcc c4a1 112233 00 00000009"));
}

TEST(Region, CodesAreThoseOfTheSpecification)
{
    EXPECT_EQ(region_code("SJC"), 0x7853);
    EXPECT_EQ(region_code("us"), 0x8638);
    EXPECT_EQ(region_code("Willamette Valley"), 0xB02D);
    EXPECT_EQ(region_code("East Bay"), 0x36E2);
    EXPECT_EQ(region_code("Rogue Valley"), 0xC0F9);
    EXPECT_EQ(region_code("Wasatch Front"), 0xEEDF);
    EXPECT_EQ(region_code("0x31d9"), 0x31D9);
    EXPECT_THROW(region_code(""), std::invalid_argument);
    EXPECT_THROW(region_code(std::string(25, 'a')), std::invalid_argument);
}

TEST(Payload, TextIsFoundBehindItsOptions)
{
    EXPECT_EQ(text_payload("hi"), hex("03 ff 6869"));
    EXPECT_EQ(text_of(hex("03 21ff ff 6869")), "hi");
    EXPECT_EQ(text_of(hex("03 2f")), std::nullopt);
    EXPECT_EQ(text_of(hex("07 ff 6869")), std::nullopt);
}

TEST(Framing, PacketsTravelInConnectionlessFramesOfProtocolF8)
{
    const auto frame =
        link::parse_frame(to_frame(hex("c0112233"), link::require_callsign("", "N0CALL")));
    ASSERT_TRUE(frame);
    EXPECT_EQ(frame->type, link::FrameType::connectionless);
    EXPECT_TRUE(frame->dst.is_broadcast());
    EXPECT_EQ(frame->payload, hex("f8 c0112233"));
    EXPECT_EQ(to_hex(packet_in(*frame).value()), "c0112233");
    EXPECT_FALSE(packet_in({ .type = link::FrameType::connectionless, .payload = hex("f9 00") }));
    EXPECT_FALSE(packet_in({ .type = link::FrameType::data, .payload = hex("f8 00") }));
}

TEST(Framing, FrameTimeIsTheLongestPacketPlusTheTurnaround)
{
    // 255 + 15 bytes code to 1444 symbols, with 75 of preamble and header and 48 of ramps.
    EXPECT_EQ(timing_for(100e3, 0.04).frame(), seconds(0.01567 + 0.04));
}

} // namespace
} // namespace gr::hamnet70::mesh
