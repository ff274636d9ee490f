// SPDX-License-Identifier: GPL-3.0-or-later
// Adaptation over the ladder of MODCODs, against a fixed choice and against changes.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

double goodput_at(double esn0_db, std::optional<phy::Modcod> fixed, double doppler_hz = 0)
{
    return sim::run({ .config = { .modcod = fixed },
                      .groups = { { .esn0_db = esn0_db } },
                      .channel = { .fading = { doppler_hz } },
                      .warm_up = seconds(10),
                      .duration = seconds(15) })
        .goodput_bit_rate;
}

/// A download to one client, whose rate can be measured as the channel changes.
class Download : public TestNetwork
{
public:
    explicit Download(double esn0_db, uint64_t seed = 1) : TestNetwork(1, {}, { .seed = seed })
    {
        set_level(1, esn0_db);
        run_for(seconds(12));
    }

    double bit_rate_over(double time_s)
    {
        d_traffic.reset();
        run_for(seconds(time_s));
        return 8 * static_cast<double>(d_traffic.measurement(1).download_bytes) / time_s;
    }

private:
    sim::LinkTraffic d_traffic{ *this, { { .download = true } }, 1500 };
};

TEST(RateControl, ComesCloseToTheBestFixedModcodAtEveryLevel)
{
    for (double esn0_db = -2; esn0_db < 27; esn0_db += 1.7) {
        double best_fixed = 0;
        for (const phy::Modcod modcod : phy::all_modcods)
            if (const double margin_db = std::min(esn0_db, 24.0) - phy::threshold_db(modcod, 400);
                margin_db > -0.5 && margin_db < 2.2)
                best_fixed = std::max(best_fixed, goodput_at(esn0_db, modcod));
        EXPECT_GT(best_fixed, 0) << esn0_db;
        EXPECT_GT(goodput_at(esn0_db, std::nullopt), 0.92 * best_fixed) << esn0_db;
    }
}

TEST(RateControl, ComesCloseToTheBestFixedModcodInACar)
{
    for (const double doppler_hz : { 20, 48 }) {
        for (const double esn0_db : { 10, 20 }) {
            double best_fixed = 0;
            for (const phy::Modcod modcod : phy::ladder_modcods)
                if (const double margin_db = esn0_db - phy::threshold_db(modcod, 1500);
                    margin_db > 2 && margin_db < 9)
                    best_fixed = std::max(best_fixed, goodput_at(esn0_db, modcod, doppler_hz));
            EXPECT_GT(goodput_at(esn0_db, std::nullopt, doppler_hz), 0.85 * best_fixed)
                << doppler_hz << " Hz, " << esn0_db << " dB";
        }
    }
}

TEST(RateControl, FollowsAStepOfFifteenDecibelsWithinTwoSeconds)
{
    for (const auto& [from_db, to_db] :
         { std::pair{ 25, 10 }, { 10, 25 }, { 15, 0 }, { 0, 15 }, { 19, 4 } }) {
        const double settled = Download(to_db).bit_rate_over(10);
        for (uint64_t seed = 1; seed <= 3; seed++) {
            Download download(from_db, seed);
            download.run_for(seconds(0.13) * seed);
            download.set_level(1, to_db);
            download.run_for(seconds(2));
            EXPECT_GT(download.bit_rate_over(3), 0.8 * settled) << from_db << " to " << to_db;
        }
    }
}

TEST(RateControl, BacksOffWhereFramesAreLostThoughTheSignalReadsWell)
{
    const double at_its_real_worth = Download(15).bit_rate_over(20);
    Download download(27);
    download.channel().hidden_distortion_db = 12;
    download.run_for(seconds(3));
    EXPECT_GT(download.bit_rate_over(30), 0.88 * at_its_real_worth);

    download.channel().hidden_distortion_db = 0;
    download.run_for(seconds(30));
    EXPECT_EQ(download.peer(0).tx_modcod, phy::ladder_modcods.back());
}

TEST(RateControl, ASymbolRateAtWhichNothingWouldArriveIsRefused)
{
    sim::LinkScenario scenario{ .config = { .symbol_rate_hz = 1200 }, .duration = seconds(600) };
    EXPECT_GT(sim::run(scenario).goodput_bit_rate, 5200);
    scenario.config.symbol_rate_hz = 1000;
    EXPECT_THROW(sim::run(scenario), std::invalid_argument);
}

TEST(Joining, TakesUnderFifteenSecondsAtZeroDecibelsInEitherOrBothDirections)
{
    for (uint64_t seed = 1; seed <= 18; seed++) {
        TestNetwork network(2, {}, { .seed = seed });
        sim::LinkTraffic traffic(network, { { .download = seed % 2 == 0 } }, 1500);
        network.station(2).downlink_esn0_db = seed % 3 == 1 ? 25 : 0;
        network.station(2).uplink_esn0_db = seed % 3 == 2 ? 25 : 0;
        network.switch_off(2);
        network.run_for(seconds(12 + 0.37 * static_cast<double>(seed)));
        network.switch_on(2);
        EXPECT_TRUE(network.connect(15)) << seed;
    }
}

} // namespace
} // namespace gr::hamnet70::link
