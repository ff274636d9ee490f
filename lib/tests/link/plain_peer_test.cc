// SPDX-License-Identifier: GPL-3.0-or-later
// Our stations against scripted peers that know only the specification.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

using phy::Modcod;
using Frames = std::vector<Frame>;

const Address digipeater_call = call("N0DIGI");
const Address client_call = call("N0CALL-1");
const IpHeader down{ ip("10.70.0.1"), ip("10.70.0.2") };
const IpHeader up{ down.dst, down.src };

Bytes with_protocol(uint8_t protocol, Bytes packet)
{
    packet.insert(packet.begin(), protocol);
    return packet;
}

/// Lets a script talk to one of our stations, in virtual time.
class Script
{
public:
    explicit Script(const Config& config, uint64_t seed = 1) : d_random(seed)
    {
        if (config.role == Role::digipeater)
            mac = std::make_unique<Digipeater>(config, std::vector<Lease>());
        else
            mac = std::make_unique<Client>(config);
    }

    /// The frames of the station's next burst that get through.
    Frames listen(double limit_s = 3)
    {
        const Time end = now + seconds(limit_s);
        for (run(end, true); is_only_a_ladder_beacon(d_burst); run(end, true))
            d_burst.clear();
        Frames frames;
        for (const phy::Packet& packet : std::exchange(d_burst, {})) {
            now += mac->config().airtime(packet.frame.size(), packet.modcod);
            const Frame frame = parse_frame(packet.frame).value();
            EXPECT_LE(packet.frame.size(), packet.modcod->max_frame_bytes);
            EXPECT_NE(frame.type, FrameType::connectionless);
            if (phy::is_ladder(packet.modcod)) {
                EXPECT_EQ(frame.management(), Management::beacon);
                continue;
            }
            EXPECT_TRUE(frame.type != FrameType::data || frame.payload[0] == 0x00 ||
                        frame.payload[0] == 0x10);
            EXPECT_TRUE(frame.type != FrameType::empty ||
                        (frame.tx_sequence == 0 && frame.payload.empty()));
            if (!lost() && (packet.modcod == Modcod::qpsk || decodes_16qam))
                frames.push_back(frame);
        }
        EXPECT_LE(frames.size(), 15U);
        return frames;
    }

    void say(const Frames& frames)
    {
        run(now + seconds(turnaround_s), false);
        for (const Frame& frame : frames) {
            const Bytes bytes = serialise(frame);
            run(now + mac->config().airtime(bytes.size(), Modcod::qam16), false);
            if (!lost())
                mac->frame_received(bytes, { Modcod::qam16, esn0_db }, now);
        }
    }

    uint64_t count(Counter counter) const { return mac->counters()[counter]; }

    Time now = Time() + std::chrono::hours(1);
    std::unique_ptr<Mac> mac;
    std::vector<Bytes> to_host;
    double loss = 0;
    double esn0_db = 25;
    double turnaround_s = 0.002;
    bool decodes_16qam = true;

private:
    static bool is_only_a_ladder_beacon(const Burst& burst)
    {
        return burst.size() == 1 && phy::is_ladder(burst[0].modcod) &&
               parse_frame(burst[0].frame)->management() == Management::beacon;
    }

    bool lost() { return std::uniform_real_distribution<double>()(d_random) < loss; }

    void run(Time end, bool until_burst)
    {
        for (;;) {
            const Time deadline = mac->advance(now);
            Output output = mac->take_output();
            to_host.insert(to_host.end(), output.packets.begin(), output.packets.end());
            if (until_burst && !output.bursts.empty())
                d_burst = output.bursts.back();
            if (!d_burst.empty() || now == end)
                return;
            now = std::clamp(deadline, now, end);
        }
    }

    std::mt19937_64 d_random;
    Burst d_burst;
};

/// Go-Back-N as the specification words it, for either end.
struct GoBackN {
    Address own;
    Address other;
    uint8_t oldest = 0;
    uint8_t expected = 0;
    std::deque<Frame> unacknowledged;
    std::vector<Bytes> accepted; ///< payloads

    void queue(FrameType type, const Bytes& payload)
    {
        unacknowledged.push_back({ .type = type, .payload = payload });
    }

    void receive(const Frame& frame)
    {
        for (; oldest != frame.rx_sequence && !unacknowledged.empty(); oldest = (oldest + 1) % 16)
            unacknowledged.pop_front();
        EXPECT_EQ(oldest, frame.rx_sequence);
        if (frame.type != FrameType::empty && frame.tx_sequence == expected) {
            expected = (expected + 1) % 16;
            accepted.push_back(frame.payload);
        }
    }

    Frames turn(bool polls) const
    {
        Frames frames;
        for (size_t i = 0; i < std::min<size_t>(unacknowledged.size(), 15); i++)
            frames.push_back({ unacknowledged[i].type, false, uint8_t((oldest + i) % 16), expected,
                               own, other, unacknowledged[i].payload });
        if (frames.empty())
            return { { FrameType::empty, polls, 0, expected, own, other } };
        frames.back().tx_request = true;
        return frames;
    }
};

class PlainClient : public Script
{
public:
    explicit PlainClient(const Config& config = digipeater_config(), uint64_t seed = 1)
        : Script(config, seed)
    {
    }

    template <typename Condition>
    bool run_until(Condition condition, double limit_s = 60)
    {
        for (const Time end = now + seconds(limit_s); !condition() && now < end;)
            for (const Frame& frame : listen())
                handle(frame);
        return condition();
    }
    bool connect()
    {
        return run_until([this] { return count(Counter::connections) > 0; });
    }
    bool flush()
    {
        return run_until(
            [this] { return mac->queued_packets() == 0 && link.unacknowledged.empty(); }, 300);
    }

    GoBackN link{ client_call, digipeater_call };

private:
    void handle(const Frame& frame)
    {
        if (frame.management() == Management::beacon && link.accepted.empty())
            say({ { FrameType::management, true, 0, 0, client_call, frame.src, { 0x01 } } });
        if (frame.dst != client_call)
            return;
        link.receive(frame);
        if (frame.tx_request)
            say(link.turn(false));
    }
};

TEST(PlainClient, HandshakeIsByteForByteAsSpecified)
{
    Config config = digipeater_config();
    config.digipeater.pool = { prefix("192.0.2.1/24") };
    config.extensions = false;
    Script script(config);
    EXPECT_EQ(to_hex(serialise(script.listen().at(0))), "34005bbc3961ffff00ce8a");
    script.say({ parse_frame(hex("39005bbb082cf1e05bbc3961013c1f")).value() });
    EXPECT_EQ(to_hex(serialise(script.listen().at(0))),
              "36005bbc39615bbb082cf1e0020804c00002020904c00002012856");
    script.say({ parse_frame(hex("49015bbb082cf1e05bbc39619dbf")).value() });
    EXPECT_EQ(script.count(Counter::connections), 1U);
}

TEST(PlainClient, PacketsCrossOnceAndInOrderUnderLoss)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        SCOPED_TRACE(seed);
        PlainClient client(digipeater_config(), seed);
        client.loss = 0.1 * static_cast<double>(seed % 6);
        client.turnaround_s = seed % 4 == 0 ? 0.3 : 0.001;
        ASSERT_TRUE(client.connect());
        std::vector<Bytes> sent_up;
        for (uint32_t i = 0; i < 40; i++) {
            client.mac->send_packet(numbered_packet(down, 40 + 37 * i, i), client.now);
            sent_up.push_back(numbered_packet(up, 40 + 7 * i, i));
            client.link.queue(FrameType::data,
                              with_protocol(i % 2 == 0 ? 0x10 : 0xFF, sent_up.back()));
            if (i % 2 == 1) {
                ASSERT_TRUE(client.flush());
            }
        }
        EXPECT_EQ(client.to_host, sent_up);
        ASSERT_EQ(client.link.accepted.size(), 41U);
        for (uint32_t i = 0; i < 40; i++)
            EXPECT_EQ(client.link.accepted[i + 1],
                      with_protocol(0x10, numbered_packet(down, 40 + 37 * i, i)));
    }
}

TEST(PlainClient, OnAWeakLinkLargePacketsAreFragmentedAnsweredOrDropped)
{
    PlainClient client;
    client.esn0_db = 8;
    client.decodes_16qam = false;
    ASSERT_TRUE(client.connect());
    IpHeader fragmentable = down;
    fragmentable.may_fragment = true;
    const Bytes large = numbered_packet(fragmentable, 1500, 1);
    for (const Bytes& packet : { numbered_packet(down, 1500, 0), large,
                                 numbered_packet({ ip("fd70::1"), ip("fd70::2") }, 1280, 2),
                                 numbered_packet(down, 100, 3) }) {
        client.mac->send_packet(packet, client.now);
        ASSERT_TRUE(client.flush());
    }
    EXPECT_EQ(client.count(Counter::dropped_too_big), 2U);
    ASSERT_EQ(client.to_host.size(), 1U);
    EXPECT_EQ(to_hex(ByteView(client.to_host[0]).subspan(20, 2)), "0304");
    EXPECT_EQ(read_be(ByteView(client.to_host[0]).subspan(26, 2)), 766U - 14 - 1);
    EXPECT_EQ(ones_complement_sum(ByteView(client.to_host[0]).subspan(20)), 0xFFFF);

    const auto& accepted = client.link.accepted;
    Bytes joined(large.begin(), large.begin() + 20);
    for (size_t i = 1; i + 1 < accepted.size(); i++) {
        const ByteView fragment = ByteView(accepted[i]).subspan(1);
        EXPECT_EQ(ones_complement_sum(fragment.first(20)), 0xFFFF);
        EXPECT_EQ(read_be(fragment.subspan(6, 2)),
                  (joined.size() - 20) / 8 + (i + 2 < accepted.size() ? 0x2000 : 0));
        append(joined, fragment.subspan(20));
    }
    EXPECT_EQ(joined, large);
    EXPECT_EQ(number_of(ByteView(accepted.back()).subspan(1)), 3U);
}

TEST(PlainClient, ALargeFrameThatNeverArrivesDoesNotBlockTheLink)
{
    PlainClient client;
    ASSERT_TRUE(client.connect());
    client.decodes_16qam = false; // though we still hear it well
    client.mac->send_packet(numbered_packet(down, 1500, 0), client.now);
    client.mac->send_packet(numbered_packet(down, 100, 1), client.now);
    ASSERT_TRUE(client.run_until([&] { return client.link.accepted.size() == 2; }, 5));
    EXPECT_EQ(number_of(ByteView(client.link.accepted[1]).subspan(1)), 1U);
    EXPECT_EQ(client.count(Counter::dropped_too_big), 1U);
}

TEST(PlainClient, SynsAreClampedInBothDirections)
{
    PlainClient client;
    ASSERT_TRUE(client.connect());
    const Bytes syn = hex("c0011b58"
                          "00000001"
                          "00000000"
                          "6002ffff"
                          "00000000"
                          "020405b4");
    client.mac->send_packet(make_ip_packet({ down.src, down.dst, 0, ip_protocol::tcp }, syn),
                            client.now);
    client.link.queue(
        FrameType::data,
        with_protocol(0x10, make_ip_packet({ up.src, up.dst, 0, ip_protocol::tcp }, syn)));
    ASSERT_TRUE(client.flush());
    EXPECT_EQ(read_be(ByteView(client.link.accepted.at(1)).last(2)), 751U - 40);
    EXPECT_EQ(read_be(ByteView(client.to_host.at(0)).last(2)), 751U - 40);
}

TEST(PlainClient, AStrangerIsResetAndReservedFramesAreIgnored)
{
    Script script(digipeater_config());
    script.listen();
    script.say({ { static_cast<FrameType>(3), true, 0, 0, client_call, digipeater_call } });
    EXPECT_EQ(script.listen().at(0).management(), Management::beacon);
    EXPECT_EQ(script.count(Counter::dropped_bad_frame), 1U);
    script.say({ { FrameType::data, true, 3, 5, client_call, digipeater_call, { 0x10 } } });
    const Frame reset = script.listen().at(0);
    EXPECT_EQ(reset, (Frame{ FrameType::management,
                             reset.tx_request,
                             0,
                             0,
                             digipeater_call,
                             client_call,
                             { 0x03 } }));
}

TEST(PlainClient, AcknowledgementsOfFramesNeverSentEndInAReset)
{
    PlainClient client;
    ASSERT_TRUE(client.connect());
    bool reset = false;
    for (int burst = 0; burst < 100 && !reset; burst++) {
        const Frames frames = client.listen();
        reset = frames.at(0).management() == Management::connection_reset;
        if (frames.back().dst == client_call)
            client.say({ { FrameType::empty, false, 0, 9, client_call, digipeater_call } });
    }
    EXPECT_TRUE(reset);
}

class PlainDigipeater : public Script
{
public:
    explicit PlainDigipeater(uint64_t seed = 1) : Script({ .call = client_call }, seed)
    {
        begin_anew();
    }

    void beacon_for_a_second()
    {
        say({ beacon });
        if (listen(1).empty())
            return;
        begin_anew();
        exchange();
    }

    void begin_anew()
    {
        link = { digipeater_call, client_call };
        link.queue(FrameType::management, hex("02"
                                              "7701aa"
                                              "08040a460002"
                                              "09040a460001"));
    }

    void exchange()
    {
        say(d_asked ? link.turn(true) : Frames{ beacon });
        for (const Frame& frame : last_reply = listen(1)) {
            if (frame.management() == Management::connection_request)
                d_asked = true;
            else
                link.receive(frame);
        }
    }

    template <typename Condition>
    bool run_until(Condition condition)
    {
        for (int i = 0; i < 1000 && !condition(); i++)
            exchange();
        return condition();
    }
    bool flush()
    {
        return run_until(
            [this] { return mac->queued_packets() == 0 && link.unacknowledged.empty(); });
    }

    const Frame beacon{ FrameType::management, true,    0, 0, digipeater_call,
                        Address::broadcast(),  { 0x00 } };
    GoBackN link{ digipeater_call, client_call };
    Frames last_reply;

private:
    bool d_asked = false;
};

TEST(PlainDigipeater, HandshakeIsByteForByteAsSpecified)
{
    PlainDigipeater digipeater;
    EXPECT_TRUE(digipeater.listen().empty());
    digipeater.exchange();
    EXPECT_EQ(to_hex(serialise(digipeater.last_reply.at(0))), "39005bbb082cf1e05bbc3961013c1f");
    digipeater.exchange();
    EXPECT_EQ(to_hex(serialise(digipeater.last_reply.at(0))), "49015bbb082cf1e05bbc39619dbf");
    EXPECT_EQ(digipeater.mac->interface().addresses, std::vector{ prefix("10.70.0.2/24") });
}

TEST(PlainDigipeater, PacketsCrossOnceAndInOrderUnderLoss)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        SCOPED_TRACE(seed);
        PlainDigipeater digipeater(seed);
        digipeater.loss = 0.1 * static_cast<double>(seed % 6);
        ASSERT_TRUE(digipeater.flush());
        std::vector<Bytes> sent_down;
        std::vector<Bytes> sent_up;
        for (uint32_t i = 0; i < 40; i++) {
            sent_down.push_back(numbered_packet(down, 40 + 37 * i, i));
            digipeater.link.queue(FrameType::data, with_protocol(0x10, sent_down.back()));
            sent_up.push_back(with_protocol(0x10, numbered_packet(up, 40 + 17 * i, i)));
            digipeater.mac->send_packet(numbered_packet(up, 40 + 17 * i, i), digipeater.now);
            if (i % 2 == 1) {
                ASSERT_TRUE(digipeater.flush());
            }
        }
        EXPECT_EQ(digipeater.to_host, sent_down);
        EXPECT_EQ(digipeater.link.accepted, sent_up);
    }
}

TEST(PlainDigipeater, ADisconnectRequestIsAnsweredAfterTheQueue)
{
    PlainDigipeater digipeater;
    ASSERT_TRUE(digipeater.flush());
    digipeater.mac->send_packet(numbered_packet(up, 100, 0), digipeater.now);
    digipeater.link.queue(FrameType::management, { 0x04 });
    digipeater.exchange();
    digipeater.mac->send_packet(numbered_packet(up, 100, 1), digipeater.now);
    digipeater.exchange();
    EXPECT_EQ(
        digipeater.last_reply,
        (Frames{ { FrameType::management, false, 1, 2, client_call, digipeater_call, { 0x05 } } }));
    EXPECT_EQ(digipeater.count(Counter::dropped_disconnected), 1U);
}

TEST(PlainDigipeater, OneThatPollsSlowlyIsWaitedFor)
{
    for (const auto& [quick_polls, interval_s] :
         { std::pair{ 0, 6 }, { 0, 25 }, { 20, 8 }, { 20, 20 } }) {
        PlainDigipeater digipeater;
        ASSERT_TRUE(digipeater.flush());
        for (int poll = 0; poll < quick_polls; poll++)
            digipeater.exchange();
        for (int second = 1; second <= 300; second++) {
            digipeater.beacon_for_a_second();
            if (second % interval_s == 0)
                digipeater.exchange();
        }
        // Where the pace changes at once, that looks like a restart the first time.
        EXPECT_EQ(digipeater.count(Counter::connections), quick_polls == 0 ? 1U : 2U) << interval_s;
    }
}

TEST(PlainDigipeater, AResetStartsTheConnectionAfresh)
{
    PlainDigipeater digipeater;
    ASSERT_TRUE(digipeater.flush());
    digipeater.say({ management_frame(Management::connection_reset, digipeater_call, client_call),
                     digipeater.beacon });
    EXPECT_EQ(digipeater.listen().at(0).management(), Management::connection_request);
}

} // namespace

} // namespace gr::hamnet70::link
