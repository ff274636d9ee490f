// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/log_limit.h"
#include "service/output.h"

#include <future>
#include <gtest/gtest.h>

namespace gr::hamnet70::app {
namespace {

TEST(Output, AStalledReaderCostsOnlyCountedLinesAndGetsTheRestInOrder)
{
    std::promise<void> release;
    std::string written;
    Output output([&, gate = release.get_future().share()](std::string_view text) {
        gate.wait();
        written += text.substr(0, 1000); // as a terminal takes it
        return std::min<ssize_t>(std::ssize(text), 1000);
    });
    constexpr size_t lines = 200'000;
    for (size_t number = 0; number < lines; number++)
        output.write(fmt::format("{:099}\n", number));
    const uint64_t dropped = output.dropped_lines();
    EXPECT_GE(100 * dropped, 100 * lines - 2 * Output::max_waiting_bytes);
    release.set_value();
    output.drain();
    ASSERT_EQ(written.size(), 100 * (lines - dropped));
    for (size_t at = 100; at < written.size(); at += 100)
        ASSERT_LT(written.compare(at - 100, 100, written, at, 100), 0);
}

TEST(Output, GoesOnWhenAFullDiskHasRoomAgain)
{
    std::atomic<bool> is_full = true;
    std::string written;
    Output output([&](std::string_view text) -> ssize_t {
        errno = ENOSPC;
        return is_full ? -1 : std::ssize(written += text);
    });
    output.write("one\ntwo\n");
    output.drain();
    is_full = false;
    output.write("three\n");
    output.drain();
    EXPECT_EQ(written, "three\n");
    EXPECT_EQ(output.dropped_lines(), 2);
    EXPECT_FALSE(output.reader_left());
}

TEST(LogLimit, PassesTheFirstFewOfEachKindAndThenOneInEachInterval)
{
    LogLimit limit(3, seconds(10));
    int passed = 0;
    for (int second = 0; second < 100; second++)
        passed += limit.admits("flood", Time() + seconds(second)) ? 1 : 0;
    EXPECT_EQ(passed, 3 + 9);
    EXPECT_TRUE(limit.admits("news", Time() + seconds(99)));
    size_t kinds = 0;
    for (int kind = 0; kind < 10'000; kind++)
        kinds += limit.admits(std::to_string(kind), Time() + seconds(100)) ? 1 : 0;
    EXPECT_LE(kinds, LogLimit::max_kinds + 3);
}

} // namespace
} // namespace gr::hamnet70::app
