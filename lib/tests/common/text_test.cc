// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/bytes.h"
#include "common/text.h"

#include <gtest/gtest.h>

namespace gr::hamnet70 {

TEST(Quantity, TakesPrefixesAndUnits)
{
    EXPECT_EQ(parse_quantity("400e3"), 400'000);
    EXPECT_EQ(parse_quantity("2.4M"), 2'400'000);
    EXPECT_EQ(parse_quantity("434.1MHz"), 434'100'000);
    EXPECT_EQ(parse_quantity(" -250 kHz"), -250'000);
    EXPECT_EQ(parse_quantity("8MS/s"), 8'000'000);
    EXPECT_EQ(parse_quantity("+12dB"), 12);
    EXPECT_EQ(parse_quantity("20ms"), 0.02);
}

TEST(Quantity, RefusesWhatIsNoFiniteNumber)
{
    for (const char* text : { "", "k", "2,4M", "nan", "inf", "1e999", "1e308G", "5 apples" })
        EXPECT_FALSE(parse_quantity(text)) << text;
}

TEST(Printable, KeepsUtf8AndEscapesTheRest)
{
    EXPECT_EQ(printable("Grüße"), "Grüße");
    EXPECT_EQ(printable("a\n\x1b[2J"), "a\\x0a\\x1b[2J");
    EXPECT_EQ(printable("\xc2\x9b"), "\\xc2\\x9b");
    EXPECT_EQ(printable("\xc0\xaf\xff\xe2"), "\\xc0\\xaf\\xff\\xe2");
}

TEST(Hex, ReadsEitherCaseAndRefusesHalfBytes)
{
    EXPECT_EQ(from_hex("00aBFf"), (Bytes{ 0, 0xAB, 0xFF }));
    EXPECT_EQ(to_hex(Bytes{ 0, 0xAB }), "00ab");
    for (const char* text : { "abc", "0g", "-1", " 1" })
        EXPECT_FALSE(from_hex(text)) << text;
}

TEST(ByteReader, ReportsReadingPastTheEnd)
{
    const Bytes bytes{ 1, 2, 3 };
    ByteReader reader(bytes);
    EXPECT_EQ(reader.u16(), 0x0102);
    EXPECT_TRUE(reader.ok());
    EXPECT_EQ(reader.u16(), 0);
    EXPECT_FALSE(reader.ok());
}

} // namespace gr::hamnet70
