// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/identifier.h"
#include "io/radio/radio_plan.h"
#include "phy/rx/receiver.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::io {
namespace {

const RadioTraits wide_radio{ .rx_rate_hz = 8e6, .tx_rate_hz = 8e6, .tx_gain = { 0, 47 } };

RadioPlan plan_for(const radio_config& config) { return { config, Ptt::Kind::none }; }

double oscillator_hz(radio_config config, const RadioTraits& traits = wide_radio)
{
    config.callsign = "QQ1AAA";
    return plan_for(config).tune(config.frequency, 0, traits).oscillator_hz;
}

TEST(RadioPlan, KeepsLeakAndImageOutOfTheSatelliteSegmentAndInsideTheBand)
{
    for (const double symbol_rate : { 19.2e3, 100e3 })
        for (double frequency = 420.1e6; frequency < 449.91e6; frequency += 50e3) {
            if (frequency > 434.95e6 - 1 && frequency < 438.05e6 + 1)
                continue;
            const double leak =
                oscillator_hz({ .frequency = frequency, .symbol_rate = symbol_rate });
            const double image = 2 * leak - frequency;
            const double edge = 0.6 * symbol_rate;
            for (const double spur : { leak, image - edge, image + edge }) {
                EXPECT_TRUE(spur <= 435e6 || spur >= 438e6) << frequency;
                EXPECT_TRUE(spur >= 420e6 && spur <= 450e6) << frequency;
                EXPECT_TRUE(std::abs(frequency - 435e6) > 4.91e6 || std::abs(spur - 435e6) <= 5e6)
                    << frequency;
            }
        }
}

TEST(RadioPlan, TakesASignedOffsetAndWarnsOfItsSpill)
{
    EXPECT_EQ(oscillator_hz({ .frequency = 434.9e6 }), 434.6e6);
    EXPECT_EQ(oscillator_hz({ .frequency = 432e6, .tuning_offset = -250e3 }), 431.75e6);
    EXPECT_EQ(oscillator_hz({ .frequency = 439e6, .tuning_offset = 250e3 }), 438.75e6);
    EXPECT_EQ(oscillator_hz({ .frequency = 439e6, .tuning_offset = 250e3, .tuning_above = true }),
              439.25e6);

    radio_config config{ .frequency = 434.9e6, .callsign = "QQ1AAA" };
    EXPECT_EQ(plan_for(config).spill_warning(434.9e6, wide_radio), "");
    config.tuning_offset = 300e3;
    EXPECT_NE(plan_for(config).spill_warning(434.9e6, wide_radio).find("satellite"),
              std::string::npos);
}

TEST(RadioPlan, FitsTheChannelIntoANarrowRadio)
{
    const RadioTraits sx1255{ .rx_rate_hz = 600e3, .tx_rate_hz = 600e3 };
    const double distance = std::abs(oscillator_hz({ .frequency = 432e6 }, sx1255) - 432e6);
    EXPECT_GT(distance, 60e3);
    EXPECT_LT(distance + 100e3, 300e3);
}

TEST(RadioPlan, JudgesASplitChannelByWhereItTransmits)
{
    radio_config config{ .frequency = 460e6, .callsign = "QQ1AAA", .tx_frequency = 439e6 };
    EXPECT_NO_THROW(plan_for(config));
    std::swap(config.frequency, config.tx_frequency);
    EXPECT_THROW(plan_for(config), std::invalid_argument);
}

std::string text_in(const phy::Samples& burst)
{
    std::string text;
    phy::Receiver receiver({}, { .on_frame = [&](const phy::ReceivedFrame& heard) {
                               text.append(heard.frame.begin(), heard.frame.end());
                           } });
    receiver.process(phy::Samples(2000));
    receiver.process(burst);
    receiver.flush();
    return text;
}

TEST(Identifier, SendsTheCallsignAsTextWithinEveryTenMinutesOfTransmitting)
{
    Identifier identifier(plan_for({ .frequency = 434e6, .callsign = "oe/qq1aaa/p" }));
    EXPECT_FALSE(identifier.timer().owed());
    const phy::Samples burst(1000, 0.2F);
    Time last{ seconds(100) };
    const Time end = last + seconds(3600);
    for (Time now = last; now < end; now += seconds(7)) {
        ASSERT_LE(now - last, seconds(600));
        if (const auto both = identifier.precede(burst, now)) {
            EXPECT_NE(text_in(*both).find("OE/QQ1AAA/P"), std::string::npos);
            EXPECT_TRUE(std::equal(burst.rbegin(), burst.rend(), both->rbegin()));
            EXPECT_GT(now - std::exchange(last, now), seconds(500));
        }
    }
    EXPECT_TRUE(identifier.timer().overdue(last + seconds(595)));
    EXPECT_NE(text_in(identifier.alone()).find("OE/QQ1AAA/P"), std::string::npos);
    EXPECT_FALSE(identifier.timer().owed());
}

} // namespace
} // namespace gr::hamnet70::io
