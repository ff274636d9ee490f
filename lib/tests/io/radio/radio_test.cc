// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/device_burst.h"
#include "io/radio/hackrf_firmware.h"
#include "io/radio/receive_queue.h"
#include "io/radio/stream_radio.h"
#include "io/radio/transmit_rules.h"

#include <future>
#include <gtest/gtest.h>

namespace gr::hamnet70::io {
namespace {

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
        HackrfBurst burst(samples, upconverter);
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

TEST(StreamRadio, AnnouncesThePaddedLength)
{
    StreamRadio radio({ .rx = { 400e3, 0 },
                        .tx = { 1e6, 0 },
                        .sample_rate_hz = 400e3,
                        .passband_hz = 100e3,
                        .padding = { seconds(0.001), seconds(0.001) } });
    radio.start();
    const phy::Samples burst(400, 0.5F);
    auto sent = std::async(std::launch::async, [&] { radio.transmit(burst); });

    phy::Samples out(5000);
    const auto first = radio.fetch(std::span(out).first(100), seconds(60));
    const auto rest = radio.fetch(std::span(out).subspan(100), seconds(60));
    sent.get();
    EXPECT_EQ(first->burst_samples, first->count + rest->count);
    EXPECT_EQ(rest->burst_samples, 0U);
    EXPECT_EQ(out[999], 0.0F);
    EXPECT_NEAR(out[1500].real(), 0.5, 0.01);
    EXPECT_NEAR(std::abs(out[first->burst_samples - 1000]), 0, 1e-4);
}

TEST(StreamRadio, DropsItsOwnBurstHoweverLateThatIsDelivered)
{
    constexpr double rate_hz = 400e3;
    StreamRadio radio({ .rx = { rate_hz, 0 },
                        .tx = { rate_hz, 0 },
                        .sample_rate_hz = rate_hz,
                        .passband_hz = 100e3 });
    radio.start();
    const Time start = Clock::now() - seconds(0.01);
    radio.deliver(phy::Samples(400), false, start);
    const auto index_now = [&] {
        return static_cast<size_t>(to_seconds(Clock::now() - start) * rate_hz);
    };

    const phy::Samples burst(4000, 0.5F);
    phy::Samples out(5000);
    radio.begin_burst(burst);
    const size_t earliest = index_now();
    radio.fetch(out, {});
    const size_t latest = index_now();
    radio.finish_burst();

    // All in one buffer, long after the burst: a neighbour, then the leak, then the answer.
    phy::Samples heard(latest, 0.1F);
    heard.resize(latest + burst.size(), 0.9F);
    heard.resize(latest + burst.size() + 8000, 0.2F);
    radio.deliver(heard, false, Clock::now() + seconds(0.1));
    radio.receive({});
    const RadioInput before = radio.receive({});
    const RadioInput after = radio.receive({});
    EXPECT_FALSE(before.after_break);
    EXPECT_GT(before.samples.size(), earliest - 100);
    EXPECT_TRUE(after.after_break);
    EXPECT_GT(after.samples.size(), 7000U);
    for (const RadioInput& input : { before, after })
        for (const phy::Sample sample : input.samples)
            ASSERT_LT(std::abs(sample), 0.3);
}

} // namespace
} // namespace gr::hamnet70::io
