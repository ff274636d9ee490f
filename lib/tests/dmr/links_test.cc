// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/dmr/servers.h"

#include <gmock/gmock.h>

namespace gr::hamnet70::dmr {
namespace {

class LinkTest : public testing::Test, protected Servers
{
};

TEST_F(LinkTest, AnOutboundLinkCarriesWhatItsOptionsNameBothWays)
{
    add(100);
    add(200, links(outbound_to(100, 7, R"("options": "TS1=9")")));
    log_in(1, 100);
    log_in(2, 200);
    uint32_t stream_id = 1;
    for (const RadioId group : { 9, 8 }) {
        talk(1, 100, { stream_id++, 11, group }, 5);
        talk(2, 200, { stream_id++, 21, group }, 5);
        EXPECT_EQ(heard[1].size(), 5);
        EXPECT_EQ(heard[2].size(), 5);
    }
}

TEST_F(LinkTest, PrivateCallsCrossOnlyALinkThatHasThemSwitchedOn)
{
    add(100);
    add(200, links(outbound_to(100, 7, R"("options": "TS1=;TS2=", "unit_calls_enabled": true)")));
    add(300, links(outbound_to(100, 8, R"("options": "TS1=;TS2=")")));
    for (const Port id : { 1, 2, 3 })
        log_in(id, 100 * id);
    talk(1, 100, { 1, 11, 9 }, 2, 2);
    talk(3, 300, { 2, 31, 11, true }, 3);
    talk(2, 200, { 3, 21, 11, true }, 5);
    talk(1, 100, { 4, 11, 21, true }, 4);
    EXPECT_EQ(heard[1].size(), 5);
    EXPECT_EQ(heard[2].size(), 4);
}

TEST_F(LinkTest, AnOutboundLinkBacksOffNoticesSilenceAndComesBack)
{
    std::vector<long> tries_s;
    sockets[100] = [&](Port, ByteView) { tries_s.push_back(now.time_since_epoch() / seconds(1)); };
    Link& link = add(200, links(outbound_to(100, 7))).link(0);
    run(120);
    // Each waits 3 s for an answer, and then 1, 2, 4, 8, 16 and 30 s.
    EXPECT_THAT(tries_s, testing::ElementsAre(0, 4, 9, 16, 27, 46, 79, 112));
    Server& master = add(100);
    run(200);
    EXPECT_EQ(link.state(), LinkState::connected);
    EXPECT_EQ(master.counters()["logins"], 1);

    master.close(now);
    run(0.5);
    EXPECT_EQ(link.problem(), "the master has closed");
    run(2);
    EXPECT_EQ(link.state(), LinkState::connected);

    sockets.erase(100);
    run(20);
    EXPECT_EQ(link.problem(), "no answer to three pings");
}

TEST_F(LinkTest, AWrongPassphraseIsNamed)
{
    add(100);
    Link& link = add(200, links(outbound_to(100, 7, R"("passphrase": "wrong")"))).link(0);
    run(0.5);
    EXPECT_THAT(link.problem(), testing::HasSubstr("passphrase"));
}

TEST_F(LinkTest, ATrunkSignsWhatItSendsAndCountsWhatItDrops)
{
    Server& server = add(100, links("", trunk_to(901, 900)));
    log_in(1, 100);
    log_in(2, 100);
    talk(1, 100, { 5, 11, 8 }, 2, 2);
    Bytes expected = dmrd(1, { 5, 11, 8 }, voice_header, 1);
    append(expected, *from_hex("809b73073379ff4722e4e5bd580bd1d5ea6fb46f")); // by Python's hmac
    ASSERT_EQ(heard[901].at(0), expected);

    run(20);
    heard.clear();
    post(902, 900, expected);
    post(901, 900, ByteView(expected).first(72));
    for (size_t i = 4; i < expected.size(); i++) {
        Bytes forged = expected;
        forged[i] ^= 1;
        post(901, 900, forged);
    }
    post(901, 900, expected);
    run(0.1);
    ASSERT_EQ(heard[2].size(), 1);
    EXPECT_EQ(Frame::parse(heard[2][0])->slot(), 2);
    auto counters = server.counters();
    EXPECT_EQ(counters["openbridge_bad_hmac"], 69);
    EXPECT_EQ(counters["openbridge_wrong_source"], 1);
    EXPECT_EQ(counters["openbridge_malformed"], 1);
}

TEST_F(LinkTest, ATrunkCarriesManyCallsAtOnceBothWays)
{
    constexpr Port calls = 40;
    std::string groups = R"("talkgroup_slots": {)";
    for (Port group = 1; group <= calls; group++)
        groups += fmt::format(R"("{}": 1,)", group);
    add(100, links("", trunk_to(901, 900, groups + "}")));
    add(200, links("", trunk_to(900, 901, groups + "}")));
    const auto server_of = [](Port id) -> Port { return (id > 2000) == (id % 2 == 0) ? 100 : 200; };
    for (Port group = 1; group <= calls; group++)
        for (const Port id : { 1000 + group, 2000 + group }) {
            log_in(id, server_of(id));
            post(id, server_of(id),
                 make_message("RPTO", id, as_bytes(fmt::format("TS1={}", group))));
        }
    run(0.1);
    heard.clear();
    for (const uint8_t kind : { voice_header, voice, terminator }) {
        for (Port id = 1001; id <= 1000 + calls; id++)
            post(id, server_of(id), dmrd(id, { id, id, id - 1000U }, kind));
        run(0.1);
    }
    for (Port group = 1; group <= calls; group++)
        EXPECT_EQ(heard[2000 + group].size(), 3) << group;
}

TEST(LinkProperty, NoWayOfLinkingServersLoopsOrDoublesACall)
{
    const std::vector<std::vector<std::string>> networks{
        { links(outbound_to(200, 7)), links(outbound_to(100, 8)) },
        { links(outbound_to(200, 7) + "," + outbound_to(200, 8)), "" },
        { links(outbound_to(200, 7), trunk_to(901, 900)), links("", trunk_to(900, 901)) },
        { links("", trunk_to(901, 900) + "," + trunk_to(903, 902)),
          links("", trunk_to(900, 901) + "," + trunk_to(902, 903)) },
        { links(outbound_to(200, 7)), links(outbound_to(300, 8)), links(outbound_to(100, 9)) },
        { links(outbound_to(200, 7), trunk_to(901, 900)), links(outbound_to(300, 8)),
          links("", trunk_to(900, 901)) },
        { links("", trunk_to(902, 901) + "," + trunk_to(905, 900)),
          links("", trunk_to(904, 903) + "," + trunk_to(901, 902)),
          links("", trunk_to(900, 905) + "," + trunk_to(903, 904)) }
    };
    for (uint32_t seed = 0; seed < 10 * networks.size(); seed++) {
        const auto& configs = networks[seed % networks.size()];
        Servers net;
        net.random.seed(seed);
        for (size_t i = 1; i <= configs.size(); i++)
            net.add(100 * i, configs[i - 1]);
        for (size_t i = 1; i <= configs.size(); i++)
            net.log_in(i, 100 * i);
        for (uint32_t talker = 1; talker <= configs.size(); talker++) {
            net.talk(talker, 100 * talker, { talker, 10 + talker, 9 }, 8);
            net.run(0.3);
        }
        net.run(20);
        for (size_t i = 1; i <= configs.size(); i++)
            EXPECT_EQ(net.heard[i].size(), 8 * (configs.size() - 1)) << "seed " << seed;
    }
}

TEST_F(LinkTest, AServerWithNoGuardCannotSendFramesRoundForEver)
{
    // Whatever we send up as a repeater, it signs and sends down the trunk.
    Server& signer = add(300, links("", trunk_to(911, 910)));
    sockets[911] = [&](Port, ByteView bytes) { post(901, 900, bytes); };
    add(200);
    add(100, links(outbound_to(200, 7), trunk_to(901, 900)));
    log_in(1, 100);
    sockets[200] = [&](Port, ByteView bytes) {
        if (const auto frame = Frame::parse(bytes))
            signer.link(0).send_frame(*frame);
    };
    for (const uint8_t kind : { voice_header, voice, terminator }) {
        signer.link(0).send_frame(*Frame::parse(dmrd(5, { 1, 11, 9 }, kind)));
        run(0.06);
    }
    run(5);
    EXPECT_EQ(heard[1].size(), 3);
}

TEST_F(LinkTest, AFrameThatComesTwiceByOneWayIsPassedOnOnceUnlessItsSenderNeverCounts)
{
    add(100, links("", trunk_to(901, 900)));
    log_in(1, 100);
    log_in(2, 100);
    for (const uint8_t step : { 1, 0 }) {
        heard.clear();
        for (uint8_t i = 0; i < 5; i++) {
            Bytes frame = dmrd(1, { step, 11, 9 }, i == 0 ? voice_header : voice);
            frame[4] = i * step;
            post(1, 100, frame);
            post(1, 100, frame);
            run(0.06);
        }
        run(5);
        EXPECT_EQ(heard[2].size(), step == 1 ? 5 : 9);
    }
}

} // namespace
} // namespace gr::hamnet70::dmr
