// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/options.h"
#include "tests/dmr/router_fixture.h"

namespace gr::hamnet70::dmr {
namespace {

struct BurstPair {
    uint8_t kind;
    const char* local;   ///< from 3121234 to talkgroup 32
    const char* network; ///< from 9990001 to talkgroup 3120
};

/// An emergency call, a preamble and a data header, coded by MMDVMHost into bursts of 0x55.
constexpr BurstPair burst_pairs[] = {
    { voice_header, "025206228c983e5020400020955555555555555556e1038826d036c416c0ca0108",
      "095502c69cfc2fe830b03f21d55555555555555554b93b5046403a24e1404f843c" },
    { 0x10, "555555555555555555555555555555555555555555555555555555555555555555",
      "555555555555555555555555555555555555555555555555555555555555555555" },
    { 1, "555555555555555555555555555554d05050655555555555555555555555555555",
      "555555555555555555555555555554e0a000355555555555555555555555555555" },
    { 2, "555555555555555555555555555550542050055555555555555555555555555555",
      "5555555555555555555555555555512560c0055555555555555555555555555555" },
    { 3, "555555555555555555555555555550a00000355555555555555555555555555555",
      "55555555555555555555555555555050f2d1455555555555555555555555555555" },
    { 4, "555555555555555555555555555550c444d0555555555555555555555555555555",
      "555555555555555555555555555551d65773355555555555555555555555555555" },
    { 5, "555555555555555555555555555555555555555555555555555555555555555555",
      "555555555555555555555555555555555555555555555555555555555555555555" },
    { terminator, "023d06f68c283e2820300080955555555555555557f500b021b03a841ec0d3013b",
      "093a02129c4c2f9030c03f81d55555555555555555ad386841203664e94056840f" },
    { csbk, "411f405383d00e3c32796d125555555555555555541e2a5022a821843fd00290f8",
      "449b48db823c04d406d957b2955555555555555557fe3db03a18024435d0ff9031" },
    { data_header, "04ef8998245a239823e0e8e115555555555555555618216031ee0060c749141293",
      "03a79f2c3b8a10f822300781955555555555555556e4600070dfe20047cc1f19e0" },
};

Policy trusted_with(std::string_view options)
{
    return apply_options(Options::parse(options), {}, true).policy;
}

TEST_F(RouterTest, ATalkerAliasComesThroughATranslationASuperframeLater)
{
    // The header of the alias N0CALL, coded by another implementation of the standard.
    constexpr Embedded alias{ 0x00001136, 0x098d632b, 0x245572a5, 0x3caf22fc };
    router.set_peer(a, trusted_with("TS1=3120:2:32;SRC=9990001"));
    const Bytes header = *from_hex(burst_pairs[0].local);
    send(0, *Frame::parse(dmrd(a, { 1, 3121234, 32 }, voice_header, 2, header)));
    std::vector<Embedded> sent_on(4);
    for (size_t superframe = 0; superframe < sent_on.size(); superframe++) {
        for (const auto& [kind, local, network] : std::span(burst_pairs).subspan(1, 6)) {
            Bytes burst = *from_hex(local);
            const bool has_quarter = kind >= 1 && kind <= 4;
            // One bit arrives wrong.
            const uint32_t change =
                has_quarter && superframe == 1
                    ? read_quarter(burst) ^ alias[kind - 1] ^ (kind == 2 ? 4 : 0)
                    : 0;
            for (int byte = 0; byte < 5; byte++)
                burst[14 + byte] ^=
                    static_cast<uint8_t>(uint64_t{ change } << 4 >> (32 - 8 * byte));
            send(0, *Frame::parse(dmrd(a, { 1, 3121234, 32 }, kind, 2, burst)));
            if (has_quarter)
                sent_on[superframe][kind - 1] = read_quarter(sent.at(b).burst());
        }
    }
    constexpr Embedded addresses{ 0x4e0a0003, 0x12560c00, 0x050f2d14, 0x1d657733 };
    EXPECT_EQ(sent_on, (std::vector{ addresses, addresses, alias, addresses }));
}

TEST_F(RouterTest, TranslationRewritesTheLinkControlInEveryBurstOfACall)
{
    router.set_peer(a, trusted_with("TS1=3120:2:32;SRC=9990001"));
    for (const auto& [kind, local, network] : std::span(burst_pairs).first(8)) {
        ASSERT_EQ(send(0, *Frame::parse(dmrd(a, { 1, 3121234, 32 }, kind, 2, *from_hex(local)))),
                  Ids{ b });
        EXPECT_EQ(to_hex(sent.at(b).bytes().first(Frame::short_size)),
                  to_hex(dmrd(a, { 1, 9990001, 3120 }, kind, 1, *from_hex(network))));
    }
}

TEST_F(RouterTest, EachTargetGetsItsOwnTranslationAndTheNetworksAddressIsClosedToIt)
{
    router.set_peer(c, trusted_with("TS1=3120:2:32"));
    EXPECT_EQ(talk(1, a, { 1, 11, 3120 }), (Ids{ b, c }));
    EXPECT_EQ(std::pair(sent.at(b).slot(), sent.at(b).call().dst), std::pair(1, 3120U));
    EXPECT_EQ(std::pair(sent.at(c).slot(), sent.at(c).call().dst), std::pair(2, 32U));
    EXPECT_EQ(talk(2, c, { 2, 31, 3120 }), Ids{});
    EXPECT_EQ(lines_with("keyed net-side TS1/TG3120 for a translated TG - local side is TS2/TG32"),
              1);
}

TEST(LinkControl, PreamblesAndDataHeadersAreReaddressedUnlessDamaged)
{
    const auto readdressed = [](uint8_t kind, const Bytes& burst) {
        Frame frame = *Frame::parse(dmrd(1, { 1, 3121234, 32 }, kind, 1, burst));
        readdress(frame, {}, 9990001, 3120);
        return to_hex(frame.burst());
    };
    for (const auto& [kind, local, network] : std::span(burst_pairs).last(2)) {
        EXPECT_EQ(readdressed(kind, *from_hex(local)), network);
        EXPECT_EQ(readdressed(kind, Bytes(33, 0x55)), std::string(66, '5'));
    }
}

TEST(LinkControl, ComesFromTheVoiceHeaderDespiteBitErrors)
{
    // An emergency call from 101 to talkgroup 9, coded by the standard's parity equations.
    const Bytes burst =
        *from_hex("0040093e82b016082ec017c0800000000000000000b1066801d00da43b41770040");
    const auto decoded = [](const Bytes& bits) {
        return to_hex(
            link_control_of(*Frame::parse(dmrd(1, { 1, 7, 8, true }, voice_header, 1, bits))));
    };
    for (size_t bit = 0; bit < 8 * burst.size(); bit++) {
        Bytes damaged = burst;
        for (const size_t wrong : { bit, bit * 7 % 263 })
            damaged[wrong / 8] ^= 1 << wrong % 8;
        EXPECT_EQ(decoded(damaged), "001080000009000065") << bit;
    }
    EXPECT_EQ(decoded(Bytes(33, 0x55)), "030000000008000007");
}

} // namespace
} // namespace gr::hamnet70::dmr
