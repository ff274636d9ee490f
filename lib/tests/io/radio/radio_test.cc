// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/device_burst.h"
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

TEST(StreamRadio, AnnouncesThePaddedLengthAndIsDeafUntilTheBurstIsOver)
{
    StreamRadio radio({ .rx = { 400e3, 0 },
                        .tx = { 1e6, 0 },
                        .sample_rate_hz = 400e3,
                        .passband_hz = 100e3,
                        .padding_s = 0.001 });
    radio.start();
    const phy::Samples burst(400, 0.5F);
    auto sent = std::async(std::launch::async, [&] { radio.transmit(burst); });

    phy::Samples out(5000);
    const auto first = radio.fetch(std::span(out).first(100), seconds(60));
    radio.deliver(burst, false);
    const auto rest = radio.fetch(std::span(out).subspan(100), seconds(60));
    sent.get();
    EXPECT_EQ(first->burst_samples, first->count + rest->count);
    EXPECT_EQ(rest->burst_samples, 0U);
    EXPECT_EQ(out[999], 0.0F);
    EXPECT_NEAR(out[1500].real(), 0.5, 0.01);
    EXPECT_NEAR(std::abs(out[first->burst_samples - 1000]), 0, 1e-4);

    radio.deliver(phy::Samples(400), false);
    const RadioInput input = radio.receive({});
    EXPECT_TRUE(input.after_break);
    EXPECT_EQ(input.samples, phy::Samples(input.samples.size()));
}

} // namespace
} // namespace gr::hamnet70::io
