// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "dmr/peers/homebrew_server.h"
#include "tests/dmr/frames.h"

#include <gtest/gtest.h>
#include <sodium/crypto_hash_sha256.h>

namespace gr::hamnet70::dmr {
namespace {

constexpr const char* config_text = R"({
  "blacklist": {"patterns": [{"match": {"ids": [13], "callsigns": ["bad*"]}}]},
  "repeater_configurations": {
    "patterns": [
      {"match": {"callsigns": ["N0CLUB*"]}, "config": {"passphrase": "club", "slot1_talkgroups": []}},
      {"match": {"ids": [7]}, "config": {"passphrase": "seven", "trust": true, "slot1_talkgroups": [1]}}],
    "default": {"passphrase": "secret", "slot1_talkgroups": [1, 2, 3], "slot2_talkgroups": null}}})";

Endpoint at(int port, uint8_t host = 1)
{
    return { { 192, 0, 2, host }, static_cast<uint16_t>(port) };
}

class HomebrewTest : public testing::Test
{
protected:
    /// The answer's tag; its last four bytes go to `value`.
    std::string
    ask(const Endpoint& from, const std::string& tag, RepeaterId id, const std::string& body = "")
    {
        Bytes datagram = make_message(tag, id);
        datagram.insert(datagram.end(), body.begin(), body.end());
        answer.clear();
        server.receive(from, datagram, now);
        value = answer.empty() ? "" : answer.substr(answer.size() - 4);
        return answer.substr(0, answer.size() - value.size());
    }

    static std::string digest(const std::string& salted)
    {
        std::string hash(crypto_hash_sha256_BYTES, 0);
        crypto_hash_sha256(reinterpret_cast<uint8_t*>(hash.data()),
                           reinterpret_cast<const uint8_t*>(salted.data()), salted.size());
        return hash;
    }

    std::string configure(const Endpoint& from, RepeaterId id, std::string callsign = "N0CALL")
    {
        callsign.resize(294, ' ');
        return ask(from, "RPTC", id, callsign);
    }

    bool log_in(const Endpoint& from,
                RepeaterId id,
                const std::string& passphrase = "secret",
                const std::string& callsign = "N0CALL")
    {
        return ask(from, "RPTL", id) == "RPTACK" &&
               ask(from, "RPTK", id, digest(value + passphrase)) == "RPTACK" &&
               configure(from, id, callsign) == "RPTACK";
    }

    Time now = Time(seconds(1000));
    std::string answer;
    std::string value;
    std::string log;
    std::map<RepeaterId, Policy> policies;
    int frames = 0;
    HomebrewServer server{
        parse_config(config_text),
        Seed{ 1 },
        { LogLevel::debug, [this](LogLevel, const std::string& line) { log += line + "\n"; } },
        { .send = [this](const Endpoint&,
                         ByteView bytes) { answer.assign(bytes.begin(), bytes.end()); },
          .on_policy = [this](const Session& session) { policies[session.id] = session.policy; },
          .on_logout = [this](const Session& session,
                              std::string_view,
                              Time) { policies.erase(session.id); },
          .on_frame = [this](const Frame&, Time) { frames++; } }
    };
};

TEST_F(HomebrewTest, EachStepOfALoginMayBeRepeatedButNotSkipped)
{
    ask(at(1), "RPTL", 1);
    EXPECT_EQ(configure(at(1), 1), "MSTNAK");
    ask(at(1), "RPTL", 1);
    const std::string proof = digest(value + "secret");
    EXPECT_EQ(ask(at(2), "RPTK", 1, proof), "MSTNAK");
    for (int i = 0; i < 2; i++)
        EXPECT_EQ(ask(at(1), "RPTK", 1, proof), "RPTACK");
    for (int i = 0; i < 2; i++)
        EXPECT_EQ(configure(at(1), 1), "RPTACK");
    EXPECT_EQ(server.counters()["logins"], 1);
    ask(at(1), "RPTL", 1);
    EXPECT_EQ(ask(at(1), "RPTK", 1, proof), "MSTNAK") << "the salt came again";
}

TEST_F(HomebrewTest, TheCallsignDecidesThePassphraseAndTheBlacklist)
{
    EXPECT_TRUE(log_in(at(1), 1, "club", "n0club1"));
    EXPECT_FALSE(policies[1].slots[0].allows(1));
    EXPECT_FALSE(log_in(at(2), 2, "club", "N0CALL"));
    EXPECT_FALSE(log_in(at(3), 3, "secret", "N0CLUB"));
    EXPECT_FALSE(log_in(at(4), 4, "secret", "BAD\x1b[2J"));
    EXPECT_FALSE(log_in(at(5), 13));
    EXPECT_FALSE(log_in(at(6), 7));
    EXPECT_TRUE(log_in(at(7), 8, "secret", "N0\n\x1b"));
    EXPECT_EQ(log.find_first_of('\x1b'), std::string::npos);
    EXPECT_EQ(log.find("secret"), std::string::npos);
}

TEST_F(HomebrewTest, OnlyTheAddressThatLoggedInCounts)
{
    ASSERT_TRUE(log_in(at(1), 1));
    EXPECT_FALSE(log_in(at(2), 1, "guess"));
    ask(at(2), "RPTCL", 1);
    for (const Endpoint& from : { at(1), at(2), at(1, 2) })
        server.receive(from, dmrd(1, {}), now);
    EXPECT_EQ(frames, 1);
    ASSERT_TRUE(log_in(at(2), 1));
    EXPECT_EQ(ask(at(1), "RPTPING", 1), "MSTNAK");
    EXPECT_EQ(ask(at(2), "RPTPING", 1), "MSTPONG");
}

TEST_F(HomebrewTest, FramesFromANewPortGetOneRefusalASecond)
{
    ASSERT_TRUE(log_in(at(1), 1));
    int refusals = 0;
    for (int i = 0; i < 50; i++, now += seconds(0.06)) {
        answer.clear();
        server.receive(at(2), dmrd(1, {}), now);
        refusals += answer.starts_with("MSTNAK") ? 1 : 0;
    }
    EXPECT_EQ(refusals, 3);
    EXPECT_EQ(ask(at(1), "RPTPING", 1), "MSTPONG");
}

TEST_F(HomebrewTest, ThreeMissedPingPeriodsEndASession)
{
    ASSERT_TRUE(log_in(at(1), 1));
    now += seconds(89);
    EXPECT_EQ(ask(at(1), "RPTPING", 1), "MSTPONG");
    for (const int silent_s : { 30, 60, 90 }) {
        EXPECT_FALSE(policies.empty());
        ASSERT_EQ(server.next_deadline(), now + seconds(silent_s));
        server.advance(server.next_deadline());
    }
    EXPECT_TRUE(answer.starts_with("MSTNAK"));
    EXPECT_TRUE(policies.empty());
}

TEST_F(HomebrewTest, ClosingWorksBothWays)
{
    ASSERT_TRUE(log_in(at(1), 1) && log_in(at(2), 2));
    EXPECT_EQ(ask(at(1), "RPTCL", 1), "");
    EXPECT_FALSE(policies.contains(1));
    server.close(now);
    EXPECT_EQ(answer, std::string("MSTCL\0\0\0\2", 9));
}

TEST_F(HomebrewTest, OptionsNarrowThePolicyUnlessTheRepeaterIsTrusted)
{
    ASSERT_TRUE(log_in(at(1), 1) && log_in(at(2), 7, "seven"));
    const auto after = [&](RepeaterId id, const std::string& options) {
        EXPECT_EQ(ask(at(id == 7 ? 2 : 1), "RPTO", id, options), "RPTACK");
        return policies[id].slots[0].to_string() + policies[id].slots[1].to_string();
    };
    EXPECT_EQ(after(1, "ts1 = 2, 91 ;TS2=10-12"), "{2}{10, 11, 12}");
    EXPECT_EQ(after(1, "TS1=1;TS2=9,x"), "{2}{10, 11, 12}");
    EXPECT_NE(log.find("none is applied: TS2 has 'X'"), std::string::npos);
    EXPECT_EQ(after(1, "TS1=;TS2=*"), "{}all");
    EXPECT_EQ(after(1, "PASS=hunter2"), "{1, 2, 3}all");
    EXPECT_EQ(after(7, std::string("TS1=91;UNIT=no\0\0", 16)), "{91}all");
    EXPECT_FALSE(policies[7].private_calls);
    after(1, "TS1=0-16777215;TS2=1-16777215");
    EXPECT_EQ(policies[1].slots[0].size(), 3);
    EXPECT_EQ(policies[1].slots[1].size(), 16777215);
    EXPECT_EQ(to_lower(log).find("hunter2"), std::string::npos);
}

TEST_F(HomebrewTest, ThousandsBehindOneAddressCanLogInAtOnce)
{
    std::vector<std::string> salts;
    for (int i = 0; i < 3000; i++) {
        ask(at(i), "RPTL", 100 + i);
        salts.push_back(value);
    }
    for (int i = 0; i < 3000; i++)
        ASSERT_EQ(ask(at(i), "RPTK", 100 + i, digest(salts[i] + "secret")), "RPTACK");
}

TEST_F(HomebrewTest, AFloodOfLoginsIsBoundedAndSparesOtherAddresses)
{
    ask(at(1, 200), "RPTL", 1);
    const std::string salt = value;
    for (int i = 0; i < 20'000; i++)
        ask(at(i), "RPTL", 100 + i);
    EXPECT_EQ(server.counters()["pending_logins"], PendingLogins::max_per_host + 1);
    EXPECT_EQ(ask(at(1, 200), "RPTK", 1, digest(salt + "secret")), "RPTACK");
    EXPECT_TRUE(log_in(at(30'000), 2));
    for (int i = 0; i < 40'000; i++)
        ask(at(i, i % 100), "RPTL", 100 + i);
    EXPECT_EQ(server.counters()["pending_logins"], PendingLogins::max_total);
    server.advance(now + seconds(25));
    EXPECT_EQ(server.counters()["pending_logins"], 0);
}

TEST_F(HomebrewTest, GuessingIsSlowedWithoutShuttingOutTheNeighbours)
{
    for (int i = 0; i < 1000; i++)
        log_in(at(1), 1, "guess");
    EXPECT_EQ(server.counters()["refused_logins"], 10);
    EXPECT_TRUE(log_in(at(2), 2));
    now += seconds(5);
    EXPECT_TRUE(log_in(at(1), 1));
}

} // namespace
} // namespace gr::hamnet70::dmr
