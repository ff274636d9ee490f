// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/support.h"

namespace gr::hamnet70::mesh {
namespace {

/// A unicast between two other nodes: the hop count's two digits, or none, and the options.
std::string unicast_hex(const std::string& hops,
                        const std::string& options = "",
                        const std::string& mic = "01020304")
{
    return (hops.empty() ? "d0" : "d1" + hops) + "aabbcc 112233 00 00000001" + options + "ff 68" +
           mic;
}

/// The repeater's key begins 77 77 77, and its callsign is D9K.
class Forwarding : public testing::Test
{
protected:
    /// The packet sent on, in hex, or the reason.
    std::string
    result(const std::string& text, const Signal& signal = {}, bool handled = false) const
    {
        const auto forward =
            Repeater(d_config, key_of(0x77)).consider(packet_of(text), signal, handled, start);
        return forward ? to_hex(forward->packet.serialize())
                       : std::string(name(*forward.refusal()));
    }

    static std::string sent(const std::string& text) { return to_hex(hex(text)); }

    NodeConfig d_config{ .mode = Mode::unlicensed, .callsign = hex("1eab"), .timing = test_timing };
};

TEST_F(Forwarding, EveryDefinedTypeIsRoutable)
{
    for (const auto& [control, rest] : std::map<std::string, std::string>{
             { "c1", "112233" },
             { "c9", "0102030405060708" },
             { "d1", "aabbcc 112233 00 00000001 01020304" },
             { "d9", "aabbcc 112233 00 00000001 01020304" },
             { "e1", "c4a1 80 00000001 ff 112233 01020304" },
             { "f1", "c4a1 80 00000001 ff aabbcc 112233 01020304" },
             { "f9", "c4a1 80 00000001 ff aabbcc 112233 01020304" } })
        EXPECT_EQ(result(control + "30" + rest), sent(control + "21" + rest));
}

TEST_F(Forwarding, RouteRetryIsKeptButNeverAdded)
{
    EXPECT_EQ(result(unicast_hex("30", "60")), sent(unicast_hex("21", "60")));
    EXPECT_EQ(result(unicast_hex("30")), sent(unicast_hex("21")));
}

TEST_F(Forwarding, LocallyHandledUnicastStops)
{
    EXPECT_EQ(result(unicast_hex("30"), {}, true), "handled_locally");
}

TEST_F(Forwarding, OwnAndArrivedTrafficStops)
{
    EXPECT_EQ(result("c1 30 777777"), "own_packet");
    EXPECT_EQ(result("c5 30" + std::string(64, '7')), "own_packet");
    EXPECT_EQ(result("d1 30 777777 112233 00 00000001 01020304"), "addressed_to_this_node");
    // Ciphertext that happens to look like our hint.
    EXPECT_EQ(result("e1 30 c4a1 80 00000001 ff 777777 01020304"),
              sent("e1 21 c4a1 80 00000001 ff 777777 01020304"));
}

TEST_F(Forwarding, UnknownCriticalOptionsStopAndOthersAreKept)
{
    EXPECT_EQ(result(unicast_hex("30", "10")), "unknown_critical_option");
    EXPECT_EQ(result(unicast_hex("30", "d002")), "unknown_critical_option");
    EXPECT_EQ(result(unicast_hex("30", "c1aa 21bb")), sent(unicast_hex("21", "c1aa 21bb")));
}

TEST_F(Forwarding, PolicyMayTurnItOff)
{
    d_config.repeater.enabled = false;
    EXPECT_EQ(result(unicast_hex("30")), "repeater_off");
}

TEST_F(Forwarding, LicensedModeNeedsACallsignAndNoEncryption)
{
    d_config.mode = NodeConfig{}.mode;
    EXPECT_EQ(result(unicast_hex("30")), "no_operator_callsign");
    EXPECT_EQ(result("d1 30 aabbcc 112233 80 00000001 425cac 01020304"), "encrypted");
}

TEST_F(Forwarding, StationCallsignIsOursOrAbsent)
{
    d_config.repeater.any_region = true;
    EXPECT_EQ(result(unicast_hex("30", "425cac 3457c479b8 427853")),
              sent(unicast_hex("21", "425cac 727853")));
    d_config.mode = Mode::licensed;
    EXPECT_EQ(result(unicast_hex("30", "425cac")), sent(unicast_hex("21", "425cac 321eab")));
    EXPECT_EQ(result(unicast_hex("30", "425cac 3457c479b8")),
              sent(unicast_hex("21", "425cac 321eab")));
}

TEST_F(Forwarding, OnlyTheNextHintForwards)
{
    EXPECT_EQ(result(unicast_hex("30", "34 9999 7777")), "not_next_hop");
    EXPECT_EQ(result(unicast_hex("", "34 7777 9999")), sent(unicast_hex("", "32 9999")));
}

TEST_F(Forwarding, ARoutedHopSkipsTheFloodChecks)
{
    d_config.repeater = { .regions = { 1 }, .default_region = 1, .bridge = true, .min_snr_db = 20 };
    EXPECT_EQ(result(unicast_hex("00", "34 7777 9999 820002"), { .snr_db = 5 }),
              sent(unicast_hex("00", "32 9999 820002")));
    EXPECT_EQ(result(unicast_hex("30", "34 7777 9999")), sent(unicast_hex("30", "32 9999")));
}

TEST_F(Forwarding, TheLastHintLeavesAnEmptyRouteAndGoesOnToTheFloodChecks)
{
    EXPECT_EQ(result(unicast_hex("30", "32 7777")), sent(unicast_hex("21", "30")));
    EXPECT_EQ(result(unicast_hex("", "32 7777")), "no_flood_hops");
    EXPECT_EQ(result(unicast_hex("30", "32 7777 6114"), { .snr_db = 19 }), "snr_too_low");
}

TEST_F(Forwarding, TheLaterRuleTreatsTheLastHintAsRouted)
{
    d_config.repeater.last_hint_rule = LastHintRule::routed_hop;
    EXPECT_EQ(result(unicast_hex("", "32 7777")), sent(unicast_hex("", "30")));
    EXPECT_EQ(result(unicast_hex("30", "32 7777")), sent(unicast_hex("30", "30")));
}

TEST_F(Forwarding, AnEmptyRouteFloods)
{
    EXPECT_EQ(result(unicast_hex("21", "30")), sent(unicast_hex("12", "30")));
}

TEST_F(Forwarding, OneRegionMustMatch)
{
    EXPECT_EQ(result(unicast_hex("30", "b20003")), "region_mismatch");
    d_config.repeater.any_region = true;
    EXPECT_EQ(result(unicast_hex("30", "b20003")), sent(unicast_hex("21", "b20003")));
    d_config.repeater = { .regions = { 1, 2 } };
    EXPECT_EQ(result(unicast_hex("30", "b20003")), "region_mismatch");
    EXPECT_EQ(result(unicast_hex("30", "b20003 020002")), sent(unicast_hex("21", "b20003 020002")));
    EXPECT_EQ(result(unicast_hex("30")), sent(unicast_hex("21")));
}

TEST_F(Forwarding, ARegionIsInsertedOnlyWhereThereIsNone)
{
    d_config.repeater = { .regions = { 3 }, .default_region = 0x7853 };
    EXPECT_EQ(result(unicast_hex("30")), sent(unicast_hex("21", "b27853")));
    EXPECT_EQ(result(unicast_hex("30", "b20003")), sent(unicast_hex("21", "b20003")));
}

TEST_F(Forwarding, ABridgeCarriesNoFloodWithoutARegion)
{
    d_config.repeater = { .regions = { 3 }, .default_region = 1, .bridge = true };
    EXPECT_EQ(result(unicast_hex("30")), "bridge_needs_region");
    EXPECT_EQ(result(unicast_hex("30", "b20003")), sent(unicast_hex("21", "b20003")));
}

TEST_F(Forwarding, AFloodSpendsOneHop)
{
    EXPECT_EQ(result(unicast_hex("1e")), sent(unicast_hex("0f")));
    EXPECT_EQ(result(unicast_hex("04")), "no_flood_hops");
    EXPECT_EQ(result(unicast_hex("")), "no_flood_hops");
    EXPECT_EQ(result(unicast_hex("1f")), "no_flood_hops");
}

TEST_F(Forwarding, TheHigherRssiThresholdApplies)
{
    EXPECT_EQ(result(unicast_hex("30", "515a"), { .rssi_dbm = -90.5 }), "rssi_too_low");
    EXPECT_EQ(result(unicast_hex("30", "515a"), { .rssi_dbm = -90 }),
              sent(unicast_hex("21", "515a")));
    EXPECT_EQ(result(unicast_hex("30", "50"), { .rssi_dbm = -101 }), "rssi_too_low");
    d_config.repeater.min_rssi_dbm = -95;
    EXPECT_EQ(result(unicast_hex("30"), { .rssi_dbm = -96 }), "rssi_too_low");
    EXPECT_EQ(result(unicast_hex("30", "5182"), { .rssi_dbm = -96 }), "rssi_too_low");
    EXPECT_EQ(result(unicast_hex("30", "515a"), { .rssi_dbm = -92 }), "rssi_too_low");
}

TEST_F(Forwarding, TheHigherSnrThresholdApplies)
{
    EXPECT_EQ(result(unicast_hex("30", "91fe"), { .snr_db = -2.5 }), "snr_too_low");
    EXPECT_EQ(result(unicast_hex("30", "91fe"), { .snr_db = -2 }), sent(unicast_hex("21", "91fe")));
    EXPECT_EQ(result(unicast_hex("30", "90"), { .snr_db = -4 }), "snr_too_low");
    d_config.repeater.min_snr_db = 8;
    EXPECT_EQ(result(unicast_hex("30"), { .snr_db = 7 }), "snr_too_low");
    EXPECT_EQ(result(unicast_hex("30", "9102"), { .snr_db = 7 }), "snr_too_low");
    EXPECT_EQ(result(unicast_hex("30", "910c"), { .snr_db = 10 }), "snr_too_low");
}

TEST_F(Forwarding, NoThresholdAppliesToWhatWasNotMeasured)
{
    EXPECT_EQ(result(unicast_hex("30", "5101"), { .snr_db = 5 }), sent(unicast_hex("21", "5101")));
}

TEST_F(Forwarding, TheTraceGetsOurHintFirst)
{
    EXPECT_EQ(result(unicast_hex("30", "22 9999")), sent(unicast_hex("21", "24 7777 9999")));
    EXPECT_EQ(result(unicast_hex("", "20 14 7777 8888")), sent(unicast_hex("", "22 7777 12 8888")));
}

TEST_F(Forwarding, TraceSignalGetsAnEntryEvenWithoutMeasurements)
{
    EXPECT_EQ(result(unicast_hex("30", "a2 1111"), { .snr_db = -1.5, .rssi_dbm = -90 }),
              sent(unicast_hex("21", "a4 5af1 1111")));
    EXPECT_EQ(result(unicast_hex("30", "a0"), { .snr_db = 30 }),
              sent(unicast_hex("21", "a2 007f")));
    EXPECT_EQ(result(unicast_hex("30", "a0")), sent(unicast_hex("21", "a2 0000")));
}

TEST_F(Forwarding, ATraceMayNotOutgrowTheFrame)
{
    const auto beacon = [](const std::string& trace, size_t size) {
        const std::string head = "c130112233" + trace + "ff";
        return head + std::string(2 * size - head.size(), '0');
    };
    EXPECT_EQ(result(beacon("20", 253)).size(), 2 * 255);
    EXPECT_EQ(result(beacon("20", 254)), "frame_limit");
    // The seventh hint needs a length byte too.
    EXPECT_EQ(result(beacon("2c" + std::string(24, '9'), 253)), "frame_limit");
}

TEST_F(Forwarding, StepsRunInOrder)
{
    // A packet that fails every check, mended one fault at a time.
    const Signal weak{ .snr_db = 0, .rssi_dbm = -120 };
    d_config.mode = Mode::licensed;
    d_config.repeater = { .regions = { 1 }, .min_rssi_dbm = -100, .min_snr_db = 10 };
    Repeater repeater(d_config, key_of(0x77));
    Packet packet = packet_of(unicast_hex("00", "10 10 12 9999 820002"));
    packet.payload.resize(228);
    const auto refusal = [&](const Signal& signal, bool handled = false, double time_s = 4000) {
        return repeater.consider(packet, signal, handled, at(time_s)).refusal();
    };
    repeater.remember(packet, start);
    EXPECT_EQ(refusal(weak, true, 1), Reason::duplicate);
    EXPECT_EQ(refusal(weak, true), Reason::handled_locally);
    EXPECT_EQ(refusal(weak), Reason::unknown_critical_option);
    packet.options.remove(OptionNumber{ 1 });
    EXPECT_EQ(refusal(weak), Reason::no_operator_callsign);
    packet.options.add(OptionNumber::operator_callsign, hex("5cac"));
    EXPECT_EQ(refusal(weak), Reason::not_next_hop);
    packet.options.set(OptionNumber::source_route, hex("7777"));
    EXPECT_EQ(refusal(weak), Reason::region_mismatch);
    packet.options.set(OptionNumber::region_code, hex("0001"));
    EXPECT_EQ(refusal(weak), Reason::no_flood_hops);
    packet.flood_hops->remaining = 1;
    EXPECT_EQ(refusal(weak), Reason::rssi_too_low);
    EXPECT_EQ(refusal({ .snr_db = 0 }), Reason::snr_too_low);
    EXPECT_EQ(refusal({}), Reason::frame_limit);
    packet.payload.clear();
    EXPECT_EQ(refusal({}), std::nullopt);
}

CacheKey key_for(const std::string& text) { return CacheKey::of(packet_of(text)); }

TEST(Duplicates, TheKeyIsTheMicWhateverRepeatersChange)
{
    EXPECT_EQ(key_for(unicast_hex("30", "20")),
              key_for(unicast_hex("", "22 9999 10 421eab 420001")));
    EXPECT_NE(key_for(unicast_hex("30")), key_for(unicast_hex("30", "", "01020305")));
}

TEST(Duplicates, RouteRetryIsASecondIdentity)
{
    EXPECT_NE(key_for(unicast_hex("30")), key_for(unicast_hex("30", "60")));
    EXPECT_EQ(key_for(unicast_hex("30", "60")), key_for(unicast_hex("12", "22 9999 40")));
}

TEST(Duplicates, AcksAndBroadcastsAreHashedWithoutDynamicFields)
{
    EXPECT_EQ(key_for("c0 112233 425cac"), key_for("c1 21 112233 22 9999 225cac 20 121eab ff"));
    EXPECT_NE(key_for("c0 112233 425cac"), key_for("c0 112233 425cad"));
    EXPECT_NE(key_for("c0 112233 ff 01"), key_for("c0 112233 ff 02"));
    EXPECT_NE(key_for("c0 112233"), key_for("c0 112234"));
    EXPECT_EQ(key_for("c8 0102030405060708"), key_for("c9 21 30 0102030405060708"));
    EXPECT_NE(key_for("c8 0102030405060708"), key_for("c8 0102030405060709"));
}

TEST(Duplicates, TheOldestEntryMakesRoom)
{
    DuplicateCache cache(32);
    for (uint8_t i = 0; i <= 32; ++i)
        cache.insert({ .digest = { i } }, start, seconds(10));
    EXPECT_FALSE(cache.contains({ .digest = { 0 } }, start));
    EXPECT_TRUE(cache.contains({ .digest = { 1 } }, start));
    EXPECT_TRUE(cache.contains({ .digest = { 32 } }, start));
}

TEST(Duplicates, EntriesExpireAndARepeatDoesNotProlongThem)
{
    DuplicateCache cache(32);
    cache.insert({}, start, seconds(10));
    cache.insert({}, at(9), seconds(10));
    EXPECT_TRUE(cache.contains({}, at(9.9)));
    EXPECT_FALSE(cache.contains({}, at(10)));
}

TEST(Duplicates, AcksAreForgottenSoonButDoNotLoop)
{
    Repeater repeater({ .mode = Mode::unlicensed, .timing = test_timing }, key_of(0x77));
    const Packet ack = packet_of("c9 30 20 0102030405060708");
    repeater.remember(ack, start);
    EXPECT_EQ(repeater.consider(ack, {}, false, at(3)).refusal(), Reason::duplicate);
    EXPECT_TRUE(repeater.consider(ack, {}, false, at(4)));
    EXPECT_EQ(repeater.consider(packet_of("c9 12 24 9999 7777 0102030405060708"), {}, false, at(4))
                  .refusal(),
              Reason::duplicate);
}

} // namespace
} // namespace gr::hamnet70::mesh
