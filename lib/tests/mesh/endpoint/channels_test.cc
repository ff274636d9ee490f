// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

using enum PacketType;

class Channels : public TestMesh
{
protected:
    void join(std::string_view name)
    {
        d_config.channel_keys = d_config.open_channel_keys = { named_channel_key(name) };
    }

    /// A text on the channel in node 0's name, as any member can make it.
    Packet by_any_member(size_t source_size, const SecurityInfo& security, Bytes payload) const
    {
        const Channel channel(d_config.channel_keys.at(0));
        const PublicKey key = address(0);
        Packet packet{ .type = multicast,
                       .full_source = source_size == public_key_size,
                       .channel = channel.id,
                       .source = Bytes(key.data(), key.data() + source_size),
                       .security = security,
                       .payload = std::move(payload) };
        seal(packet, PacketKeys::multicast(channel));
        return packet;
    }
};

TEST_F(Channels, AHighCounterInASendersNameDoesNotMuteItOnAnOpenChannel)
{
    for (const char* name : { "public", "club" }) {
        join(name);
        d_nodes.clear();
        line(2);
        exchange(0, chat("before"));
        for (const size_t size : { node_hint_size, public_key_size })
            play(1, by_any_member(size, { .frame_counter = 150000 }, { 0 }));
        exchange(0, chat("after"));
        EXPECT_EQ(texts_at(1), (Texts{ "before", "after" })) << name;
    }
}

TEST_F(Channels, TheReportSaysWhetherARepeaterWasHeard)
{
    boot(0);
    EXPECT_EQ(exchange(0, chat()).repeated, false);
    line(2);
    EXPECT_EQ(exchange(0, chat()).repeated, true);
}

TEST_F(Channels, ALineWhoseRepeatWasLostIsRepeatedAgainAndShownOnce)
{
    line(3);
    d_is_lost = [&](const Sent&) { return d_sent.size() == 2; };
    EXPECT_EQ(exchange(0, chat()).repeated, true);
    EXPECT_EQ(texts_at(1), Texts{ "cq" });
    EXPECT_EQ(texts_at(2), Texts{ "cq" });
}

TEST_F(Channels, PastedLinesKeepTheirOrderAcrossRepeaters)
{
    line(5);
    Texts lines;
    for (int i = 0; i < 20; ++i)
        node(0).send(chat(lines.emplace_back(std::to_string(i))), d_now);
    run();
    EXPECT_EQ(texts_at(4), lines);
}

TEST_F(Channels, PublicAllowsFiveHopsOrSevenWithARegion)
{
    join("public");
    d_config.flood_hops = 15;
    boot(0);
    exchange(0, chat());
    EXPECT_EQ(d_sent.at(0).packet.flood_hops, (FloodHops{ .remaining = 5 }));
    d_config.repeater.default_region = 1;
    boot(0);
    exchange(0, chat());
    EXPECT_EQ(d_sent.at(0).packet.flood_hops, (FloodHops{ .remaining = 7 }));
}

TEST_F(Channels, RepeatersHoldOthersToThoseHops)
{
    join("public");
    d_config.mode = Mode::unlicensed;
    line(9);
    Packet packet = by_any_member(public_key_size, {}, text_payload("far"));
    packet.flood_hops = FloodHops{ .remaining = 15 };
    play(1, packet);
    EXPECT_EQ(texts_at(6), Texts{ "far" });
    EXPECT_EQ(texts_at(7), Texts{});
}

TEST_F(Channels, PublicHasNoBlindUnicastAndNoChatUnderAHint)
{
    join("public");
    line(2);
    Message blind = text_to(1);
    blind.channel = 0;
    EXPECT_TRUE(exchange(0, blind).acknowledged);
    EXPECT_EQ(d_sent.at(0).packet.type, unicast_ack_requested);
    EXPECT_EQ(node(0).send(chat(std::string(180, 'x')), d_now).refusal(), Reason::message_too_long);
    play(1, by_any_member(node_hint_size, {}, text_payload("who am I?")));
    EXPECT_EQ(texts_at(1), Texts{ "hi" });
    EXPECT_EQ(node(1).counters()[Reason::forbidden_on_channel], 1);
}

TEST_F(Channels, EmergencyTextIsReadableSignedAndWholeOrNotShown)
{
    join("EMERGENCY");
    d_config.mode = Mode::unlicensed;
    line(2);
    exchange(0, chat("mayday"));
    const Packet sent = d_sent.at(0).packet;
    EXPECT_FALSE(sent.is_encrypted());
    const Delivery delivery = node(1).take_deliveries().at(0);
    EXPECT_EQ(text_of(delivery.payload), "mayday");
    EXPECT_TRUE(delivery.proven);

    Bytes altered = sent.payload;
    altered.back() = '!';
    for (const Packet& packet :
         { by_any_member(public_key_size, {}, text_payload("unsigned")),
           by_any_member(public_key_size, sent.security, altered),
           by_any_member(public_key_size, { .frame_counter = 7 }, sent.payload),
           by_any_member(public_key_size, { .encrypted = true }, sent.payload),
           by_any_member(node_hint_size, sent.security, sent.payload) })
        play(1, packet);
    EXPECT_EQ(node(1).counters()[Reason::forbidden_on_channel], 5);
}

TEST_F(Channels, AnEmergencyGetsIntoAFullQueue)
{
    boot(1);
    join("emergency");
    boot(0);
    exchange(0, chat("mayday"));
    const Packet mayday = d_sent.at(0).packet;
    for (uint8_t i = 0; i < TransmitQueue::capacity; ++i)
        node(1).receive(hex("c1 30 1122" + to_hex(Bytes{ i }) + "425cac"), {}, d_now);
    play(1, mayday);
    EXPECT_LE(
        std::ranges::find(d_sent, multicast, [](const Sent& sent) { return sent.packet.type; }) -
            d_sent.begin(),
        1);
}

} // namespace
} // namespace gr::hamnet70::mesh
