// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/extension.h"
#include "link/wire/frame.h"
#include "link/wire/parameters.h"
#include "phy/format/crc.h"
#include "tests/link/support.h"

#include <fstream>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::link {
namespace {

TEST(Vectors, AddressesMatchThePublishedExamples)
{
    const char* folder = std::getenv("HAMNET70_VECTORS");
    if (folder == nullptr)
        GTEST_SKIP() << "HAMNET70_VECTORS is not set";
    const auto vectors = nlohmann::json::parse(std::ifstream(std::string(folder) + "/ham64.json"));
    ASSERT_FALSE(vectors["ham64"].empty());
    for (const auto& [text, chunks] : vectors["ham64"].items()) {
        const auto group = IpAddress::parse(text);
        const Address address =
            group ? Address::from_multicast_group(group->bytes()) : call(text.c_str());
        EXPECT_EQ(address.to_chunks(), chunks.get<std::string>());
        EXPECT_EQ(address.is_multicast(), group.has_value());
        EXPECT_TRUE(group || address.to_string() == text);
    }
}

TEST(Address, TakesEitherCaseAndDropsTrailingZeroChunks)
{
    EXPECT_EQ(call("n0call").to_chunks(), "5BBB-082C");
    EXPECT_EQ(call("N0C").size(), 2U);
    EXPECT_EQ(call("N0CALL-1").size(), 6U);
    EXPECT_EQ(call("DL/N0CALL-12").size(), 8U);
    EXPECT_EQ(Address::from_bytes(hex("5bbb082c00000000")), call("N0CALL"));
}

TEST(Address, RefusesWhatIsNoCallsign)
{
    for (const std::string& text :
         std::vector<std::string>{ "", "N0 CALL", "N0CALL-123456", "NÖCALL", { "N\0A", 3 } })
        EXPECT_FALSE(Address::from_callsign(text)) << text;
    EXPECT_THROW(call("*"), std::invalid_argument);
}

TEST(Address, SpecialAddressesPrintAndParseBack)
{
    for (const char* text : { "*", "#0001", "#FA01", "#0000", "#5BBB-0000-082C", "#5BBB-FFFF" }) {
        const Address address = Address::parse(text).value();
        EXPECT_FALSE(address.is_callsign()) << text;
        EXPECT_EQ(address.to_string(), text);
    }
    EXPECT_TRUE(Address::parse("#0639")->is_temporary());
    EXPECT_FALSE(Address::parse("#0640")->is_temporary());
}

TEST(Frame, MatchesTheIndependentModel)
{
    const Address digipeater = call("N0DIGI");
    const Address client = call("N0CALL-1");
    const auto asking = [](Frame frame) {
        frame.tx_request = true;
        return frame;
    };
    const Parameters parameters{ .address = { ip("192.0.2.2") }, .gateway = { ip("192.0.2.1") } };
    const std::pair<Frame, const char*> cases[] = {
        { asking(management_frame(Management::beacon, digipeater, Address::broadcast())),
          "34005bbc3961ffff00ce8a" },
        { asking(management_frame(Management::connection_request, client, digipeater)),
          "39005bbb082cf1e05bbc3961013c1f" },
        { { FrameType::management, true, 0, 0, digipeater, client, serialise(parameters) },
          "36005bbc39615bbb082cf1e0020804c00002020904c00002012856" },
        { { FrameType::empty, false, 0, 1, client, digipeater }, "49015bbb082cf1e05bbc39619dbf" },
        { { FrameType::data, true, 5, 9, client, digipeater,
            hex("ff000102030405060708090a0b0c0d0e0f10111213") },
          "19595bbb082cf1e05bbc3961ff000102030405060708090a0b0c0d0e0f101112137819" },
    };
    for (const auto& [frame, expected] : cases) {
        EXPECT_EQ(to_hex(serialise(frame)), expected);
        EXPECT_EQ(parse_frame(hex(expected)), frame) << expected;
    }
}

TEST(Frame, RefusesABadCrcAndAShortHeader)
{
    EXPECT_FALSE(parse_frame(hex("34005bbc3961ffff00ce8b")));
    EXPECT_FALSE(parse_frame({}));
    Bytes cut = hex("3f005bbc3961ffff");
    phy::append_crc(cut);
    EXPECT_FALSE(parse_frame(cut));
}

TEST(Parameters, UnknownBlocksAreSkippedAndCutOnesRefused)
{
    const auto parameters = parse_parameters(hex("02"
                                                 "7702abcd"
                                                 "0803010203"
                                                 "0a040a460035"
                                                 "08040a460002"));
    EXPECT_EQ(parameters,
              (Parameters{ .address = { ip("10.70.0.2") }, .dns = { ip("10.70.0.53") } }));
    EXPECT_FALSE(parse_parameters(hex("0208040a46")));
    EXPECT_FALSE(parse_parameters(hex("0208")));
}

TEST(Extensions, HaveTheDocumentedBytes)
{
    EXPECT_EQ(to_hex(serialise(Parameters{ .announcement = Announcement{ { 24, 64 } } })),
              "02f003011840");
    const Report report{ .wants_report = true, .esn0_db = 12.5 };
    EXPECT_EQ(to_hex(serialise(report)), "fa01015a");
    EXPECT_EQ(parse_report(hex("fa01015a")), report);
    EXPECT_FALSE(parse_report(hex("fa02015a")));
    EXPECT_EQ(to_hex(serialise(Segment{ .first = true, .data = hex("4500") })), "fa804500");
}

TEST(Extensions, SlotsHaveTheDocumentedBytesAndAreNeverNone)
{
    EXPECT_EQ(parse_slots(hex("fa80200102")), (Slots{ 32, 258 }));
    for (const char* bad : { "fa80000102", "fa80200000", "fa802001", "fa01200102" })
        EXPECT_FALSE(parse_slots(hex(bad))) << bad;
}

TEST(IpPrefix, ParsesAndMatches)
{
    const IpPrefix prefix = require_ip_prefix("pool", "10.70.1.1/23");
    EXPECT_EQ(prefix.network().to_string(), "10.70.0.0/23");
    EXPECT_TRUE(prefix.contains(ip("10.70.0.255") + 256));
    EXPECT_FALSE(prefix.contains(ip("10.70.0.255") + 257));
    EXPECT_FALSE(require_ip_prefix("all", "::/0").contains(ip("10.70.0.1")));
    for (const char* text : { "10.70.0.1", "10.70.0.1/33", "10.70.0/24", "fd70::1/", "fd70::1/-1" })
        EXPECT_FALSE(IpPrefix::parse(text)) << text;
}

} // namespace

} // namespace gr::hamnet70::link
