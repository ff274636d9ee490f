// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/radio/power_control.h"
#include "tests/link/support.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

void give_radios(Stations& stations)
{
    for (auto& station : stations) {
        station.config.controls_radio = true;
        station.max_backoff_db = 60;
    }
}

unsigned backoff_of(const TestNetwork& network, size_t client)
{
    return network.mac(client)->radio_orders().backoff_db;
}

double upload_bit_rate(TestNetwork& network, double duration_s = 60)
{
    sim::LinkTraffic traffic(network, { { .upload = true } }, 1500);
    network.run_for(seconds(15));
    traffic.reset();
    network.run_for(seconds(duration_s));
    return 8 * static_cast<double>(traffic.measurement(1).upload_bytes) / duration_s;
}

TEST(PowerControl, AStrongClientTurnsDownToWhatTheFastestModcodNeedsAndAWeakOneDoesNot)
{
    TestNetwork network(3, give_radios);
    network.set_level(1, 70);
    network.set_level(2, 32);
    network.set_level(3, 120);
    network.run_for(seconds(15));
    EXPECT_NEAR(network.peer(0, 0).backoff_db.value(), 39, 2);
    EXPECT_EQ(backoff_of(network, 2), 0U);
    EXPECT_EQ(network.peer(0, 2).backoff_db, 60U); // all that its radio can do
    EXPECT_EQ(network.peer(0, 0).backoff_db, network.peer(1).backoff_db);
    EXPECT_EQ(backoff_of(network, 0), 0U);
}

TEST(PowerControl, CostsNoGoodputEvenWhereDistortionHidesTheStrength)
{
    for (const double distortion_db : { 99.0, 27.0 }) {
        std::vector<double> rates;
        for (const bool on : { false, true }) {
            TestNetwork network(1, [&](Stations& stations) {
                give_radios(stations);
                stations[1].config.power_control = on;
                stations[1].distortion_db = distortion_db;
            });
            network.set_level(1, 75);
            rates.push_back(upload_bit_rate(network, 20));
            EXPECT_EQ(backoff_of(network, 1) > 30, on);
        }
        EXPECT_GT(rates[1], 0.98 * rates[0]) << distortion_db;
    }
}

TEST(PowerControl, IsBackAtOnceInAFadeOfEitherDirection)
{
    for (const bool both_ways : { true, false }) {
        TestNetwork network(1, give_radios);
        network.set_level(1, 70);
        network.run_for(seconds(10));
        ASSERT_TRUE(network.delivers(1, 0));
        network.run_for(seconds(0.1)); // for the rest of that turn
        const uint64_t timeouts = network.count(0, "reply_timeouts");
        network.station(1).uplink_esn0_db = 20;
        network.station(1).downlink_esn0_db = both_ways ? 20 : 70;
        EXPECT_TRUE(network.delivers(1, 0, 100, 0.5));
        EXPECT_EQ(backoff_of(network, 1), 0U);
        EXPECT_LE(network.count(0, "reply_timeouts") - timeouts, both_ways ? 0U : 1U);
    }
}

TEST(PowerControl, NeedsBothEndsAndARadioThatObeys)
{
    const std::vector<TestNetwork::Adjust> without{
        [](Stations& stations) { stations[0].config.power_control = false; },
        [](Stations& stations) { stations[1].config.power_control = false; },
        [](Stations& stations) { stations[1].config.controls_radio = false; },
        [](Stations& stations) { stations[1].max_backoff_db = 0; },
        [](Stations& stations) { stations[0].config.selective_repeat = false; },
    };
    for (const auto& adjust : without) {
        TestNetwork network(1, [&](Stations& stations) {
            give_radios(stations);
            adjust(stations);
        });
        network.set_level(1, 70);
        network.filter = [](size_t, const Frame& frame) {
            EXPECT_FALSE(over_in(frame).value_or(Over()).backoff_db);
            return false;
        };
        network.run_for(seconds(5));
        EXPECT_TRUE(network.delivers(1, 0));
        EXPECT_EQ(backoff_of(network, 1), 0U);
    }
}

TEST(PowerControl, GoesBackUpWhereTurningDownMeetsInterference)
{
    // The level is 60 dB above the noise, but another station lies only 35 dB below it.
    PowerOrder order;
    Time now = an_hour;
    size_t harmed_turns = 0;
    for (int turn = 0; turn < 200; turn++, now += seconds(0.3)) {
        const double backoff_db = order.backoff_db();
        harmed_turns += 35 - backoff_db < 26;
        order.hear({ .esn0_db = 35 - backoff_db, .above_noise_db = 60 - backoff_db },
                   order.backoff_db(), now);
    }
    EXPECT_LE(harmed_turns, 4U);
}

TEST(Following, AClientJoinsAtAnyRateWithCrystalsUpTo44PpmApart)
{
    for (const double symbol_rate_hz : { 19.2e3, 56e3, 100e3 })
        for (double offset_hz = -19e3; offset_hz <= 19e3; offset_hz += 1.9e3) {
            TestNetwork network(1, [&](Stations& stations) {
                give_radios(stations);
                for (auto& station : stations)
                    station.config.symbol_rate_hz = symbol_rate_hz;
                stations[0].crystal_offset_hz = offset_hz;
            });
            ASSERT_TRUE(network.connect(20)) << symbol_rate_hz << " " << offset_hz;
            EXPECT_TRUE(network.delivers(1, 0));
            EXPECT_NEAR(network.mac(1)->radio_orders().shift_hz, offset_hz, 0.03 * symbol_rate_hz);
            EXPECT_EQ(network.mac(0)->radio_orders().shift_hz, 0);
        }
}

TEST(Following, KeepsUpWithDriftAndFindsARestartedDigipeaterAtOnce)
{
    TestNetwork network(1, [](Stations& stations) {
        give_radios(stations);
        for (auto& station : stations)
            station.config.symbol_rate_hz = 19.2e3;
    });
    ASSERT_TRUE(network.connect());
    for (int second = 0; second < 150; second++) {
        network.station(0).crystal_offset_hz += 100;
        network.run_for(seconds(1));
    }
    EXPECT_EQ(network.count(0, "connections"), 1U);
    EXPECT_NEAR(network.mac(1)->radio_orders().shift_hz, 15e3, 1e3);
    network.switch_off(0);
    network.run_for(seconds(100));
    network.switch_on(0);
    EXPECT_LE(network.time_to_recover(1, 60), 8);
}

TEST(Following, CanBeSwitchedOff)
{
    TestNetwork network(1, [](Stations& stations) {
        give_radios(stations);
        stations[1].config.follow_frequency = false;
        stations[0].crystal_offset_hz = 10e3;
    });
    ASSERT_TRUE(network.connect());
    EXPECT_EQ(network.mac(1)->radio_orders().shift_hz, 0);
}

TEST(RadioTiming, APeerThatTellsItsDeafTimeGetsJustThatAndAnyOtherTheAssumedOne)
{
    for (const bool tells : { false, true }) {
        TestNetwork network(1, [&](Stations& stations) {
            for (auto& station : stations) {
                station.config.assumed_deaf_time = seconds(0.02);
                station.config.deaf_time = seconds(0.008);
                station.config.extensions = tells;
                station.deaf = seconds(0.008);
            }
        });
        EXPECT_GT(upload_bit_rate(network, 10), 200e3);
        for (const size_t station : { 0, 1 })
            EXPECT_NEAR(network.peer(station, 0).reply_delay_s, tells ? 0.008 : 0.02, 1e-6);
        EXPECT_EQ(network.count(1, "frames_repeated"), 0U);
    }
}

TEST(BusyHost, StallsCostLittleMoreThanTheirOwnTime)
{
    const auto rate_with = [](sim::StallConfig stalls) {
        TestNetwork network(1, [&](Stations& stations) {
            for (auto& station : stations)
                station.stalls = stalls;
        });
        network.set_level(1, 14);
        return upload_bit_rate(network);
    };
    const double undisturbed = rate_with({});
    for (const sim::StallConfig stalls :
         { sim::StallConfig{ 10, 0.01 }, { 2, 0.03 }, { 3, 0.05 }, { 1, 0.1 }, { 0.3, 0.4 } })
        EXPECT_GT(rate_with(stalls), 0.9 * (1 - stalls.per_s * stalls.mean_s) * undisturbed)
            << stalls.per_s << " a second";
}

TEST(BusyHost, AReceiverThatLagsIsNotTakenForATwin)
{
    for (const size_t lagging : { 0, 1 })
        for (const double lag_s : { 0.3, 1.0, 2.5, 5.0 })
            for (const bool ladder : { false, true }) {
                TestNetwork network(
                    1, [&](Stations& stations) { stations[0].config.ladder = ladder; });
                network.run_for(seconds(8));
                network.station(lagging).lag = seconds(lag_s);
                for (int second = 0; second < 40; second++) {
                    network.delivers(second % 2, 1 - second % 2, 100, 1);
                    network.run_for(seconds(0.2));
                }
                SCOPED_TRACE(fmt::format("station {} lags by {} s", lagging, lag_s));
                for (const size_t station : { 0, 1 }) {
                    EXPECT_FALSE(network.was_warned(station, "callsign")) << station;
                    for (const Event& event : network.events[station])
                        ASSERT_EQ(event.detail.find("callsign"), std::string::npos) << station;
                }
                network.station(lagging).lag = {};
                EXPECT_LE(network.time_to_recover(1, 60), 15);
            }
}

} // namespace
} // namespace gr::hamnet70::link
