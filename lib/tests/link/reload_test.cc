// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

namespace gr::hamnet70::link {
namespace {

TEST(Reload, AdmitsAMemberAndDisturbsNoOther)
{
    TestNetwork network(2, [](Stations& all) { all[0].config.digipeater.allow = { "N0AAA" }; });
    ASSERT_TRUE(network.run_until([&] { return network.connected(1); }, seconds(30)));
    network.run_for(seconds(10));
    EXPECT_FALSE(network.connected(2));
    reload(network, 0, [](Config& config) { config.digipeater.allow.emplace_back("N0AAB"); });
    EXPECT_TRUE(network.delivers(0, 1));
    ASSERT_TRUE(network.connect());
    EXPECT_TRUE(network.delivers(1, 2));
    EXPECT_EQ(network.count(1, "connections"), 1);
}

TEST(Reload, MakesRoomForTheClientThatAFullDigipeaterWarnedOf)
{
    TestNetwork network(2, [](Stations& all) { all[0].config.digipeater.max_clients = 1; });
    network.run_for(seconds(30));
    EXPECT_TRUE(network.was_warned(0, "raise max_clients"));
    reload(network, 0, [](Config& config) { config.digipeater.max_clients = 2; });
    EXPECT_TRUE(network.connect());
}

TEST(Reload, EndsOnlyTheConnectionsThatItConcerns)
{
    TestNetwork network(3);
    ASSERT_TRUE(network.connect());
    reload(network, 0, [](Config& config) {
        config.digipeater.deny = { "N0AAA" };
        config.digipeater.reservations[1].address.v4 = ip("10.70.0.99");
        config.digipeater.reservations[2].subnets = { prefix("192.0.2.0/24") };
    });
    network.run_for(seconds(15));
    EXPECT_FALSE(network.connected(1));
    EXPECT_TRUE(
        network.delivers(0, 2, numbered_packet({ ip("10.70.0.1"), ip("10.70.0.99") }, 100, 1)));
    EXPECT_TRUE(
        network.delivers(0, 3, numbered_packet({ ip("10.70.0.1"), ip("192.0.2.7") }, 100, 2)));
    EXPECT_EQ(network.count(3, "connections"), 1);
}

TEST(Reload, KeepsAddressesFromThePoolAndRefusesBadSettingsWhole)
{
    TestNetwork network(3, [](Stations& all) { all[0].config.digipeater.reservations.clear(); });
    ASSERT_TRUE(network.connect());
    reload(network, 0, [](Config& config) { config.digipeater.max_clients = 9; });
    const auto spoil = [](Config& config) {
        config.digipeater.deny = { "*" };
        config.digipeater.max_clients = 0;
    };
    EXPECT_THROW(reload(network, 0, spoil), std::invalid_argument);
    EXPECT_EQ(network.mac(0)->config().digipeater.max_clients, 9);
    for (size_t client = 1; client <= 3; client++)
        EXPECT_LT(network.time_to_recover(client, 5), 5);
    EXPECT_EQ(network.count(0, "connections"), 3);
}

} // namespace
} // namespace gr::hamnet70::link
