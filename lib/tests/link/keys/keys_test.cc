// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/keys/challenge.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

Key key_of_bytes(uint8_t value)
{
    Key key;
    key.fill(value);
    return key;
}

const Key hers = key_of_bytes(2);
const Key hills = key_of_bytes(1);
const Key another = key_of_bytes(9);

/// The expected values are from dissononce, a Noise library for Python.
TEST(Noise, AgreesWithAnotherImplementation)
{
    using Side = NoiseHandshake::Side;
    NoiseHandshake initiator(Side::initiator, hills, public_key_of(hers), hex("c0ffee"),
                             key_of_bytes(3));
    NoiseHandshake responder(Side::responder, hers, public_key_of(hills), hex("c0ffee"),
                             key_of_bytes(4));
    const HandshakeMessage first = initiator.write();
    EXPECT_EQ(to_hex(first), "5dfedd3b6bd47f6fa28ee15d969d5bb0ea53774d488bdaf9df1c6e0124b3ef22"
                             "a602b8331401928b58f640cb7c7278ef");
    EXPECT_FALSE(responder.read(HandshakeMessage()));
    ASSERT_TRUE(responder.read(first));
    const HandshakeMessage second = responder.write();
    EXPECT_EQ(to_hex(second), "ac01b2209e86354fb853237b5de0f4fab13c7fcbf433a61c019369617fecf10b"
                              "48c227769e806f95d70e609f95ec7324");
    ASSERT_TRUE(initiator.read(second));
    EXPECT_EQ(to_hex(initiator.session_keys().sending),
              "00c0aa7f6930b9ef2033aa2dc51bec697863907aab2ff2e97efeeef88b7636b3");
    EXPECT_EQ(to_hex(responder.session_keys().sending),
              "c3218121d6b7c0fd18c1a682861a393e965fa169aadde215367915b8aeb5b1f9");
}

TEST(Seals, ANumberedFrameIsGoodOnceEvenAfterTheNumberHasWrapped)
{
    Sealer sender({ hills, hers });
    Sealer receiver({ hers, hills });
    Frame first{ .type = FrameType::empty, .rx_sequence = 7 };
    sender.seal(first);
    EXPECT_EQ(to_hex(first.seal), "0000c14aea78b148"); // by Python's hashlib
    EXPECT_TRUE(receiver.verify(first));
    for (unsigned number = 1; number < 140'000; number++) {
        Frame frame = first;
        sender.seal(frame);
        if (number % 65535 == 0) {
            EXPECT_TRUE(receiver.verify(frame));
            EXPECT_FALSE(receiver.verify(frame) || receiver.verify(first) || sender.verify(frame));
        }
    }
}

TEST(Seals, AChunkRepeatsByteForByteButIsNoGoodWhenItsOffsetComesRoundAgain)
{
    Sealer sender({ hills, hers });
    Sealer receiver({ hers, hills });
    const auto chunk_at = [&](uint32_t offset) {
        Frame frame{ .payload = serialise(Chunk{ .offset = offset, .data = hex("c0ffee") }) };
        sender.seal(frame);
        return frame;
    };
    const Frame first = chunk_at(0);
    EXPECT_EQ(chunk_at(0), first);
    EXPECT_TRUE(receiver.verify(first));
    for (uint32_t step = 1; step <= 32; step++)
        EXPECT_TRUE(receiver.verify(chunk_at(step * offset_modulus / 32)));
    EXPECT_FALSE(receiver.verify(first));
}

void give_keys(Stations& stations)
{
    stations[0].config.secret_key = hills;
    stations[0].config.digipeater.reservations[0].key = public_key_of(hers);
    stations[1].config.secret_key = hers;
}

TEST(Keys, ABorrowedCallsignGetsNothingAndKeepsNobodyOut)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        SCOPED_TRACE(seed);
        TestNetwork network(2,
                            [&](Stations& stations) {
                                give_keys(stations);
                                stations[2].config.call = stations[1].config.call;
                                stations[2].hidden = seed % 4 < 2;
                                if (seed % 2 == 0)
                                    stations[2].config.secret_key = another;
                            },
                            { .seed = seed });
        network.switch_off(1);
        network.run_for(seconds(20 + 0.4 * static_cast<double>(seed)));
        EXPECT_EQ(network.count(0, "connections"), 0U);
        EXPECT_TRUE(network.was_warned(2, "client.key_file"));
        EXPECT_TRUE(network.was_warned(0, "has not proved the key"));
        network.switch_on(1);
        EXPECT_LT(network.time_to_recover(1, 10), 4);
        network.run_for(seconds(60));
        EXPECT_TRUE(network.peer(0).authenticated && network.peer(1).authenticated);
        EXPECT_EQ(network.count(0, "connections"), 1U);
    }
}

TEST(Keys, AStationThatSkipsTheChallengeIsNotTaken)
{
    TestNetwork network(1, give_keys);
    network.switch_off(1);
    const Address member = call("N0AAA");
    network.inject(0, management_frame(Management::connection_request, member, call("N0DIGI")));
    network.run_for(seconds(1));
    network.inject(0, { FrameType::empty, false, 0, 1, member, call("N0DIGI") });
    EXPECT_TRUE(network.status(0).peers.empty());
}

TEST(Keys, NoFrameReplayedOrAlteredDisturbsAConnection)
{
    TestNetwork network(1, give_keys);
    std::vector<std::pair<size_t, Frame>> recorded;
    network.filter = [&](size_t from, const Frame& frame) {
        if (!frame.dst.is_broadcast() && recorded.size() < 400)
            recorded.emplace_back(1 - from, frame);
        return false;
    };
    // A whole earlier connection, with its end, and then the start of the present one.
    ASSERT_TRUE(network.connect() && network.delivers(0, 1) && network.delivers(1, 0));
    network.act(0, [&](Mac& mac) {
        dynamic_cast<Digipeater&>(mac).disconnect(call("N0AAA"), network.now());
    });
    network.run_for(seconds(3));
    ASSERT_TRUE(network.delivers(0, 1) && network.delivers(1, 0));
    network.filter = {};
    const uint8_t id = recorded.back().second.connection_id();
    for (const auto type : { Management::connection_reset, Management::disconnect_request })
        recorded.emplace_back(1, management_frame(type, call("N0DIGI"), call("N0AAA")));
    recorded.emplace_back(0,
                          management_frame(Management::disconnect, call("N0AAA"), call("N0DIGI")));

    std::mt19937 random(1);
    for (int round = 0; round < 4; round++) {
        for (auto [to, frame] : recorded) {
            if (round >= 1)
                frame.set_connection_id(id);
            if (round == 2)
                frame.seal.clear();
            if (round == 3 && frame.payload.size() > 1)
                frame.payload[1 + random() % (frame.payload.size() - 1)] ^= 1 << random() % 8;
            network.inject(to, frame);
            network.run_for(seconds(0.03));
        }
    }
    EXPECT_EQ(network.count(0, "packets_received") + network.count(1, "packets_received"), 4U);
    EXPECT_TRUE(network.delivers(0, 1) && network.delivers(1, 0));
    EXPECT_EQ(network.count(0, "connections") + network.count(1, "connections"), 4U);
    EXPECT_GT(network.count(1, "dropped_unauthentic"), 20U);
}

TEST(Keys, AForgedRequestInAFadeEndsNothing)
{
    TestNetwork network(1, give_keys);
    ASSERT_TRUE(network.connect());
    network.set_level(1, -30);
    const Bytes packet = numbered_packet(flow, 100, 0);
    network.send(0, packet);
    network.inject(0,
                   management_frame(Management::connection_request, call("N0AAA"), call("N0DIGI")));
    network.run_for(seconds(5));
    network.set_level(1, 25);
    network.run_for(seconds(3));
    EXPECT_EQ(network.received[1], std::vector(1, packet));
    EXPECT_EQ(network.count(0, "connections"), 1U);
}

TEST(Keys, EitherEndMayRestartOrCloseUnderLoss)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        SCOPED_TRACE(seed);
        TestNetwork network(1,
                            [&](Stations& stations) {
                                give_keys(stations);
                                if (seed % 4 < 2)
                                    stations[0].config.secret_key.reset();
                            },
                            { .seed = seed, .extra_loss = 0.1 });
        ASSERT_TRUE(network.connect());
        network.switch_on(seed % 2);
        EXPECT_LT(network.time_to_recover(1, 30), 10);
        network.act(1, [&](Mac& mac) { mac.shut_down(network.now()); });
        network.run_for(seconds(3));
        EXPECT_EQ(network.events[0].back().detail, "closed");
    }
}

TEST(Keys, AClientThatKnowsTheDigipeatersKeyTakesNoOther)
{
    for (const int flaw : { 0, 1, 2 }) {
        TestNetwork network(1, [&](Stations& stations) {
            give_keys(stations);
            stations[1].config.digipeater_keys = { public_key_of(hills) };
            if (flaw == 1)
                stations[0].config.secret_key = another;
            if (flaw == 2)
                stations[0].config.digipeater.reservations.clear();
        });
        EXPECT_EQ(network.connect(20), flaw == 0);
        EXPECT_EQ(network.mac(1)->interface().addresses.empty(), flaw != 0);
        EXPECT_EQ(network.was_warned(1, "client.digipeater_key"), flaw != 0);
    }
}

TEST(Keys, AReloadAddsAndWithdrawsThem)
{
    TestNetwork network(2, [](Stations& stations) {
        give_keys(stations);
        stations[0].config.digipeater.require_keys = true;
        stations[2].config.secret_key = another;
    });
    network.run_for(seconds(10));
    EXPECT_TRUE(network.connected(1) && !network.connected(2));
    EXPECT_TRUE(network.was_warned(0, "refused N0AAB, which has no key"));
    reload(network, 0,
           [](Config& config) { config.digipeater.reservations[1].key = public_key_of(another); });
    ASSERT_TRUE(network.connect(8));
    EXPECT_EQ(network.count(1, "connections"), 1U);
    reload(network, 0, [](Config& config) { config.digipeater.reservations[0].key.reset(); });
    network.run_for(seconds(1));
    EXPECT_TRUE(!network.connected(1) && network.delivers(0, 2));
}

TEST(Keys, CostUnderTwoPercentAndHideNothing)
{
    for (const double esn0_db : { 6, 15, 25 }) {
        const auto bytes_carried = [&](bool with_keys) {
            double bytes = 0;
            for (uint64_t seed = 1; seed <= 2; seed++) {
                TestNetwork network(1, with_keys ? give_keys : TestNetwork::Adjust(),
                                    { .seed = seed });
                network.set_level(1, esn0_db);
                sim::LinkTraffic traffic(network, { { .download = true } }, 1500);
                network.run_for(seconds(10));
                traffic.reset();
                network.run_for(seconds(100));
                bytes += static_cast<double>(traffic.measurement(1).download_bytes);
            }
            return bytes;
        };
        EXPECT_GT(bytes_carried(true), 0.98 * bytes_carried(false)) << esn0_db;
    }

    TestNetwork network(1, give_keys);
    ASSERT_TRUE(network.connect());
    const Bytes packet = numbered_packet(flow, 100, 0);
    bool readable = false;
    network.on_burst = [&](size_t, const Burst& burst) {
        readable |= to_hex(burst[0].frame).find(to_hex(packet)) != std::string::npos;
    };
    EXPECT_TRUE(network.delivers(0, 1, packet) && readable);
}

} // namespace
} // namespace gr::hamnet70::link
