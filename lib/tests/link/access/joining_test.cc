// SPDX-License-Identifier: GPL-3.0-or-later
// Crowds and restarts, in virtual time.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

double time_for_all(sim::LinkScenario scenario, double limit_s)
{
    scenario.warm_up = {};
    scenario.duration = seconds(limit_s);
    return sim::run(scenario).all_connected_after_s.value_or(HUGE_VAL);
}

TEST(Crowds, FiftyHiddenClientsConnectQuicklyWhateverTheirRadios)
{
    const sim::ClientGroup fifty{ .count = 50, .traffic = {}, .hidden = true };
    for (const auto& [turnaround_s, esn0_db, limit_s] :
         { std::tuple{ 0.002, 25, 4 }, { 0.002, 0, 10 }, { 0.1, 25, 14 }, { 0.3, 25, 40 } }) {
        sim::ClientGroup group = fifty;
        group.turnaround = seconds(turnaround_s);
        group.esn0_db = esn0_db;
        for (uint64_t seed = 1; seed <= 2; seed++)
            EXPECT_LT(time_for_all({ .groups = { group }, .channel = { .seed = seed } }, limit_s),
                      limit_s)
                << turnaround_s << " s, " << esn0_db << " dB";
    }
}

TEST(Crowds, ConnectWithoutSlotsOrWithoutCarrierSense)
{
    const sim::ClientGroup thirty{ .count = 30, .traffic = {}, .hidden = true };
    EXPECT_LT(time_for_all({ .groups = { thirty }, .channel = { .carrier_sense = 0 } }, 30), 30);
    TestNetwork plain_clients(30, [](Stations& stations) {
        for (auto& station : stations)
            station.config.extensions = station.config.role == Role::digipeater;
    });
    EXPECT_TRUE(plain_clients.connect(20));
}

TEST(Crowds, IdleClientsCostLittle)
{
    const auto result = sim::run({ .groups = { { .count = 49, .traffic = {}, .hidden = true }, {} },
                                   .duration = seconds(30) });
    EXPECT_GT(result.goodput_bit_rate, 490e3);
    EXPECT_EQ(result.counters.at("connections"), 100U);
}

TEST(Crowds, HundredsOfClientsBusyBothWaysConnectInTwentySecondsAndStay)
{
    const auto result = sim::run({ .groups = { { .count = 250,
                                                 .traffic = { .download = true, .upload = true },
                                                 .hidden = true } },
                                   .duration = seconds(200) });
    EXPECT_LT(result.all_connected_after_s.value(), 20);
    EXPECT_EQ(result.counters.at("connections"), 2 * 250U);
}

TEST(Restarts, AClientIsBackWithinTwoAndAHalfSeconds)
{
    for (uint64_t seed = 1; seed <= 24; seed++) {
        TestNetwork network(2, {}, { .seed = seed });
        network.set_level(1, std::array{ 25, 12, 8 }[seed % 3]);
        sim::LinkTraffic traffic(network, { { .ping = true }, { .download = seed % 2 == 0 } },
                                 1500);
        network.run_for(seconds(14 + 0.137 * static_cast<double>(seed)));
        network.switch_on(1);
        EXPECT_TRUE(network.run_until([&] { return network.connected(1); }, seconds(2.5))) << seed;
    }
}

bool two_hold_one_address(const TestNetwork& network)
{
    std::set<IpAddress> held;
    for (size_t client = 1; client < network.size(); client++)
        if (network.connected(client) &&
            !held.insert(network.mac(client)->interface().addresses.at(0).address).second)
            return true;
    return false;
}

void cut_power_and_paths(TestNetwork& network, std::mt19937_64& random)
{
    for (int step = 0; step < 25; step++) {
        const size_t station = random() % network.size();
        if (station > 0 && random() % 2 == 0)
            network.set_level(station, random() % 2 == 0 ? -30 : 25);
        else
            network.switch_on(station);
        network.run_for(seconds(0.001) * (random() % 4000));
    }
}

/// Some seeds have fewer addresses than clients.
TEST(Restarts, TwoClientsNeverHoldOneAddress)
{
    constexpr size_t clients = 8;
    for (uint64_t seed = 1; seed <= seeds_to_try() && !HasFailure(); seed++) {
        std::mt19937_64 random(seed);
        TestNetwork network(clients,
                            [&](Stations& stations) {
                                speak(stations,
                                      seed % 3 == 0 ? Dialect::go_back_n : Dialect::selective);
                                stations[0].config.digipeater.reservations.clear();
                                stations[0].config.digipeater.pool = { prefix(
                                    seed % 2 == 0 ? "10.70.0.1/29" : "10.70.0.1/24") };
                                for (auto& station : stations)
                                    station.config.timeout = seconds(6);
                            },
                            { .seed = seed, .extra_loss = 0.1 * static_cast<double>(seed % 4) });
        bool clashed = false;
        network.on_event = [&](size_t, const Event&) { clashed |= two_hold_one_address(network); };
        // The worst moment for a power cut is between the parameters and their acknowledgement.
        network.filter = [&](size_t, const Frame& frame) {
            if (frame.management() == Management::connection_parameters && random() % 8 == 0)
                network.after(seconds(0.008), [&] { network.switch_on(0); });
            return false;
        };
        cut_power_and_paths(network, random);
        EXPECT_FALSE(clashed) << "seed " << seed;
        EXPECT_GT(network.count(0, "connections"), 5U);
    }
}

} // namespace
} // namespace gr::hamnet70::link
