// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/air_mixer.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

class AirMixerTest : public testing::Test
{
protected:
    void send(int id, size_t count, phy::Sample value)
    {
        ASSERT_TRUE(mixer.append(id, phy::Samples(count, value)));
        mixer.finish(id);
    }

    void mix(size_t count)
    {
        mixer.mix(count, [this](int id, const AirDelivery& delivery) {
            heard[id].insert(heard[id].end(), delivery.heard.begin(), delivery.heard.end());
            endings[id] += delivery.burst_ended ? 1 : 0;
        });
    }

    void join(std::initializer_list<int> positions)
    {
        int id = 0;
        for (const int position : positions)
            mixer.join(id++, { .position = position });
    }

    float level(int id, size_t at) { return std::round(heard[id].at(at).real() * 1000) / 1000; }

    AirMixer mixer{ 100e3, { .esn0_db = 200 }, 1 };
    std::map<int, phy::Samples> heard;
    std::map<int, int> endings;
};

TEST_F(AirMixerTest, OverlappingBurstsAddUpAndASenderIsDeafUntilItsLastSample)
{
    join({ 0, 0, 0 });
    send(0, 10, 1);
    send(1, 25, 2);
    mix(20);
    mix(20);
    EXPECT_EQ(level(2, 9), 3);
    EXPECT_EQ(level(2, 10), 2);
    EXPECT_EQ(level(2, 25), 0);
    EXPECT_EQ(level(0, 9), 0);
    EXPECT_EQ(level(0, 10), 2);
    EXPECT_EQ(level(1, 5), 0);
    EXPECT_EQ(endings, (std::map<int, int>{ { 0, 1 }, { 1, 1 }, { 2, 0 } }));
}

TEST_F(AirMixerTest, OnlyNeighboursAndTheRecordingHearAStation)
{
    join({ 0, 1, 2 });
    send(0, 10, 1);
    mix(10);
    EXPECT_EQ(level(1, 0), 1);
    EXPECT_EQ(level(2, 0), 0);
    EXPECT_NEAR(mixer.overheard()[0].real(), 1, 1e-3);
}

TEST_F(AirMixerTest, ABurstWaitsUntilItIsComplete)
{
    join({ 0, 0 });
    mixer.append(0, phy::Samples(10, 1));
    mix(10);
    send(0, 10, 1);
    mix(30);
    EXPECT_EQ(level(1, 9), 0);
    EXPECT_EQ(level(1, 10), 1);
    EXPECT_EQ(level(1, 29), 1);
    EXPECT_EQ(level(1, 30), 0);
}

TEST_F(AirMixerTest, ALiveBurstHoldsTheClockBackUntilItIsGivenUp)
{
    join({ 0, 0 });
    mixer.append(0, phy::Samples(10, 1));
    mixer.key_up(0);
    EXPECT_EQ(mixer.mixable(400), 10U);
    mix(10);
    EXPECT_EQ(mixer.mixable(400), 0U);
    mixer.stop_waiting();
    EXPECT_EQ(mixer.mixable(400), 400U);
}

TEST_F(AirMixerTest, ACancelledBurstEndsOnceAndAtOnce)
{
    join({ 0, 0 });
    send(0, 100, 1);
    mix(10);
    mixer.cancel(0);
    mix(10);
    mixer.cancel(0);
    mix(10);
    EXPECT_EQ(level(1, 10), 0);
    EXPECT_EQ(endings[0], 1);
}

TEST_F(AirMixerTest, RefusesToExtendACompleteBurst)
{
    join({ 0 });
    send(0, 10, 1);
    EXPECT_FALSE(mixer.append(0, phy::Samples(1)));
}

TEST_F(AirMixerTest, OffsetAndLossActAcrossBlocks)
{
    join({ 0, 0 });
    mixer.set_conditions({ .esn0_db = 200, .cfo_hz = 1234, .loss_db = 20 });
    send(0, 1000, 1);
    for (int block = 0; block < 8; block++)
        mix(125);
    for (size_t n = 0; n < 1000; n++) {
        const auto expected = std::polar(0.1, 2 * std::numbers::pi * 1234 / 400e3 * n);
        ASSERT_LT(std::abs(heard[1][n] - phy::Sample(expected)), 1e-5) << n;
    }
}

TEST_F(AirMixerTest, NoiseHasTheAskedDensityAndDiffersBetweenListeners)
{
    join({ 0, 0 });
    mixer.set_conditions({ .esn0_db = 10 });
    constexpr size_t count = 100'000;
    mix(count);
    double power = 0;
    std::complex<double> correlation = 0;
    for (size_t n = 0; n < count; n++) {
        power += std::norm(heard[0][n]);
        correlation += heard[0][n] * std::conj(heard[1][n]);
    }
    // A burst has an RMS level of 0.38, and a symbol lasts four samples.
    EXPECT_NEAR(10 * std::log10(4 * 0.38 * 0.38 / (power / count)), 10, 0.1);
    EXPECT_LT(std::abs(correlation) / power, 0.02);
}

TEST_F(AirMixerTest, RefusesConditionsOutOfRange)
{
    EXPECT_THROW(mixer.set_conditions({ .cfo_hz = 201e3 }), std::invalid_argument);
    EXPECT_THROW(mixer.set_conditions({ .esn0_db = NAN }), std::invalid_argument);
    EXPECT_EQ(mixer.conditions().esn0_db, 200);
}

} // namespace
} // namespace gr::hamnet70::sim
