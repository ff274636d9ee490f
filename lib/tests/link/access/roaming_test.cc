// SPDX-License-Identifier: GPL-3.0-or-later
// A client, 1, between the digipeaters N0DIGI, 0, and N0PEAK, 2.
#include "link/keys/handshake.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

class TwoHills : public TestNetwork
{
public:
    explicit TwoHills(uint64_t seed, const Adjust& adjust = {})
        : TestNetwork(2,
                      [&](Stations& stations) {
                          make_digipeater(stations[2]);
                          if (adjust)
                              adjust(stations);
                      },
                      { .seed = seed })
    {
        switch_off(2);
        run_for(seconds(6.1 + 0.13 * static_cast<double>(seed)));
        switch_on(2);
        run_for(seconds(3));
    }

    void set_path(size_t hill, double down_db, double up_db)
    {
        esn0_db_from_to[{ hill, 1 }] = down_db;
        esn0_db_from_to[{ 1, hill }] = up_db;
    }

    bool is_with(const char* hill) const { return connected(1) && peer(1).call == call(hill); }
    bool moves_within(double limit_s)
    {
        return run_until([this] { return is_with("N0PEAK"); }, seconds(limit_s));
    }
};

TEST(Roaming, AClientLeavesADigipeaterThatHasGoneOrIsDeafWithinTenSeconds)
{
    for (uint64_t seed = 1; seed <= 24; seed++) {
        TwoHills network(seed, [&](Stations& stations) {
            speak(stations, dialects[seed % 3]);
            if (seed % 6 != 2)
                return;
            stations[1].config.secret_key = new_secret_key();
            for (const size_t hill : { 0, 2 })
                stations[hill].config.digipeater.reservations = {
                    { .call = call("N0AAA"), .key = public_key_of(*stations[1].config.secret_key) }
                };
        });
        ASSERT_TRUE(network.is_with("N0DIGI"));
        if (seed % 2 == 0 || seed % 3 == 0)
            network.switch_off(0);
        else
            network.set_path(0, 25, -30);
        EXPECT_TRUE(network.moves_within(10)) << seed;
    }
}

TEST(Roaming, AFadeOfBothPathsOrARefusalOnlyDelaysPackets)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        const bool refusing = seed % 2 == 0;
        TwoHills network(seed, [&](Stations& stations) {
            stations[2].config.digipeater.deny = { refusing ? "N0AAA" : "N0ELSE" };
        });
        network.set_path(0, -30, -30);
        if (!refusing)
            network.set_path(2, -30, -30);
        const Bytes packet = numbered_packet({ flow.dst, flow.src }, 100, 0);
        network.send(1, packet);
        network.run_for(seconds(20));
        network.esn0_db_from_to.clear();
        network.run_for(seconds(5));
        EXPECT_EQ(network.received[0], std::vector(1, packet)) << seed;
        EXPECT_EQ(network.count(1, "connections"), 1U) << seed;
    }
}

TEST(Roaming, APoorLinkIsLeftForAMuchBetterOneAndTheOldDigipeaterIsTold)
{
    for (uint64_t seed = 1; seed <= 6; seed++) {
        TwoHills network(seed);
        network.set_path(0, 12, 12);
        network.set_path(2, 16, 16);
        EXPECT_FALSE(network.moves_within(100));
        network.set_path(0, seed % 2 == 0 ? 6 : 16, 6);
        EXPECT_TRUE(network.moves_within(20)) << seed;
        network.run_for(seconds(5));
        EXPECT_EQ(network.events[0].back().detail, "closed") << seed;
    }
}

TEST(Roaming, NeitherTwoWeakUplinksNorSwingingSignalsMakeItFlap)
{
    TwoHills lopsided(1);
    lopsided.set_path(0, 25, 5);
    lopsided.set_path(2, 25, 5);
    lopsided.run_for(seconds(600));
    EXPECT_EQ(lopsided.count(1, "connections"), 2U);

    for (const auto& [period_s, most_moves] : { std::pair{ 4, 0U }, { 20, 5U } }) {
        TwoHills network(1);
        for (int swing = 0; swing < 900 / period_s; swing++) {
            network.set_path(swing % 2 == 0 ? 0 : 2, 8, 8);
            network.set_path(swing % 2 == 0 ? 2 : 0, 20, 20);
            network.run_for(seconds(period_s));
        }
        EXPECT_LE(network.count(1, "connections") - 1, most_moves) << period_s;
    }
}

} // namespace
} // namespace gr::hamnet70::link
