// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/reassembler.h"
#include "link/wire/extension.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(Reassembler, CountsBrokenAndEndlessSequencesOfSegments)
{
    Counters counters;
    Reassembler reassembler(counters);
    const Bytes packet = numbered_packet(flow, 1000, 1);
    const auto add = [&](bool first, bool last, ByteView data) {
        return reassembler.add(serialise(Segment{ first, last, data }), true);
    };
    EXPECT_FALSE(add(false, true, packet));
    EXPECT_FALSE(add(true, false, packet));
    EXPECT_FALSE(add(true, false, ByteView(packet).first(400)));
    EXPECT_EQ(add(false, true, ByteView(packet).subspan(400)), packet);
    EXPECT_EQ(counters[Counter::dropped_bad_segment], 2U);
    for (int i = 0; i <= 20; i++)
        EXPECT_FALSE(add(i == 0, i == 20, packet));
}

} // namespace
} // namespace gr::hamnet70::link
