// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/address.h"
#include "tests/mesh/support.h"

namespace gr::hamnet70::mesh {
namespace {

// The first public key of RFC 8032, converted with Python's integers.
const std::string rfc_hex = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";
const std::string rfc_base58 = "FVen3X669xLzsi6N2V91DoiyzHzg1uAgqiT8jZ9nS96Z";

TEST(Address, IsAlwaysFortyFourDigits)
{
    EXPECT_EQ(address_text(hex(rfc_hex)), rfc_base58);
    EXPECT_EQ(address_text(Key{}), std::string(44, '1'));
}

TEST(Address, AHintShowsOnlyTheDigitsThatAreCertain)
{
    EXPECT_EQ(address_text(hex("d75a98")), "FVen");
    // As UMSH's own library renders them.
    EXPECT_EQ(address_text(hex("84811b")), "9v*");
    EXPECT_EQ(address_text(hex("5ea1")), "7N*");
    EXPECT_EQ(address_text(hex("0041")), "1*");
}

TEST(Address, IsReadInEveryForm)
{
    for (const std::string& text : { rfc_hex, "0x" + rfc_hex, rfc_base58, "umsh:n:" + rfc_base58,
                                     "UMSH:N:" + rfc_base58 + ":identity",
                                     std::string("11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo=") })
        EXPECT_EQ(parse_address(text), to_key(hex(rfc_hex))) << text;
    for (const std::string& text : { std::string(), std::string(44, 'z'), rfc_hex.substr(1),
                                     "umsh:ck:" + rfc_base58, rfc_base58.substr(2) })
        EXPECT_EQ(parse_address(text), std::nullopt) << text;
}

TEST(Address, ChannelsAreNamesOrUris)
{
    const ChannelSpec named = parse_channel("umsh:cs:Rogue%20Valley?mh=6");
    EXPECT_EQ(named.key, named_channel_key("rogue valley"));
    EXPECT_TRUE(named.open);
    const ChannelSpec secret = parse_channel("umsh:ck:" + rfc_base58 + "?n=Club;mh=6");
    EXPECT_EQ(to_hex(secret.key), rfc_hex);
    EXPECT_EQ(secret.name, "club");
    EXPECT_FALSE(secret.open);
    for (const std::string& text :
         { "umsh:n:" + rfc_base58, std::string("umsh:ck:1"), std::string("umsh:cs:%2") })
        EXPECT_THROW(parse_channel(text), std::invalid_argument) << text;
}

TEST(ChannelUri, BothSpellingsMeanTheSameAndNoOtherBecomesAName)
{
    const std::string secret = "75hbt6uvDqjPZ9WgFtMhBnTeyHw7cinoHiz4FD2vEz2d";
    for (const char* scheme : { "umsh:ck:", "umsh:gk:", " UMSH:GK:" }) {
        EXPECT_EQ(to_hex(parse_channel(scheme + secret).key), to_hex(Bytes(32, 0x5A)));
        EXPECT_FALSE(parse_channel(scheme + secret).open);
    }
    EXPECT_EQ(parse_channel("umsh:gs:club").key, parse_channel("club").key);
    for (const char* scheme : { "umsh:xk:", "umsh://gk:", "<umsh:gk:", "umsh:" })
        EXPECT_THROW(parse_channel(scheme + secret), std::invalid_argument) << scheme;
}

} // namespace
} // namespace gr::hamnet70::mesh
