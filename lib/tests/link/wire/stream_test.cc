// SPDX-License-Identifier: GPL-3.0-or-later
// The expected bytes are written from the tables in docs/reference/link-layer.md.
#include "link/wire/stream.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(StreamFrames, AChunkIsAsDocumented)
{
    const Bytes data(300, 0x55);
    const Bytes payload = serialise(Chunk{ Lane::voice, 0x012345, 200, data });
    EXPECT_EQ(to_hex(ByteView(payload).first(7)), "fb812345c80155");
    const Chunk chunk = parse_chunk(payload).value();
    EXPECT_EQ(std::tuple(chunk.lane, chunk.offset, chunk.continued, chunk.data.size()),
              std::tuple(Lane::voice, 0x012345U, size_t{ 200 }, size_t{ 300 }));
    for (const char* bad : { "fb000000", "fb00000000", "fb00000002aa", "fc00000000aa" })
        EXPECT_FALSE(parse_chunk(hex(bad))) << bad;
}

TEST(StreamFrames, AnOverIsAsDocumented)
{
    const Over over{ .turn = 7,
                     .echo = 0xA0,
                     .unanswered = 1,
                     .copies = 3,
                     .copies_wanted = 2,
                     .symbols_to_follow = 416,
                     .ladder = true,
                     .backlog = true,
                     .esn0_db = 12.25,
                     .deaf_time = seconds(0.028),
                     .receipts = { { 3000, { { 1500, 100 } } }, { 81 } } };
    const Bytes payload = hex("fc3b07a059190d"
                              "800bb801dc0b64"
                              "000051"
                              "07");
    EXPECT_EQ(serialise(over), payload);
    EXPECT_EQ(parse_over(payload), over);
    for (size_t size = 0; size < payload.size(); size++)
        EXPECT_FALSE(parse_over(ByteView(payload).first(size))) << size;
    EXPECT_EQ(to_hex(serialise(Over())), "fc000000ff0000000000");
}

TEST(StreamFrames, AnOverInARoundIsAsDocumented)
{
    const Bytes bytes = hex("fc9107a0590000"
                            "000bb8"
                            "000051"
                            "06"
                            "0019"
                            "1e"
                            "fb8000510003c0ffee");
    const Over over = parse_over(bytes).value();
    EXPECT_EQ(over.slot, (Slot{ 400, 480 }));
    EXPECT_EQ(parse_chunk(over.chunk).value().offset, 81U);
    EXPECT_EQ(serialise(over), bytes);
}

TEST(StreamFrames, TheOfferFollowsAnAnnouncementOfVersionOne)
{
    const Parameters parameters{ .announcement = Announcement{
                                     { 24, 64 }, Offer{ true, 0x2A, 3.5, seconds(0.02), 1 } } };
    EXPECT_EQ(to_hex(serialise(parameters)), "02f008011840032a360501");
    EXPECT_EQ(parse_parameters(serialise(parameters)), parameters);
    EXPECT_FALSE(parse_parameters(hex("02f003011840"))->announcement.value().offer);
}

TEST(StreamFrames, OffsetsUnwrapToTheNearestPlace)
{
    EXPECT_EQ(unwrap_offset(5, offset_modulus - 10), offset_modulus + 5);
    EXPECT_EQ(unwrap_offset(offset_modulus - 10, 3 * int64_t{ offset_modulus } + 5),
              3 * int64_t{ offset_modulus } - 10);
    EXPECT_EQ(unwrap_offset(offset_modulus - 1, 0), -1);
}

} // namespace
} // namespace gr::hamnet70::link
