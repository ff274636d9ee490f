// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/gain_control.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::io {
namespace {

/// An 8-bit radio whose gain is in the hands of a GainControl. Levels are those at a gain of 0 dB.
class ControlledRadio
{
public:
    static constexpr double aim_dbfs = -42;

    explicit ControlledRadio(double first_gain_db = 32) : gain_db(first_gain_db) {}

    /// The gain changes only afterwards, as it does between bursts.
    void hear(double time_s, double in_channel_dbfs = -999, double beside_dbfs = -999)
    {
        for (const Time end = now + seconds(time_s); now < end; now += seconds(0.005)) {
            const double channel = power(noise_dbfs + gain_db) + power(in_channel_dbfs + gain_db);
            const double wide = channel + power(beside_dbfs + gain_db) + power(-50);
            control.observe(
                { .wide_dbfs = std::min(10 * std::log10(wide), 3.0),
                  .channel_dbfs = std::min(10 * std::log10(channel + power(-69)), 3.0) },
                gain_db, now);
        }
        choose();
    }

    void listen_to(uint64_t station)
    {
        control.listen_to(station, now);
        choose();
    }

    void idle(double time_s, double beside_dbfs = -999)
    {
        for (const Time end = now + seconds(time_s); now < end;)
            hear(0.05, -999, beside_dbfs);
    }

    GainControl control{ { 0, 102, 32, 2 }, aim_dbfs };
    Time now{ seconds(100) };
    double noise_dbfs = -90;
    double gain_db;
    size_t changes = 0;

private:
    static double power(double level_db) { return std::pow(10, level_db / 10); }
    void choose()
    {
        const double before_db = std::exchange(gain_db, control.choose(gain_db, now));
        changes += gain_db != before_db;
    }
};

TEST(GainControl, BringsAnyNoiseToItsAimFromAnyGainAndThenRests)
{
    for (double noise_dbfs = -140; noise_dbfs <= -45; noise_dbfs += 7)
        for (const double first_gain_db : { 0, 32, 102 }) {
            ControlledRadio radio(first_gain_db);
            radio.noise_dbfs = noise_dbfs;
            radio.idle(32);
            EXPECT_NEAR(noise_dbfs + radio.gain_db, radio.aim_dbfs, 4.1)
                << noise_dbfs << " dBFS, from " << first_gain_db << " dB";
            const size_t changes = radio.changes;
            radio.idle(20);
            EXPECT_EQ(radio.changes, changes);
        }
}

TEST(GainControl, TurnsDownForANearStationOnlyInItsTurns)
{
    ControlledRadio radio;
    radio.idle(12);
    for (int round = 0; round < 50; round++) {
        radio.listen_to(1);
        if (round >= 3) {
            EXPECT_NEAR(radio.gain_db - 25, -14, 3.1) << round;
        }
        radio.hear(0.1, -25);
        radio.idle(0.05);
        radio.listen_to(2);
        EXPECT_NEAR(radio.noise_dbfs + radio.gain_db, radio.aim_dbfs, 4.1) << round;
        radio.hear(0.1, -75);
        if (round % 8 == 0) { // the window after a beacon
            radio.listen_to(0);
            radio.hear(0.025);
        }
    }
}

TEST(GainControl, GivesWayToAStrongNeighbourAndComesBack)
{
    ControlledRadio radio;
    radio.idle(12);
    const double quiet_gain_db = radio.gain_db;
    radio.idle(0.5, -30);
    EXPECT_LE(radio.gain_db - 30, -9);
    radio.idle(12);
    EXPECT_NEAR(radio.gain_db, quiet_gain_db, 2);
}

TEST(GainControl, ALongBurstIsNotTakenForNoise)
{
    ControlledRadio radio;
    radio.idle(12);
    const size_t changes = radio.changes;
    for (int burst = 0; burst < 20; burst++) {
        radio.hear(3, -70);
        EXPECT_LE(radio.now - radio.control.last_signal(), seconds(0.006));
        radio.hear(0.02);
    }
    EXPECT_EQ(radio.changes, changes);
}

} // namespace
} // namespace gr::hamnet70::io
