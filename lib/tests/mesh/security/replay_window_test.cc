// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/support.h"

namespace gr::hamnet70::mesh {
namespace {

using enum ReplayWindow::Verdict;

class Replay : public testing::Test
{
protected:
    ReplayWindow::Verdict admit(uint32_t counter, double time_s = 0, uint8_t mic = 0)
    {
        return d_window.admit(counter, Bytes{ mic }, at(time_s));
    }

    ReplayWindow d_window;
};

TEST_F(Replay, TheFirstCounterIsTheBaseline)
{
    EXPECT_EQ(admit(1000), fresh);
    EXPECT_EQ(admit(999), stale);
    EXPECT_EQ(admit(1002), fresh);
    EXPECT_EQ(admit(999), stale);
    EXPECT_EQ(admit(1001), fresh);
}

TEST_F(Replay, EachCounterIsAcceptedOnce)
{
    admit(5);
    EXPECT_EQ(admit(5), duplicate);
    EXPECT_EQ(admit(5, 0, 1), stale);
}

TEST_F(Replay, TheWindowsHaveTheirEdges)
{
    admit(0);
    EXPECT_EQ(admit(172801), out_of_window);
    EXPECT_EQ(admit(172800), fresh);
    EXPECT_EQ(admit(172792), fresh);
    EXPECT_EQ(admit(172792), duplicate);
    EXPECT_EQ(admit(172791), out_of_window);
    EXPECT_EQ(admit(172801), fresh);
    EXPECT_EQ(admit(172792), replayed);
}

TEST_F(Replay, NothingIsAcceptedFiveMinutesOutOfOrder)
{
    admit(0);
    admit(5, 100);
    EXPECT_EQ(admit(4, 400), fresh);
    EXPECT_EQ(admit(3, 401), stale);
}

TEST_F(Replay, CountersWrapAround)
{
    admit(0xFFFFFFFE);
    EXPECT_EQ(admit(1), fresh);
    EXPECT_EQ(admit(0xFFFFFFFF), fresh);
    EXPECT_EQ(admit(0xFFFFFFFE), duplicate);
}

TEST_F(Replay, ASenderThatStartsAgainDoesNotMoveTheWindowBack)
{
    for (uint32_t counter = 100; counter < 400; ++counter)
        admit(counter);
    d_window.resynchronise(5, start);
    EXPECT_EQ(d_window.highest(), 399);
    EXPECT_EQ(admit(5, 0, 1), fresh);
    for (uint32_t counter = 100; counter < 400; ++counter)
        EXPECT_NE(admit(counter), fresh) << counter;
    EXPECT_EQ(admit(6, 0, 1), fresh);
}

TEST(ReplayProperty, NoPacketIsFreshTwiceThroughLostCountersAndRestarts)
{
    for (uint64_t seed = 0; seed < 20; ++seed) {
        Random random(seed);
        ReplayWindow window;
        std::vector<std::pair<uint32_t, Bytes>> accepted;
        uint32_t counter = random() % 500;
        for (int step = 0; step < 1500; ++step) {
            const Time now = at(step);
            if (random() % 200 == 0)
                window.resynchronise(counter = random() % 1000, now);
            if (random() % 100 == 0) {
                RecordWriter writer("window", start);
                window.store(writer, ReplayWindow::history_size);
                RecordReader reader(writer.line(), start, now);
                reader.word();
                (window = {}).restore(reader);
            }
            const Bytes mic = random_bytes(random, 8);
            if (window.admit(counter, mic, now) == fresh)
                accepted.emplace_back(counter, mic);
            ++counter;
            const auto& [old_counter, old_mic] = accepted.at(random() % accepted.size());
            ASSERT_NE(window.admit(old_counter, old_mic, now), fresh) << seed << ", " << step;
        }
    }
}

TEST(RecentMap, DropsTheEntryUsedLongestAgo)
{
    RecentMap<int, int> map(2);
    map[1] = 10;
    map[2] = 20;
    map[1] = 11;
    map[3] = 30;
    EXPECT_EQ(map.find(2), nullptr);
    EXPECT_EQ(*map.find(1), 11);
    EXPECT_EQ(map.slots().size(), 2);
}

} // namespace
} // namespace gr::hamnet70::mesh
