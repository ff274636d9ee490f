// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/lease_file.h"
#include "io/config/station_config.h"

#include <gmock/gmock.h>

namespace gr::hamnet70::io {
namespace {

using testing::HasSubstr;

/// What is wrong with a digipeater's config that has these lines too.
std::string complaint(const std::string& lines)
{
    try {
        link::Config config = parse_station_config("call = 'N0DIGI'\n" + lines, "x.toml").link;
        config.role = link::Role::digipeater;
        config.digipeater.default_the_pools();
        config.validate();
    } catch (const std::invalid_argument& error) {
        return error.what();
    }
    return "";
}

TEST(StationConfig, TakesLooseSpelling)
{
    const StationConfig config = parse_station_config(R"(
        role = "Digipeater"
        call = " n0digi "
        [radio]
        symbol_rate = "50k"
        frequency = 434100000
        [link]
        modcod = "QPSK"
        max_burst = "250ms"
        timeout = 60
        [digipeater]
        ipv4 = "44.1.2.1/24"
        dns = "44.1.2.1"
        deny = ["n0bad*"]
        [digipeater.clients."dl/n0call-1"]
        subnets = ["192.0.2.0/24"]
    )",
                                                      "x.toml");
    EXPECT_EQ(config.role, link::Role::digipeater);
    EXPECT_EQ(config.link.call.to_string(), "N0DIGI");
    EXPECT_EQ(config.link.symbol_rate_hz, 50e3);
    EXPECT_EQ(config.radio.at(0).value, "434100000");
    EXPECT_EQ(config.link.modcod, phy::Modcod::qpsk);
    EXPECT_EQ(config.link.max_burst, seconds(0.25));
    EXPECT_EQ(config.link.timeout, seconds(60));
    EXPECT_EQ(config.link.digipeater.dns.size(), 1U);
    EXPECT_FALSE(config.link.digipeater.admits(link::require_callsign("", "N0BAD-7")));
    EXPECT_EQ(config.link.digipeater.reservations.at(0).call.to_string(), "DL/N0CALL-1");
}

TEST(StationConfig, ErrorsNameTheKey)
{
    const std::pair<const char*, const char*> cases[] = {
        { "role = client", "x.toml:2: " },
        { "role = 'server'", "x.toml:2: role: 'server'" },
        { "webb = 8070", "kiss, link, pcap, pcap_limit, radio, role, tun, web" },
        { "[link]\nextension = false", "x.toml:3: link.extension is unknown" },
        { "[link]\nextensions = 'no'", "link.extensions must be true or false" },
        { "[link]\ntimeout = nan", "link.timeout must be a number" },
        { "[link]\nburst_frames = 49", "link.burst_frames" },
        { "[link]\nqueue_bytes = -1", "link.queue_bytes" },
        { "link = 3", "link must be a table" },
        { "[digipeater]\nipv4 = '10.70.0.1'", "x.toml:3: digipeater.ipv4" },
        { "[digipeater]\nipv4 = '10.70.0.0/24'", "such as 10.70.0.1/24" },
        { "[digipeater]\nipv4 = 'fd70::1/64'", "digipeater.ipv4: fd70::1/64 is of the other" },
        { "[digipeater]\nipv6 = 'fd70::1/128'", "no room for clients" },
        { "[digipeater]\nallow = ['N0 CALL']", "digipeater.allow" },
        { "[digipeater.clients.N0A]\nipv4 = '10.1.0.2'",
          "digipeater.clients.N0A.ipv4: 10.1.0.2 is outside" },
        { "[digipeater.clients]\nN0A.ipv4 = '10.70.0.9'\nN0B.ipv4 = '10.70.0.9'", "two clients" },
        { "[digipeater.clients]\nN0A = {}\nn0a = {}", "N0A is listed twice" },
        { "[digipeater.clients.N0A]\nsubnets = ['192.0.2.1/24']", "the network is 192.0.2.0/24" },
    };
    EXPECT_EQ(complaint(""), "");
    for (const auto& [lines, expected] : cases)
        EXPECT_THAT(complaint(lines), HasSubstr(expected)) << lines;
}

TEST(LeaseFile, Version1StaysReadable)
{
    const std::string text = "hamnet70-leases 1\nN0CALL-1 10.70.0.2 fd70::2\nN0CALL-2 fd70::3\n";
    const auto leases = parse_leases(text);
    ASSERT_EQ(leases.size(), 2U);
    EXPECT_EQ(leases[0].address.v4, link::IpAddress::parse("10.70.0.2"));
    EXPECT_EQ(format_leases(leases), text);
    EXPECT_THROW(parse_leases("hamnet70-leases 2\n"), std::runtime_error);
    EXPECT_THROW(parse_leases("hamnet70-leases 1\nN0CALL 10.70.0\n"), std::runtime_error);
}

} // namespace

} // namespace gr::hamnet70::io
