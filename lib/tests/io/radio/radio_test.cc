// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/deaf_time_meter.h"
#include "io/drivers/hackrf_burst.h"
#include "io/drivers/hackrf_firmware.h"
#include "io/radio/burst_blanker.h"
#include "io/radio/fault_watch.h"
#include "io/radio/transmit_rules.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::io {
namespace {

const std::atomic<bool> never_cut_short = false;

TEST(TransmitRules, TakeRealCallsignsHoweverTyped)
{
    for (const char* call : { "QQ1A", " qq2bbb ", "QQ1AB-7", "OE/QQ1AB/P", "9Q0Q", "QQ100ABC" })
        EXPECT_NO_THROW(require_real_callsign(call)) << call;
}

TEST(TransmitRules, RefusePlaceholdersAndOtherWords)
{
    for (const char* call : { "", "N0CALL", "n0call-1", "N1CALL", "NOCALL", "MYCALL", "N0CAL",
                              "N0DIGI", "TEST", "DIGI", "12345", "N0CALL/QQ1A", "-", "A1" })
        EXPECT_THROW(require_real_callsign(call), std::invalid_argument) << call;
}

TEST(TransmitRules, TheWholeSignalMustLieInTheBand)
{
    EXPECT_NO_THROW(require_in_band(420.06e6, 100e3, ""));
    EXPECT_NO_THROW(require_in_band(449.99e6, 10e3, ""));
    for (const double frequency_hz : { 420.059e6, 449.941e6, 434.1, std::nan("") })
        EXPECT_THROW(require_in_band(frequency_hz, 100e3, ""), std::invalid_argument);
}

TEST(HackrfBurst, BeginsWithSignalAndHasNoShortOrPaddedTransfer)
{
    std::vector<uint8_t> buffer(HackrfBurst::max_transfer_bytes);
    phy::Upconverter upconverter({ 400e3, 8e6, 0 });
    for (const size_t count : { 1, 600, 6521, 6522, 26183 }) {
        const phy::Samples samples(count, 0.5F);
        DeviceBurst at_device_rate(samples, upconverter, {}, never_cut_short);
        HackrfBurst burst(at_device_rate);
        std::vector<int8_t> in_phase;
        while (const size_t bytes = burst.next_transfer(buffer)) {
            EXPECT_EQ(bytes % 512, 0U);
            EXPECT_GE(bytes, 32768U);
            for (size_t at = 0; at < bytes; at += 2)
                in_phase.push_back(static_cast<int8_t>(buffer[at]));
        }
        const auto loud = [](int8_t value) { return value > 32; };
        EXPECT_LT(std::find_if(in_phase.begin(), in_phase.end(), loud) - in_phase.begin(), 160);
        EXPECT_NEAR(std::count_if(in_phase.begin(), in_phase.end(), loud), 20 * count, 5);
        EXPECT_LE(in_phase.size(), std::max<size_t>(16384, 20 * count + 2000));
    }
}

TEST(HackrfFirmware, IsDatedByItsNameOrElseByItsUsbApi)
{
    EXPECT_TRUE((HackrfFirmware{ 2, "2021.03.1", 0x0104 }.locks_up()));
    EXPECT_TRUE((HackrfFirmware{ 2, "git-43e6f99", 0x0102 }.locks_up()));
    EXPECT_EQ((HackrfFirmware{ 2, "2022.09.1", 0x0106 }.warning()), "");
    EXPECT_EQ((HackrfFirmware{ 4, "v2.0.1", 0x0107 }.warning()), "");
    EXPECT_NE((HackrfFirmware{ 4, "2026.01.2", 0x0109 }.warning()), "");
    EXPECT_EQ((HackrfFirmware{ 4, "2026.01.3", 0x0110 }.warning()), "");
    EXPECT_TRUE((HackrfFirmware{ 5, "git-a5af0eda", 0x0109 }.may_skip_retuning()));
    EXPECT_FALSE((HackrfFirmware{ 5, "git-8dbb3475", 0x0112 }.may_skip_retuning()));
    EXPECT_FALSE((HackrfFirmware{ 4, "2026.01.3", 0x0110 }.may_skip_retuning()));
}

TEST(SampleClock, FollowsTheEarliestArrivalsAndAnUnreportedLoss)
{
    SampleClock clock(1e6);
    const Time start{ seconds(100) };
    const auto deliver = [&](int from, int to) {
        for (int block = from; block < to; block++) // most of them late
            clock.advance(10'000, start + seconds(0.01 * (block + 1) + 0.002 * (block % 5)));
    };
    deliver(0, 99);
    EXPECT_NEAR(clock.index_at(start + seconds(1.2)), 1'200'000, 1);
    deliver(104, 204);
    EXPECT_NEAR(clock.index_at(start + seconds(2.2)), 2'150'000, 1);
}

TEST(ReceiveQueue, AnOverflowIsCountedOnceAndBreaksTheStream)
{
    ReceiveQueue<int> queue(3);
    for (const int first : { 1, 3, 5 })
        queue.push(std::vector{ first, first + 1 });
    EXPECT_FALSE(queue.pop({}).after_break);
    queue.push(std::vector{ 7 });
    const auto chunk = queue.pop({});
    EXPECT_EQ(chunk.items, std::vector{ 7 });
    EXPECT_TRUE(chunk.after_break);
    EXPECT_EQ(queue.overflows(), 1U);
}

TEST(DeviceBurst, IsPaddedMixedAndTrimmed)
{
    phy::Upconverter upconverter({ 400e3, 1e6, 0 });
    const phy::Samples samples(400, 0.5F);
    DeviceBurst burst(samples, upconverter,
                      { .offset_hz = 100e3,
                        .padding = { seconds(0.001), seconds(0.001) },
                        .trim = { .dc = { 0.01, 0.02 }, .iq = 0.1 } },
                      never_cut_short);
    EXPECT_NEAR(burst.size(), 3000, 100);
    phy::Samples out(burst.size());
    burst.read(out);

    const auto amplitude_at = [&](double cycles_per_sample) {
        std::complex<double> sum;
        for (size_t at = 1300; at < 1800; at++)
            sum += std::complex<double>(out[at]) *
                   std::polar(1.0, -2 * M_PI * cycles_per_sample * static_cast<double>(at));
        return std::abs(sum) / 500;
    };
    EXPECT_NEAR(amplitude_at(0.1), 0.5, 0.005);
    EXPECT_NEAR(amplitude_at(-0.1), 0.05, 0.001);
    EXPECT_NEAR(amplitude_at(0), std::hypot(0.01, 0.02), 0.001);
    EXPECT_LT(std::abs(out[990]), 0.03);
    EXPECT_LT(std::abs(out[burst.size() - 990]), 0.03);
}

TEST(BurstBlanker, DropsOurOwnBurstHoweverLateThatIsDelivered)
{
    ReceiveQueue<phy::Sample> queue(100'000);
    BurstBlanker blanker(400e3, queue);
    const Time start{ seconds(100) };
    blanker.deliver(phy::Samples(400), false, start + seconds(0.001));
    queue.pop({});
    blanker.burst_begins(start + seconds(0.0101));
    blanker.burst_ends(start + seconds(0.0209));

    // All in one buffer, long after the burst: a neighbour, then the leak, then the answer.
    phy::Samples heard(3700, 0.1F);
    heard.resize(7900, 0.9F);
    heard.resize(16'000, 0.2F);
    blanker.deliver(heard, false, start + seconds(0.2));
    const auto before = queue.pop({});
    const auto after = queue.pop({});
    EXPECT_FALSE(before.after_break);
    EXPECT_NEAR(before.items.size(), 3640, 2);
    EXPECT_TRUE(after.after_break);
    EXPECT_NEAR(after.items.size(), 8040, 2);
    EXPECT_EQ(before.items.back(), 0.1F);
    EXPECT_EQ(after.items.front(), 0.2F);
}

TEST(DeafTimeMeter, LearnsTheUsualSwitchAndIgnoresARareStall)
{
    DeafTimeMeter meter(seconds(0.025));
    EXPECT_NEAR(to_seconds(meter.value()), 0.025, 1e-6);
    Time now{ seconds(100) };
    const auto switch_in = [&](double time_s, int count) {
        for (; count > 0; count--, now += seconds(1)) {
            meter.burst_ended(now);
            meter.heard_from(now + seconds(time_s));
            meter.heard_from(now + seconds(0.9));
        }
        return to_seconds(meter.value());
    };
    EXPECT_NEAR(switch_in(0.003, 30), 0.005, 1e-6);
    EXPECT_NEAR(switch_in(0.5, 2), 0.005, 1e-6);
    EXPECT_NEAR(switch_in(0.06, 6), 0.062, 1e-6);
}

TEST(FaultWatch, TellsOfAFaultEverMoreRarelyAndForgetsItAfterAMinute)
{
    FaultWatch watch;
    Time now{ seconds(100) };
    size_t told = 0;
    for (uint64_t count = 0; count < 1000; count++)
        told += watch.update({ { "underflows", count } }, now += seconds(1)).size();
    EXPECT_EQ(told, 10U);
    ASSERT_EQ(watch.problems(now).size(), 1U);
    EXPECT_NE(watch.problems(now)[0].find("999 underflows"), std::string::npos);
    EXPECT_TRUE(watch.problems(now + seconds(61)).empty());
}

} // namespace
} // namespace gr::hamnet70::io
